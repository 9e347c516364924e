package testsignal

import (
	"math"
	"math/cmplx"
)

// Heard is the direction of the sum of the loudspeakers' amplitudes, in degrees.
func (a Audio) Heard(azimuths ...float64) float64 {
	var sum complex128
	for c, azimuth := range azimuths {
		sum += cmplx.Rect(math.Sqrt(a.Pick(c).Power()), azimuth*math.Pi/180)
	}
	return cmplx.Phase(sum) * 180 / math.Pi
}

// LawOfSines is eq. 18 of Kraft and Zölzer for loudspeakers at 30 degrees, with positive to the left.
func LawOfSines(position float64) float64 { return -math.Asin(position/2) * 180 / math.Pi }

// MatrixEncoded puts mono into some channels of 5.1, and those through the published matrix.
// An encoder shifts the surrounds by 90°, or leaves them.
func (a Audio) MatrixEncoded(shift float64, channels ...int) Audio {
	const fl, fr, fc, rl, rr = 0, 1, 2, 4, 5
	totals := map[int][]float64{
		fl: {1, 0}, fr: {0, 1}, fc: {math.Sqrt2 / 2, math.Sqrt2 / 2}, rl: {-0.8718, 0.4899}, rr: {-0.4899, 0.8718},
	}
	x := Silence(2, a.Frames())
	for _, c := range channels {
		source := a
		if c >= rl {
			source = a.Turned(shift)
		}
		x = x.Plus(1, source.Spread(totals[c]...))
	}
	return x
}
