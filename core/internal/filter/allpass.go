package filter

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// AllPass is Schroeder's all-pass, (g + z^-M) / (1 + g z^-M).
type AllPass struct {
	gain  float32
	delay int
	inner []float32 // the last M values of the recursion, then room for a block
}

// NewAllPass returns an all-pass for blocks of up to block samples.
func NewAllPass(delay int, gain float32, block int) AllPass {
	return AllPass{gain, delay, make([]float32, delay+block)}
}

// Apply filters x in place. The recursion reaches back M samples, so runs of M are vectors.
func (a *AllPass) Apply(x []float32) {
	for at := 0; at < len(x); at += a.delay {
		run := x[at:min(at+a.delay, len(x))]
		vec.Mix(a.inner[a.delay+at:][:len(run)], run, a.inner[at:], 1, -a.gain)
	}
	vec.Mix(x, a.inner[a.delay:], a.inner, a.gain, 1)
	copy(a.inner[:a.delay], a.inner[len(x):])
	vec.Flush(a.inner[:a.delay])
}

// Reset forgets all audio.
func (a *AllPass) Reset() { clear(a.inner) }
