package elements

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
)

var wfsElement = element.Element[catalog.WFS]{
	Info: element.Info{
		Name: "wfsrender", TypeName: "GstWfsRender", LongName: "Wave field synthesis renderer",
		Description: "Plays mono, stereo or surround on a loudspeaker array",
		MinInputs:   1, MaxInputs: wfs.MaxInputs,
	},
	Results:  []element.Result{gainReduction},
	Validate: (*catalog.WFS).Validate,
	Outputs: func(s *catalog.WFS) []core.Layout {
		if len(s.Array) > 0 {
			return unpositioned(len(s.Array))
		}
		return unpositioned(s.Speakers)
	},
	Build: func(s *catalog.WFS, rate int, in, _ core.Layout) (core.Processor, error) {
		return wfs.New(s.Config, rate, in)
	},
	Update: func(s *catalog.WFS, p core.Processor) bool { return p.(*wfs.Renderer).Update(s.Config) },
	Report: func(p core.Processor, m element.Message) {
		sources := p.(*wfs.Renderer).Sources()
		m.Floats("x", len(sources), func(i int) float64 { return sources[i].X })
		m.Floats("y", len(sources), func(i int) float64 { return sources[i].Y })
		m.Floats("rms", len(sources), func(i int) float64 { return 10 * math.Log10(sources[i].Power) })
	},
}
