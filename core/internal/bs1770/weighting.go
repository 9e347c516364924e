// Package bs1770 has the parts of ITU-R BS.1770 that all meters share: the K filter, the channels' weights and the true peak.
package bs1770

import "math"

// Weighting is the K filter: a shelf that stands for the head, then a high-pass.
type Weighting struct {
	b0, b1, b2, a1, a2 float64 // the shelf
	c1, c2             float64 // the high-pass's poles; its numerator is 1, -2, 1
}

// NewWeighting takes to any rate the analogue filters that give BS.1770's tables 1 and 2 at 48 kHz.
func NewWeighting(rate int) Weighting {
	const (
		shelfHz, shelfQ, shelfDB = 1681.9744510, 0.7071752370, 3.9998438540
		shelfMidpoint            = 0.4996667742 // the share of the gain in dB that the band-pass term has
		highPassHz, highPassQ    = 38.1354708760, 0.5003270373
	)
	poles := func(hz, q float64) (k, a0, a1, a2 float64) {
		k = math.Tan(math.Pi * hz / float64(rate))
		a0 = 1 + k/q + k*k
		return k, a0, 2 * (k*k - 1) / a0, (1 - k/q + k*k) / a0
	}
	k, a0, a1, a2 := poles(shelfHz, shelfQ)
	_, _, c1, c2 := poles(highPassHz, highPassQ)
	top := math.Pow(10, shelfDB/20)
	middle := math.Pow(top, shelfMidpoint) * k / shelfQ
	return Weighting{
		b0: (top + middle + k*k) / a0, b1: 2 * (k*k - top) / a0, b2: (top - middle + k*k) / a0,
		a1: a1, a2: a2, c1: c1, c2: c2,
	}
}

// Channel is the filter's state for one signal, and the energy that has come out of it.
type Channel struct {
	state  [4]float64
	energy float64
}

// Add filters more samples.
func (c *Channel) Add(w *Weighting, x []float32) {
	s0, s1, s2, s3, energy := c.state[0], c.state[1], c.state[2], c.state[3], c.energy
	for _, sample := range x {
		in := float64(sample)
		shelved := w.b0*in + s0
		s0, s1 = w.b1*in+s1-w.a1*shelved, w.b2*in-w.a2*shelved
		out := shelved + s2
		s2, s3 = s3-2*shelved-w.c1*out, shelved-w.c2*out
		energy += out * out
	}
	c.state, c.energy = [4]float64{s0, s1, s2, s3}, energy
}

// TakeEnergy returns the energy since the last call. It flushes what has decayed, before that gets denormal.
func (c *Channel) TakeEnergy() float64 {
	for i, state := range c.state {
		if math.Abs(state) < 1e-15 {
			c.state[i] = 0
		}
	}
	energy := c.energy
	c.energy = 0
	return energy
}
