package roster

import (
	"errors"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/soundbar"
)

var bar = Element{
	Name: "soundbar", Page: "soundbar", KeepsFormat: true,
	Conformance: []Variant{
		{"soundbar", "strength=0.2 gain=-12 drivers=0.25,-0.3 lfe-cutoff=150 distance=1.5 limiter=false drivers= lfe-cutoff=0 strength=1"},
	},
	Soak: []Variant{
		{"soundbar", "drivers=0.45,0.2,0,-0.2,-0.45 drivers= subwoofer=true subwoofer=false strength=0 strength=1 gain=12 gain=0"},
	},
	Subjects: []Subject{
		soundbarSubject("television", core.Stereo, []float64{0.4, -0.4}, true),
		soundbarSubject("five", core.Surround51, []float64{0.45, 0.2, 0, -0.2, -0.45}, false),
	},
}

func soundbarSubject(name string, in core.Layout, drivers []float64, subwoofer bool) Subject {
	cfg := soundbar.DefaultConfig()
	cfg.Drivers, cfg.Subwoofer = drivers, subwoofer
	outputs := cfg.Layout().Channels
	build := func(cfg soundbar.Config, rate int) (*soundbar.Renderer, error) {
		if cfg.Layout().Channels != outputs {
			return nil, errors.New("the subject has other outputs")
		}
		return soundbar.New(cfg, rate, in)
	}
	return newSubject("soundbar/"+name, in.Channels, outputs, cfg, build, []change{
		{"Drivers", steps(len(drivers), 0.2, -0.1)}, {"Gain", 12}, {"LFECutoff", 200},
	})
}
