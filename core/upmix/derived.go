package upmix

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/dialogue"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/method"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stereo"
)

// This file hands each part of an Upmixer its share of a Config.

var methodKinds = [...]method.Kind{
	Adaptive: method.Adaptive,
	MidSide:  method.MidSide,
	Beamform: method.Beamform,
	CenterU:  method.CenterU,
	CenterV:  method.CenterV,
	Matrix:   method.Matrix,
}

func (c Config) stereoSettings() stereo.Settings {
	return stereo.Settings{
		Kind:   methodKinds[c.Method],
		Method: method.Settings{Phase: c.Phase, LinearPan: c.PanLaw == PanLinear, Beta0: c.Beta0, Beta1: c.Beta1},
		Stage: stage.Settings{
			Width:        c.StageWidth,
			CenterGain:   c.CenterGain,
			CenterSpread: c.CenterSpread,
			Beams:        c.Method == Beamform,
			AmbienceGain: c.AmbienceGain,
			RearDelay:    c.RearDelay,
			Exact:        c.Downmix == DownmixExact,
		},
		Gains: speakers.Gains{
			speakers.Front:    1,
			speakers.Center:   vec.Decibels(c.CenterGain),
			speakers.Surround: vec.Decibels(c.SurroundGain),
			speakers.LFE:      vec.Decibels(c.LFEGain),
		},
		Bass:      c.Bass,
		LFECutoff: c.LFECutoff,
		BassGain:  vec.Decibels(c.LFEGain) * vec.Decibels(c.BassGain),
	}
}

func (c Config) dialogueSettings() dialogue.Settings {
	return dialogue.Settings{Gain: c.DialogueGain, Lock: c.DialogueLock, NightMode: c.NightMode}
}

// lfeMixGain is the further factor for an LFE channel that the mains play.
func (c Config) lfeMixGain() float32 {
	if c.LFEMix == core.MinGain {
		return 0
	}
	return vec.Decibels(c.LFEMix)
}
