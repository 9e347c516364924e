package model

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// No causal filter undoes an all-pass, so an inverse leaves one on both channels. This file keeps that as small as it can be.

const (
	// maxPrecursor is the share of the paths' energy, -40 dB, that may lie before their start once an all-pass is divided out.
	maxPrecursor = 1e-4
	// An all-pass counts where it opposes the phase in this share of the spectrum, 100 Hz at 48 kHz. A notch does so in less.
	minOpposedShare = 0.004
)

// spectra are those of the four paths, in the order of paths.all.
type spectra struct {
	transform *fourier.FFT
	paths     [4][]complex128
}

// spectra pads the paths with zeros, to a power of two of at least minSize.
func (p *paths) spectra(minSize int) spectra {
	s := spectra{transform: fourier.NewFFT(powerOfTwo(max(p.frames(), minSize)))}
	taps := make([]float64, s.transform.Len())
	for i, path := range p.all() {
		for n, x := range path {
			taps[n] = float64(x)
		}
		s.paths[i] = s.transform.Coefficients(nil, taps)
	}
	return s
}

// fineSpectra leave room for a cepstrum, which is longer than its path and must not wrap.
func (p *paths) fineSpectra() spectra {
	const oversampling, minSize = 4, 8192
	return p.spectra(max(oversampling*p.frames(), minSize))
}

func (s *spectra) determinant(k int) complex128 {
	return s.paths[0][k]*s.paths[3][k] - s.paths[1][k]*s.paths[2][k]
}

// allPassOf returns the factor by which a filter differs from the minimum-phase one of its magnitude, or nil if that is negligible.
func (s *spectra) allPassOf(filter []complex128) []complex128 {
	const floor = 1e-6 // -120 dB, for the logarithm of a notch
	size := s.transform.Len()
	allPass := make([]complex128, len(filter))
	for k, z := range filter {
		allPass[k] = complex(math.Log(cmplx.Abs(z)+floor)/float64(size), 0)
	}
	// The minimum phase is twice the imaginary part of the spectrum of the cepstrum's causal half.
	cepstrum := s.transform.Sequence(nil, allPass)
	clear(cepstrum[size/2:])
	for k, z := range s.transform.Coefficients(nil, cepstrum) {
		allPass[k] = cmplx.Rect(1, cmplx.Phase(filter[k])-2*imag(z))
	}
	inverted := 0
	for _, z := range allPass {
		if real(z) < 0 {
			inverted++
		}
	}
	opposed := min(inverted, len(allPass)-inverted) // whatever the polarity
	if float64(opposed) < minOpposedShare*float64(len(allPass)) {
		return nil
	}
	return allPass
}

// isMinimumPhase reports whether the determinant is, so that the inverse leaves no all-pass.
func (s *spectra) isMinimumPhase() bool {
	determinant := make([]complex128, len(s.paths[0]))
	for k := range determinant {
		determinant[k] = s.determinant(k)
	}
	return s.allPassOf(determinant) == nil
}

// withoutCommonAllPass divides the paths by an all-pass that all of them have, such as that of a crossover or of a
// converter's linear-phase filter, and returns some frames of them. The adjugate would apply it a second time.
// The all-pass tried is that of the path from mid to mid. It is common to all if they stay causal without it.
func (s *spectra) withoutCommonAllPass(frames int) (divided paths, found bool) {
	allPass := s.allPassOf(s.paths[0])
	if allPass == nil {
		return paths{}, false
	}
	divided = newPaths(frames)
	quotient := make([]complex128, len(allPass))
	var energy, kept float64
	for i, dst := range divided.all() {
		for k, z := range s.paths[i] {
			quotient[k] = z * cmplx.Conj(allPass[k])
		}
		for n, tap := range s.transform.Sequence(nil, quotient) {
			tap /= float64(s.transform.Len())
			energy += tap * tap
			if n < frames {
				dst[n] = float32(tap)
				kept += tap * tap
			}
		}
	}
	return divided, kept >= (1-maxPrecursor)*energy
}
