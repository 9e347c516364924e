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

// LowPass filters x in place.
func (c *Crossover) LowPass(x []float32) {
	g, d := c.g, 1/(1+c.g*(c.g+math.Sqrt2))
	gd := g * d
	band1, low1, band2, low2 := c.state[0], c.state[1], c.state[2], c.state[3]
	for i, sample := range x {
		v1 := d*band1 + gd*(float64(sample)-low1)
		y1 := low1 + g*v1
		band1, low1 = 2*v1-band1, low1+2*g*v1
		v2 := d*band2 + gd*(y1-low2)
		x[i] = float32(low2 + g*v2)
		band2, low2 = 2*v2-band2, low2+2*g*v2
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
