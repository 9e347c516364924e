package dialogue

import (
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// tailHops is how long a change still sounds after its last frame: the frame's second half, and the interpolator's end.
const tailHops = 2

// Bass changes the speech in the bass that an LFE channel takes from the mains. The mains'
// Enhancers tell it what they do, and each counts in a bin by the power that it has there.
type Bass struct {
	shaper      *bass.Shaper
	gain, power []float32 // sums over the Enhancers, the first one weighted by the second
	hopsLeft    int
	change      []float32
}

// NewBass works on the bass that late gathers, in blocks of a hop.
func NewBass(late *bass.Late, hop int) *Bass {
	s := bass.NewShaper(late)
	return &Bass{shaper: s, gain: make([]float32, s.Bins()), power: make([]float32, s.Bins()), change: make([]float32, hop)}
}

// Reset forgets all audio.
func (b *Bass) Reset() { b.hopsLeft = 0 }

// accumulate takes what an Enhancer adds to x: the gain times its masks. The weight is the Enhancer's.
func (b *Bass) accumulate(x [2]vec.Spectrum, masks []float32, gain, weight float32) {
	if b.hopsLeft == 0 {
		b.shaper.Reset()
	}
	b.hopsLeft = 1 + tailHops
	accumulateGains(b.gain, b.power, x[0], x[1], masks, gain, weight)
}

func accumulateGains(gains, powers []float32, left, right vec.Spectrum, masks []float32, gain, weight float32) {
	for k := accumulateGainsLanes(gains, powers, left, right, masks, gain, weight); k < len(gains); k++ {
		power := left.At(k).Plus(right.At(k)).Scaled(weight).Power()
		gains[k] += gain * masks[k] * power
		powers[k] += power
	}
}

// Change follows all Enhancers of a hop. It returns what is to be added to the gathered bass, or nil.
func (b *Bass) Change() []float32 {
	if b.hopsLeft == 0 {
		return nil
	}
	b.hopsLeft--
	for k, power := range b.power {
		b.gain[k] /= power + vec.Tiny
	}
	b.shaper.Shape(b.change, b.gain)
	vec.Clear(b.gain, b.power)
	return b.change
}
