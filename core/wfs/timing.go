package wfs

import (
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
)

// Lengths in frames, at 48 kHz.
const (
	frameLength = 2048 // the paper's 43 ms
	blockLength = 512  // mixing in blocks spreads a frame's work over the buffers that follow it
	stepLength  = 128  // 2.7 ms, over which a moving source's delay is taken to change in a line
)

// timing is how time is cut up, in frames. Pre-filters are designed once a hop,
// sources are mixed once a block, and gains and delays are exact once a step.
type timing struct{ rate, hop, block, step int }

func newTiming(rate int, lowLatency bool) timing {
	t := timing{rate, stft.Scaled(frameLength, rate) / 2, stft.Scaled(blockLength, rate), stft.Scaled(stepLength, rate)}
	if lowLatency {
		t.block = t.step
	}
	return t
}

// steps is their number in a hop.
func (t timing) steps() int { return t.hop / t.step }

func (t timing) seconds(frames int) float64 { return float64(frames) / float64(t.rate) }

// smooth returns a value that takes some seconds to change.
func (t timing) smooth(seconds float64) ramp.Smooth {
	return ramp.NewSmooth(seconds/t.seconds(t.step), t.block/t.step)
}
