// Package dsp has the conventions and the arithmetic that all parts of package widening share.
package dsp

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The two signals that a widener filters: half the sum and half the difference of left and right.
const (
	Mid  = 0
	Side = 1
)

// TickLength is the step at which settings move and analysis runs, in frames at 44.1 kHz: 11.6 ms.
// It is counted from the start of the stream, so the sizes of buffers do not matter.
const TickLength = 512

// TickAt is the length of a tick at a rate, in frames.
func TickAt(rate int) int { return stft.Scaled(TickLength, rate) }

// ToBin converts to single precision.
func ToBin(z complex128) vec.Bin { return vec.Bin{Re: float32(real(z)), Im: float32(imag(z))} }

// Power is |z|².
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scale is z times a real gain.
func Scale(z complex128, gain float64) complex128 { return complex(gain*real(z), gain*imag(z)) }

// Reciprocal is 1 / z, without the cost of Go's care for overflow.
func Reciprocal(z complex128) complex128 { return Scale(cmplx.Conj(z), 1/Power(z)) }

// DoublePhase is exp(2j φ), where φ is the phase of z. It is zero for zero.
func DoublePhase(z complex128) complex128 { return Scale(z*z, 1/(Power(z)+1e-30)) }

// Delay is the frequency response of a delay.
func Delay(hz, ms float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi / 1000 * hz * ms)
	return complex(cos, -sin)
}

// Sum adds up x in order.
func Sum(x []float32) (sum float32) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// Rise is 0 up to low and 1 from high, and a straight line between them.
func Rise(x, low, high float64) float64 { return min(max((x-low)/(high-low), 0), 1) }

// Minimize searches from x for the least cost. It tries a step either way, and then halves the step.
func Minimize(x, step float64, halvings int, cost func(float64) float64) (at, least float64) {
	least = cost(x)
	for range halvings {
		for _, moved := range [2]float64{x - step, x + step} {
			if c := cost(moved); c < least {
				least, x = c, moved
			}
		}
		step /= 2
	}
	return x, least
}
