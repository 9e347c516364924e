// Package fft is a float32 FFT of real signals: AVX2 kernels where the
// processor has them, and gonum's transform elsewhere.
package fft

import (
	"fmt"

	"gonum.org/v1/gonum/dsp/fourier"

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
	return &FFT{size, &portable{fourier.NewFFT(size), make([]float64, size), make([]complex128, size/2+1)}}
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

type portable struct {
	transform *fourier.FFT
	signal    []float64
	spectrum  []complex128
}

func (p *portable) forward(dst vec.Spectrum, src []float32) {
	for n, x := range src {
		p.signal[n] = float64(x)
	}
	for k, x := range p.transform.Coefficients(p.spectrum, p.signal) {
		dst.Re[k], dst.Im[k] = float32(real(x)), float32(imag(x))
	}
}

func (p *portable) inverse(dst []float32, src vec.Spectrum) {
	for k := range p.spectrum {
		p.spectrum[k] = complex(float64(src.Re[k]), float64(src.Im[k]))
	}
	for n, x := range p.transform.Sequence(p.signal, p.spectrum) {
		dst[n] = float32(x)
	}
}
