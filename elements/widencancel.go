package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
)

func cancelStatus(p core.Processor) widening.Status { return p.(*widening.Canceller).Status() }

var cancelElement = element.Element[catalog.Cancel]{
	Info: element.Info{
		Name: "widencancel", TypeName: "GstWidenCancel", LongName: "Stereo widening canceller",
		Description: "Detects stereo widening blindly and undoes it",
		MinInputs:   2, MaxInputs: 2, PassesOthers: true,
	},
	Results: []element.Result{
		element.BoolResult("detected", "Whether widening has been found",
			func(p core.Processor) bool { return cancelStatus(p).Detected }),
		element.FloatResult("estimate",
			"The amount, the depth of the delay model's echo, or the crosstalk model's gain; 0 if none is found", 0, 1,
			func(p core.Processor) float64 { return cancelStatus(p).Amount }),
	},
	Validate: (*catalog.Cancel).Validate,
	Build: func(s *catalog.Cancel, rate int, _, _ core.Layout) (core.Processor, error) {
		return widening.NewCanceller(s.CancelConfig, rate)
	},
	Update: func(s *catalog.Cancel, p core.Processor) bool { return p.(*widening.Canceller).Update(s.CancelConfig) },
	Report: func(p core.Processor, m element.Message) {
		c := p.(*widening.Canceller)
		m.Bool("detected", c.Status().Detected)
		catalog.DescribeFinding(m, c.Finding())
	},
}
