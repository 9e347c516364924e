package roster

import "github.com/gst-soundstage/soundstage/core/repair"

var repairer = Element{
	Name: "stereorepair", Page: "repair",
	Conformance: []Variant{{"stereorepair channel=left", "channel=right mode=detect channel=both mode=cancel channel=left"}},
	Soak:        []Variant{{"stereorepair", "channel=left channel=right channel=both mode=detect mode=cancel interval=1000000"}},
	Subjects: []Subject{
		newSubject("stereorepair", 2, 2, repair.DefaultConfig(), repair.New, []change{
			{"Mode", repair.Detect}, {"Mode", repair.Cancel}, {"Channel", repair.Left}, {"Channel", repair.Right},
		}),
	},
}
