package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// gain is the factor for the channels of a role.
func (c Config) gain(r role) float32 {
	return vec.Decibels([...]float64{centerRole: c.CenterGain, surroundRole: c.SurroundGain, bassRole: c.LFEGain}[r])
}

// takenBassGain is the factor for the mains' bass in the LFE channel.
func (c Config) takenBassGain() float32 { return c.gain(bassRole) * vec.Decibels(c.BassGain) }

// lfeMixGain is the further factor for an LFE channel that the mains play.
func (c Config) lfeMixGain() float32 {
	if c.LFEMix == core.MinGain {
		return 0
	}
	return vec.Decibels(c.LFEMix)
}

func frames(ms float64, rate int) int { return int(math.Round(ms * float64(rate) / 1000)) }
