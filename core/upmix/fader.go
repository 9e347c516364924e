package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// fadeTime is the least that a change of gain or delay takes, in seconds.
const fadeTime = 0.02

// fader is a gain that moves to its target in a line, over a whole number of hops.
type fader struct {
	gain, target float32
	hops, left   int
}

func newFader(rate, hop int) fader {
	return fader{hops: int(math.Ceil(fadeTime * float64(rate) / float64(hop)))}
}

func (f *fader) set(target float32) {
	if target != f.target {
		f.target, f.left = target, f.hops
	}
}

func (f *fader) settle() { f.gain, f.left = f.target, 0 }

// step returns the gains at the start and at the end of the next hop.
func (f *fader) step() (from, to float32) {
	from = f.gain
	if f.left > 0 {
		f.gain = f.target + (from-f.target)*float32(f.left-1)/float32(f.left)
		f.left--
	}
	return from, f.gain
}

func (f *fader) apply(x []float32) {
	from, to := f.step()
	vec.Ramp(x, from, to)
}
