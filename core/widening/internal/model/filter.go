package model

import (
	"math"
	"slices"
)

// MaxCoefficients is the most that a Filter of a user's has on each side.
const MaxCoefficients = 64

// Filter is B(z) / A(z), with coefficients in powers of 1/z.
type Filter struct{ B, A []float64 }

// At is the filter's response at a frequency, which is a fraction of the rate.
func (f Filter) At(frequency float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * frequency)
	evaluate := func(p []float64) (sum complex128) {
		for _, c := range slices.Backward(p) {
			sum = sum*complex(cos, -sin) + complex(c, 0)
		}
		return sum
	}
	return evaluate(f.B) / evaluate(f.A)
}
