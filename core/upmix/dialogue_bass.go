package upmix

import (
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// ringingHops is how long a change still sounds after its last frame: the frame's second half, and the interpolator's end.
const ringingHops = 2

// spokenBass changes the speech in the bass that an LFE channel takes from the mains. The
// mains' listeners tell it what they do, and each counts in a bin by the power that it has there.
type spokenBass struct {
	shaper        *bass.Shaper
	change, power []float32 // sums over the listeners, the first one weighted by the second
	ringing       int
}

func newSpokenBass(late *bass.Late) *spokenBass {
	s := bass.NewShaper(late)
	return &spokenBass{shaper: s, change: make([]float32, s.Bins()), power: make([]float32, s.Bins())}
}

func (b *spokenBass) reset() { b.ringing = 0 }

// hear takes what a listener adds to x: the gain times its masks. The weight is the listener's.
func (b *spokenBass) hear(x stereo, masks []float32, gain, weight float32) {
	if b.ringing == 0 {
		b.shaper.Reset()
	}
	b.ringing = 1 + ringingHops
	tallyBass(b.change, b.power, x[0], x[1], masks, gain, weight)
}

func tallyBass(change, power []float32, left, right vec.Spectrum, masks []float32, gain, weight float32) {
	for k := tallyBassLanes(change, power, left, right, masks, gain, weight); k < len(change); k++ {
		own := left.At(k).Plus(right.At(k)).Scaled(weight).Power()
		change[k] += gain * masks[k] * own
		power[k] += own
	}
}

// render sets dst to what is to be added to the gathered bass, unless there is nothing.
func (b *spokenBass) render(dst []float32) (sounds bool) {
	if b.ringing == 0 {
		return false
	}
	b.ringing--
	for k, power := range b.power {
		b.change[k] /= power + vec.Tiny
	}
	b.shaper.Shape(dst, b.change)
	vec.Clear(b.change, b.power)
	return true
}
