package elements

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/binaural"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/elements/internal/sofa"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

var headphonesElement = element.Element[catalog.Headphones]{
	Info: element.Info{
		Name: "headphones", TypeName: "GstHeadphones", LongName: "Headphone renderer",
		Description: "Plays any loudspeaker layout or array on headphones",
		MinInputs:   1, MaxInputs: binaural.MaxInputs,
	},
	Results:  []element.Result{gainReduction},
	Parsers:  map[string]func(string) (any, error){"sofa": setting.Parser(sofa.Load)},
	Validate: (*catalog.Headphones).Validate,
	Outputs:  func(*catalog.Headphones) []core.Layout { return leftAndRight },
	Build: func(s *catalog.Headphones, rate int, in, _ core.Layout) (core.Processor, error) {
		return binaural.New(s.Config, rate, in)
	},
	Routing: routeToEars,
	Update:  func(s *catalog.Headphones, p core.Processor) bool { return p.(*binaural.Renderer).Update(s.Config) },
}

// routeToEars folds a layout down to stereo. Other channels, such as those of an array, all go to both ears.
func routeToEars(s *catalog.Headphones, in, out core.Layout) ([][]float32, error) {
	placedBySettings := len(s.Array) > 0 || len(s.SpeakerAngles) > 0 || s.Spacing > 0
	isLayout := in.Channels <= 2 || !placedBySettings && in.Channels <= upmix.MaxInputs && in.Usual().Describe() != nil
	if isLayout {
		return upmix.Routing(in, out, nil)
	}
	// This gain keeps the power of channels that are unlike.
	gains := slices.Repeat([]float32{float32(1 / math.Sqrt(2*float64(in.Channels)))}, in.Channels)
	return [][]float32{gains, gains}, nil
}
