// Package stft is a short-time Fourier transform with half-overlapping sine
// windows, whose squares add up to one, and the framing that feeds it.
package stft

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Scaled converts a power-of-two length that is given for 44.1 and 48 kHz to
// another rate. The result is a power of two, and lasts no longer than at 44.1 kHz.
func Scaled(length, rate int) int {
	return int(math.Ldexp(float64(length), math.Ilogb(float64(rate)/44100)))
}

// Hann returns a periodic Hann window.
func Hann(size int) []float32 {
	window := make([]float32, size)
	for n := range window {
		window[n] = float32(0.5 - 0.5*math.Cos(2*math.Pi*float64(n)/float64(size)))
	}
	return window
}

// Sine returns a sine window.
func Sine(size int) []float32 {
	window := make([]float32, size)
	for n := range (size + 1) / 2 {
		window[n] = float32(math.Sin(math.Pi * (float64(n) + 0.5) / float64(size)))
		window[size-1-n] = window[n]
	}
	return window
}

// Transform analyses and synthesises frames of one size, for any number of
// channels. The caller keeps each channel's hop of state.
type Transform struct {
	*fft.FFT
	Hop                 int
	analysis, synthesis []float32
	frame               []float32
}

// New returns a transform of frames of size samples, a power of two.
func New(size int) *Transform {
	t := &Transform{fft.New(size), size / 2, Sine(size), make([]float32, size), make([]float32, size)}
	vec.Scale(t.synthesis, t.analysis, 1/float32(size))
	return t
}

// Analyze sets dst to the spectrum of the previous hop and the current one,
// then copies current to previous.
func (t *Transform) Analyze(dst vec.Spectrum, previous, current []float32) {
	vec.Multiply(t.frame[:t.Hop], previous, t.analysis)
	vec.Multiply(t.frame[t.Hop:], current, t.analysis[t.Hop:])
	copy(previous, current)
	t.Forward(dst, t.frame)
}

// Synthesize overlaps the frame of src with the tail of the one before. It
// writes the finished hop, one behind the input, to dst, and keeps the new tail.
func (t *Transform) Synthesize(dst, tail []float32, src vec.Spectrum) {
	t.Inverse(t.frame, src)
	vec.MultiplyAdd(dst[:t.Hop], t.frame, t.synthesis, tail)
	vec.Multiply(tail, t.frame[t.Hop:], t.synthesis[t.Hop:])
}

// Frame writes the whole windowed frame of src, for a caller that overlaps by itself.
func (t *Transform) Frame(dst []float32, src vec.Spectrum) {
	t.Inverse(dst, src)
	vec.Multiply(dst[:2*t.Hop], dst, t.synthesis)
}
