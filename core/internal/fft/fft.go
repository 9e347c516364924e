// Package fft is a float32 FFT of real signals. It takes the even and odd
// samples as one complex signal of half the length, transforms that to Z, and
// untangles the two halves' spectra into X.
package fft

import (
	"fmt"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

// MinSize is the shortest transform.
const MinSize = 64

// FFT transforms signals of one length. It holds work buffers, so it serves
// one goroutine at a time.
type FFT struct {
	size int
	path interface {
		forward(dst vec.Spectrum, src []float32)
		inverse(dst []float32, src vec.Spectrum)
	}
}

// New returns a transform of size points, a power of two from MinSize up.
func New(size int) *FFT {
	if size < MinSize || size&(size-1) != 0 {
		panic(fmt.Sprintf("fft: size %d is not a power of two from %d up", size, MinSize))
	}
	if simd.Enabled {
		return &FFT{size, newStockham(size)}
	}
	return &FFT{size, newPortable(size)}
}

// Bins is the length of a spectrum: size/2 + 1.
func (f *FFT) Bins() int { return f.size/2 + 1 }

// Forward sets dst[k] to the sum of src[n] exp(-2πj kn / size).
func (f *FFT) Forward(dst vec.Spectrum, src []float32) {
	f.path.forward(dst.Slice(0, f.Bins()), src[:f.size])
}

// Inverse undoes Forward but for a factor: dst is size times the signal.
// The imaginary parts of the first and the last bin are ignored.
func (f *FFT) Inverse(dst []float32, src vec.Spectrum) {
	f.path.inverse(dst[:f.size], src.Slice(0, f.Bins()))
}
