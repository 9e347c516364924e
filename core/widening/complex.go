package widening

import (
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

func narrowed(z complex128) vec.Bin { return vec.Bin{Re: float32(real(z)), Im: float32(imag(z))} }

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scaled(z complex128, gain float64) complex128 { return complex(gain*real(z), gain*imag(z)) }

// reciprocal is 1 / z, without the cost of Go's care for overflow.
func reciprocal(z complex128) complex128 { return scaled(cmplx.Conj(z), 1/squared(z)) }

// doubled is exp(2j φ), where φ is the angle of z.
func doubled(z complex128) complex128 { return scaled(z*z, 1/(squared(z)+1e-30)) }
