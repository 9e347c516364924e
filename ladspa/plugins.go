package main

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/core/widening"
)

// Hosts store the ids and labels, and number the plugins. So new ones go at the end.
var plugins = []*plugin{
	upmixPlugin(0x535301, "upmix51", "Stereo to 5.1", core.Surround51, "rear left", "rear right"),
	upmixPlugin(0x535302, "upmix71", "Stereo to 7.1", core.Surround71, "rear left", "rear right", "side left", "side right"),
	cancelPlugin(0x535303, "widencancel", "Stereo widening canceller"),
}

var stereo = []string{"left", "right"}

func upmixPlugin(id int, label, name string, layout core.Layout, surrounds ...string) *plugin {
	outputs := append([]string{"front left", "front right", "centre", "LFE"}, surrounds...)
	build := func(c upmix.Config, rate int) (*upmix.Upmixer, error) { return upmix.New(c, rate, core.Stereo, layout) }
	return describe(&plugin{id: id, label: label, name: name, outputs: outputs}, build, nil)
}

func cancelPlugin(id int, label, name string) *plugin {
	return describe(&plugin{id: id, label: label, name: name, outputs: stereo}, widening.NewCanceller, func(c *widening.CancelConfig) {
		if c.Amount < 0 { // a slider passes through these
			c.Amount = widening.Blind
		}
	})
}
