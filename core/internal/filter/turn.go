package filter

import "math"

// Turn is a first-order all-pass: it turns the phase by 90° at one frequency,
// by less below and by more above.
type Turn struct{ gain, state float32 }

// Tune sets that frequency, as a fraction of the sample rate.
func (t *Turn) Tune(frequency float64) {
	g := math.Tan(math.Pi * frequency)
	t.gain = float32(2 * g / (1 + g))
}

// Reset forgets all audio.
func (t *Turn) Reset() { t.state = 0 }

// Apply filters x in place: twice a trapezoidal low-pass, less the input.
func (t *Turn) Apply(x []float32) {
	state, gain, keep := t.state, t.gain, 1-t.gain
	for i, sample := range x {
		next := gain*sample + keep*state
		x[i] = state + next - sample
		state = next
	}
	t.state = float32(flush(float64(state)))
}
