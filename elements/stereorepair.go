package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

func repairStatus(p core.Processor) repair.Status { return p.(*repair.Repairer).Status() }

var faultChoices = setting.Choices(
	repair.None.String(), "The channels are sound",
	repair.Inverted.String(), "One has the opposite polarity",
	repair.Late.String(), "One is late",
	repair.InvertedAndLate.String(), "Both of those",
	repair.Dead.String(), "One is silent",
)

var repairElement = element.Element[catalog.Repair]{
	Info: element.Info{
		Name: "stereorepair", TypeName: "GstStereoRepair", LongName: "Stereo repairer",
		Description: "Finds and mends a channel that is inverted, late or dead",
		MinInputs:   2, MaxInputs: 2, PassesOthers: true,
	},
	Results: []element.Result{
		element.EnumResult("fault", "The fault that has been found", faultChoices,
			func(p core.Processor) repair.Fault { return repairStatus(p).Fault }),
		element.FloatResult("lag", "How late the right channel is, in ms; negative if the left one is", -repair.MaxLag, repair.MaxLag,
			func(p core.Processor) float64 { return repairStatus(p).Lag }),
	},
	Validate: (*catalog.Repair).Validate,
	Build: func(s *catalog.Repair, rate int, _, _ core.Layout) (core.Processor, error) {
		return repair.New(s.Config, rate)
	},
	Update: func(s *catalog.Repair, p core.Processor) bool { return p.(*repair.Repairer).Update(s.Config) },
	Report: func(p core.Processor, m element.Message) {
		status := repairStatus(p)
		m.Name("fault", status.Fault.String())
		m.Float("lag", status.Lag)
		if status.Fault == repair.Dead {
			m.Name("dead-channel", status.DeadChannel.String())
		}
	},
}
