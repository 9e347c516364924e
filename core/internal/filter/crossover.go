// Package filter has the time-domain filters that the processors use.
package filter

import "math"

// settle flushes a state that has decayed far below hearing, before it gets denormal.
func settle(state float64) float64 {
	if math.Abs(state) < 1e-15 {
		return 0
	}
	return state
}

// Crossover is one side of a fourth-order Linkwitz-Riley crossover: two
// Butterworth state-variable sections with trapezoidal integrators, whose
// cutoff can move without a click. The two sides add up to an all-pass.
type Crossover struct {
	g     float64
	state [4]float64
}

// Tune sets the cutoff, as a fraction of the sample rate.
func (c *Crossover) Tune(cutoff float64) { c.g = math.Tan(math.Pi * cutoff) }

// Reset forgets all audio.
func (c *Crossover) Reset() { c.state = [4]float64{} }

// LowPass filters src into dst. It is HighPass's recursion multiplied out, which
// halves the chain of operations from one sample to the next.
func (c *Crossover) LowPass(dst, src []float32) {
	g, d := c.g, 1/(1+c.g*(c.g+math.Sqrt2))
	damping, coupling, drive := 2*d-1, 2*g*d, 2*g*g*d
	holding := 1 - drive
	band1, low1, band2, low2 := c.state[0], c.state[1], c.state[2], c.state[3]
	for i, sample := range src[:len(dst)] {
		in := float64(sample)
		next1 := coupling*band1 + drive*in + holding*low1
		band1, in, low1 = damping*band1+coupling*(in-low1), (low1+next1)/2, next1
		next2 := coupling*band2 + drive*in + holding*low2
		band2, dst[i], low2 = damping*band2+coupling*(in-low2), float32((low2+next2)/2), next2
	}
	c.state = [4]float64{settle(band1), settle(low1), settle(band2), settle(low2)}
}

// HighPass filters x in place.
func (c *Crossover) HighPass(x []float32) {
	g, d := c.g, 1/(1+c.g*(c.g+math.Sqrt2))
	for section := 0; section < 4; section += 2 {
		band, low := c.state[section], c.state[section+1]
		for i, sample := range x {
			rest := float64(sample) - low
			v := d*band + g*d*rest
			x[i] = float32(rest - (g+math.Sqrt2)*v)
			band, low = 2*v-band, low+2*g*v
		}
		c.state[section], c.state[section+1] = settle(band), settle(low)
	}
}
