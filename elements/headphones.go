package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/binaural"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/elements/internal/sofa"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

var twoEars = []core.Layout{core.Stereo}

var headphonesElement = element.Element[catalog.Headphones]{
	Info: element.Info{
		Name: "headphones", TypeName: "GstHeadphones", LongName: "Headphone renderer",
		Description: "Plays any loudspeaker layout or array on headphones",
		MinInputs:   1, MaxInputs: binaural.MaxInputs,
	},
	Parsers:  map[string]func(string) (any, error){"sofa": setting.Parser(sofa.Load)},
	Validate: (*catalog.Headphones).Validate,
	Outputs:  func(*catalog.Headphones) []core.Layout { return twoEars },
	Build: func(s *catalog.Headphones, rate int, in, _ core.Layout) (core.Processor, error) {
		return binaural.New(s.Config, rate, in)
	},
	Update: func(s *catalog.Headphones, p core.Processor) bool { return p.(*binaural.Renderer).Update(s.Config) },
}
