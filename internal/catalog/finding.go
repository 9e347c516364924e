package catalog

import (
	"strings"

	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// NoModel is the model of a finding in which there is no widener.
const NoModel = "none"

// Message takes named fields, as an element's message and a job's report do.
type Message interface {
	Name(field, value string)
	Float(field string, value float64)
}

// DescribeFinding adds the fields of both wideners of a finding.
func DescribeFinding(m Message, f widening.Finding) {
	describeWidener(m, "", f.Status())
	describeWidener(m, "inner-", f.InnerStatus())
}

// describeWidener adds the fields of one widener, which are named as the settings that would describe it.
func describeWidener(m Message, prefix string, status widening.Status) {
	settings := setting.Of[widening.CancelConfig]()
	model := NoModel
	if status.Detected {
		modelSetting, _ := settings.Lookup("model") // it exists
		model = modelSetting.Format(float64(status.Model))
	}
	m.Name(prefix+"model", model)
	m.Name(prefix+"device", status.Device)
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
