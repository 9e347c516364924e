// Package filter has the time-domain filters that the processors use.
package filter

import "math"

// flush zeroes a state that has decayed far below hearing, before it gets denormal.
func flush(state float64) float64 {
	const inaudible = 1e-15 // -300 dBFS
	if math.Abs(state) < inaudible {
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
	damping := 2*d - 1
	coupling := 2 * g * d
	drive := 2 * g * g * d
	feedback := 1 - drive
	band1, low1, band2, low2 := c.state[0], c.state[1], c.state[2], c.state[3]
	for i, sample := range src[:len(dst)] {
		in := float64(sample)
		next1 := coupling*band1 + drive*in + feedback*low1
		band1 = damping*band1 + coupling*(in-low1)
		in = (low1 + next1) / 2
		low1 = next1

		next2 := coupling*band2 + drive*in + feedback*low2
		band2 = damping*band2 + coupling*(in-low2)
		dst[i] = float32((low2 + next2) / 2)
		low2 = next2
	}
	c.state = [4]float64{flush(band1), flush(low1), flush(band2), flush(low2)}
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
			band = 2*v - band
			low += 2 * g * v
		}
		c.state[section], c.state[section+1] = flush(band), flush(low)
	}
}
