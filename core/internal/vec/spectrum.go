package vec

import "math"

// Spectrum is a run of complex values with the real and imaginary parts apart.
type Spectrum struct{ Re, Im []float32 }

// NewSpectrum returns a zeroed spectrum.
func NewSpectrum(bins int) Spectrum { return Spectrum{make([]float32, bins), make([]float32, bins)} }

// NewSpectra returns count zeroed spectra.
func NewSpectra(count, bins int) []Spectrum {
	spectra := make([]Spectrum, count)
	for i := range spectra {
		spectra[i] = NewSpectrum(bins)
	}
	return spectra
}

// At returns bin k. It takes a pointer, as does Set, or Go would copy s for every bin.
func (s *Spectrum) At(k int) Bin { return Bin{s.Re[k], s.Im[k]} }

// Set sets bin k.
func (s *Spectrum) Set(k int, v Bin) { s.Re[k], s.Im[k] = v.Re, v.Im }

// Slice returns the bins from low up to high.
func (s Spectrum) Slice(low, high int) Spectrum { return Spectrum{s.Re[low:high], s.Im[low:high]} }

// Clear zeroes s.
func (s Spectrum) Clear() { Clear(s.Re, s.Im) }

// Scale sets s = gain x.
func (s Spectrum) Scale(x Spectrum, gain float32) {
	Scale(s.Re, x.Re, gain)
	Scale(s.Im, x.Im, gain)
}

// Weight sets s = gains x, with a real gain for each bin.
func (s Spectrum) Weight(x Spectrum, gains []float32) {
	Multiply(s.Re, x.Re, gains)
	Multiply(s.Im, x.Im, gains)
}

// Mix sets s = gainA a + gainB b.
func (s Spectrum) Mix(a, b Spectrum, gainA, gainB float32) {
	Mix(s.Re, a.Re, b.Re, gainA, gainB)
	Mix(s.Im, a.Im, b.Im, gainA, gainB)
}

// Product sets s = a b.
func (s Spectrum) Product(a, b Spectrum) {
	for k := productLanes(s, a, b); k < len(s.Re); k++ {
		s.Set(k, a.At(k).Times(b.At(k)))
	}
}

// AddProduct adds a b to s.
func (s Spectrum) AddProduct(a, b Spectrum) {
	for k := addProductLanes(s, a, b); k < len(s.Re); k++ {
		sum, x, y := s.At(k), a.At(k), b.At(k)
		s.Set(k, Bin{sum.Re + x.Re*y.Re - x.Im*y.Im, sum.Im + x.Re*y.Im + x.Im*y.Re})
	}
}

// Dot is the real part of the sum of s conj(x). With s itself, that is its energy.
func (s Spectrum) Dot(x Spectrum) float32 { return Dot(s.Re, x.Re) + Dot(s.Im, x.Im) }

// Power sets dst = |x|².
func Power(dst []float32, x Spectrum) {
	for k := powerLanes(dst, x); k < len(dst); k++ {
		dst[k] = x.At(k).Power()
	}
}

// Phase sets dst to the angle of x, from -π to π, within 2e-5.
func Phase(dst []float32, x Spectrum) {
	for k := phaseLanes(dst, x); k < len(dst); k++ {
		re, im := Abs(x.Re[k]), Abs(x.Im[k])
		t := Min(re, im) / (Max(re, im) + Tiny)
		u := t * t
		angle := t * (0.9998660 + u*(-0.3302995+u*(0.1801410+u*(-0.0851330+u*0.0208351))))
		if re < im {
			angle = math.Pi/2 - angle
		}
		if x.Re[k] < 0 {
			angle = math.Pi - angle
		}
		dst[k] = math.Float32frombits(math.Float32bits(angle) | math.Float32bits(x.Im[k])&(1<<31))
	}
}

// Bin is one complex value. Unlike complex64, it multiplies in single precision.
type Bin struct{ Re, Im float32 }

// Unit is exp(j angle).
func Unit(angle float64) Bin {
	sin, cos := math.Sincos(angle)
	return Bin{float32(cos), float32(sin)}
}

// Plus is a + b.
func (a Bin) Plus(b Bin) Bin { return Bin{a.Re + b.Re, a.Im + b.Im} }

// Minus is a - b.
func (a Bin) Minus(b Bin) Bin { return Bin{a.Re - b.Re, a.Im - b.Im} }

// Scaled is gain a.
func (a Bin) Scaled(gain float32) Bin { return Bin{gain * a.Re, gain * a.Im} }

// Times is a b.
func (a Bin) Times(b Bin) Bin { return Bin{a.Re*b.Re - a.Im*b.Im, a.Re*b.Im + a.Im*b.Re} }

// TimesConjugate is a conj(b).
func (a Bin) TimesConjugate(b Bin) Bin { return Bin{a.Dot(b), a.Im*b.Re - a.Re*b.Im} }

// Dot is the real part of a conj(b).
func (a Bin) Dot(b Bin) float32 { return a.Re*b.Re + a.Im*b.Im }

// Power is |a|².
func (a Bin) Power() float32 { return a.Dot(a) }
