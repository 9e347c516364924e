package effect

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// surroundLayouts are those that a job chooses from, smallest first.
var surroundLayouts = []core.Layout{
	core.Surround51, core.Surround61, core.Surround71, core.Surround512, core.Surround514, core.Surround712, core.Surround714,
}

// LayoutIsOpen reports whether the settings of upmix leave the choice of a layout to the job.
func LayoutIsOpen(settings Settings) bool {
	return cmp.Or(settings["layout"], "auto") == "auto" && settings["speaker-angles"] == ""
}

// FitLayout gives open settings of upmix the layout for an input: 5.1, or the smallest
// that keeps all of its channels. An input that is larger than any passes as it is.
func FitLayout(settings Settings, in core.Layout) Settings {
	if !LayoutIsOpen(settings) || settings["multichannel"] == "pass" {
		return settings
	}
	for _, layout := range surroundLayouts {
		if holds(layout, in) {
			return Merge(settings, Settings{"layout": pcm.Name(layout)})
		}
	}
	return Merge(settings, Settings{"multichannel": "pass"})
}

// holds counts each layer apart, and without the LFE: 7.0 would fit 6.1 by its total, and lose a pair.
func holds(out, in core.Layout) bool {
	inLevel, _, inRaised := pcm.CountLayers(in)
	outLevel, _, outRaised := pcm.CountLayers(out)
	return inLevel+inRaised > 0 && inLevel <= outLevel && inRaised <= outRaised
}
