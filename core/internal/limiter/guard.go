package limiter

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Guard is a stereo limiter without latency: the gain drops at the very sample
// that would exceed full scale, holds, and recovers.
type Guard struct {
	holdFrames int
	release    float32
	gain       float32
	holding    int
}

// NewGuard returns a guard at unity gain.
func NewGuard(rate int) *Guard {
	return &Guard{
		holdFrames: int(holdTime * float64(rate)),
		release:    float32(-math.Expm1(-1 / (releaseTime * float64(rate)))),
		gain:       1,
	}
}

// Idle reports whether the gain is one.
func (g *Guard) Idle() bool { return g.gain == 1 }

// Reset returns to unity gain.
func (g *Guard) Reset() { g.gain, g.holding = 1, 0 }

// Apply limits both channels in place. When not enabled, the gain glides back to one.
func (g *Guard) Apply(left, right []float32, enabled bool) {
	const (
		releaseTarget = 1.01 // above one, so that the gain gets there
		holdAbove     = 0.99 // a limited peak within 0.1 dB of full scale starts the hold again
	)
	if g.Idle() && (!enabled || max(vec.Peak(left), vec.Peak(right)) <= 1) {
		return
	}
	for i := range left {
		if g.holding > 0 {
			g.holding--
		} else {
			g.gain = min(1, g.gain+(releaseTarget-g.gain)*g.release)
		}
		peak := max(vec.Abs(left[i]), vec.Abs(right[i]))
		if enabled && peak > 1 && peak*g.gain > holdAbove {
			g.gain = min(g.gain, ceiling/peak)
			g.holding = g.holdFrames
		}
		left[i] *= g.gain
		right[i] *= g.gain
	}
}
