package main

import (
	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/pipelines"
)

func addRepair(command *cobra.Command, wanted *bool) {
	command.Flags().BoolVar(wanted, "repair", false, "Mend stereo in which one channel is inverted, late or dead")
}

// jsonFault is what scan --json says of a fault.
type jsonFault struct {
	Start       float64 `json:"start"`
	End         float64 `json:"end"`
	Fault       string  `json:"fault"`
	Lag         float64 `json:"lag,omitempty"`
	DeadChannel string  `json:"dead-channel,omitempty"`
}

// jsonFaults is not nil, so that a file without faults has an empty list.
func jsonFaults(faults []pipelines.Fault) []jsonFault {
	list := []jsonFault{}
	for _, f := range faults {
		status := f.Status
		entry := jsonFault{
			Start: thousandths(f.Start.Seconds()), End: thousandths(f.End.Seconds()),
			Fault: status.Fault.String(), Lag: thousandths(status.Lag),
		}
		if status.Fault == repair.Dead {
			entry.DeadChannel = status.DeadChannel.String()
		}
		list = append(list, entry)
	}
	return list
}
