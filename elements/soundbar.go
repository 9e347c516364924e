package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/soundbar"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
)

var twoDriversAndSubwoofer = []core.Layout{core.Surround21}

var soundbarElement = element.Element[catalog.Soundbar]{
	Info: element.Info{
		Name: "soundbar", TypeName: "GstSoundbar", LongName: "Soundbar renderer",
		Description: "Plays any layout on a television's two loudspeakers, or on a bar of drivers",
		MinInputs:   1, MaxInputs: soundbar.MaxInputs, KeepsFormat: true,
	},
	Results:  []element.Result{gainReduction},
	Validate: (*catalog.Soundbar).Validate,
	Outputs: func(s *catalog.Soundbar) []core.Layout {
		switch layout := s.Layout(); layout {
		case core.Stereo:
			return leftAndRight
		case core.Surround21:
			return twoDriversAndSubwoofer
		default:
			return unpositioned(layout.Channels)
		}
	},
	Build: func(s *catalog.Soundbar, rate int, in, _ core.Layout) (core.Processor, error) {
		return soundbar.New(s.Config, rate, in)
	},
	Routing: func(s *catalog.Soundbar, in, _ core.Layout) ([][]float32, error) {
		return soundbar.Routing(s.Config, in)
	},
	Update: func(s *catalog.Soundbar, p core.Processor) bool { return p.(*soundbar.Renderer).Update(s.Config) },
}
