package elements

import (
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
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
		reportWidener(m, "", c.Status())
		reportWidener(m, "inner-", c.InnerStatus())
	},
}

// reportWidener adds the fields of one widener, which are named as the settings that would describe it.
func reportWidener(m element.Message, prefix string, status widening.Status) {
	settings := setting.Of[widening.CancelConfig]()
	model := "none"
	if status.Detected {
		modelSetting, _ := settings.Lookup("model") // it exists
		model = modelSetting.Format(float64(status.Model))
	}
	m.Name(prefix+"model", model)
	m.Float(prefix+"amount", status.Amount)
	m.Float(prefix+"delay", status.Delay)
	m.Float(prefix+"feedback", status.Feedback)
	m.Float(prefix+"crossfeed", status.Crossfeed)
	m.Float(prefix+"confidence", status.Confidence)
	found := widening.CancelConfig{System: widening.System{Crosstalk: status.Crosstalk}}
	for _, s := range settings.Settings {
		if strings.HasPrefix(s.Field, "Crosstalk.") {
			m.Float(prefix+s.Name, s.Number(&found))
		}
	}
}
