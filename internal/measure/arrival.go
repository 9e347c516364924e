package measure

import (
	"math"
	"math/cmplx"
	"slices"
)

// band is a range of frequencies in Hz, weighted by a Hann window over the octaves.
type band struct{ low, high float64 }

var (
	// mainBand times and levels a loudspeaker. Its pulse is short enough to end before the first reflection.
	mainBand = band{200, 8000}
	// polarityBand lies below most crossovers, above which a tweeter may be inverted by design.
	polarityBand  = band{100, 1500}
	subwooferBand = band{25, 160}
)

const (
	// arrivalReach is how far from its expected time a response is looked for, in seconds. It covers 50 m, and the drift.
	arrivalReach = 0.4
	// A reflection can be stronger than the direct sound. So an earlier peak counts as that, if it has this share of the power
	// and is at most so many seconds earlier. The second harmonic, 70 ms early, stays out.
	directShare, directLead = 0.1, 0.05
	// The direct sound is what lies in these seconds around its peak. The floor's reflection is seldom earlier.
	directBefore, directAfter = 0.001, 0.002
	// leastAboveNoise is the ratio of powers from which a peak is no noise. Noise alone reaches a third of that.
	leastAboveNoise = 30
)

// arrival is the direct sound of one sweep in one band. Its powers are 1 for a response that is flat with a gain of 1.
type arrival struct {
	time        float64 // seconds after the sweep was expected
	peak, noise float64 // powers of the envelope
	energy      float64
}

// weights returns the band's weight for each bin.
func (t transform) weights(b band) []float64 {
	high := min(b.high, 0.45*t.rate)
	weights := make([]float64, t.Len()/2+1)
	for k := t.bin(b.low) + 1; k < t.bin(high); k++ {
		hz := float64(k) * t.rate / float64(t.Len())
		weights[k] = math.Pow(math.Sin(math.Pi*math.Log(hz/b.low)/math.Log(high/b.low)), 2)
	}
	return weights
}

// envelope returns the power of a response's analytic signal within a band, from a reach of frames before time zero to as many
// after. It also returns the sum of that power for a flat response, whose peak is 1.
func (t transform) envelope(response []complex128, weights []float64, reach int) (powers []float64, flatEnergy float64) {
	inPhase, quadrature := make([]complex128, len(response)), make([]complex128, len(response))
	var sum, sumOfSquares float64
	for k, weight := range weights {
		inPhase[k] = response[k] * complex(weight, 0)
		quadrature[k] = inPhase[k] * -1i
		sum += weight
		sumOfSquares += weight * weight
	}
	x, y := t.inverse(inPhase), t.inverse(quadrature)
	flatPeak := 2 * sum / float64(t.Len())
	for n := -reach; n <= reach; n++ {
		powers = append(powers, power(complex(at(x, n), at(y, n)))/(flatPeak*flatPeak))
	}
	return powers, float64(t.Len()) * sumOfSquares / (sum * sum) // by Parseval's theorem
}

// findArrival finds the direct sound in a response.
func (t transform) findArrival(response []complex128, weights []float64) arrival {
	reach := t.frames(arrivalReach)
	powers, flatEnergy := t.envelope(response, weights, reach)
	// The quietest quarter holds no reverberation. For Gaussian noise, it ends at -ln(3/4) of the mean power.
	a := arrival{noise: slices.Sorted(slices.Values(powers))[len(powers)/4] / -math.Log(0.75)}

	inner := powers[1 : len(powers)-1] // each has two neighbours
	strongest := 1 + slices.Index(inner, slices.Max(inner))
	least := max(directShare*powers[strongest], leastAboveNoise*a.noise)
	direct := max(1, strongest-t.frames(directLead))
	for direct < strongest && (powers[direct] < least || powers[direct] < powers[direct+1]) {
		direct++
	}
	a.peak = powers[direct]
	a.time = (float64(direct-reach) + vertex(powers[direct-1], a.peak, powers[direct+1])) / t.rate
	for _, p := range powers[max(0, direct-t.frames(directBefore)):min(len(powers), direct+t.frames(directAfter))] {
		a.energy += p / flatEnergy
	}
	return a
}

// vertex is where the parabola through three neighbours peaks, in steps from the middle one.
func vertex(before, middle, after float64) float64 {
	curvature := before - 2*middle + after
	if curvature >= 0 {
		return 0
	}
	return (before - after) / (2 * curvature)
}

// phasor is the analytic signal of a response within a band, at a time in seconds, with a length of 1.
func (t transform) phasor(response []complex128, weights []float64, seconds float64) complex128 {
	var sum complex128
	for k, z := range t.advanced(response, seconds*t.rate) {
		sum += z * complex(weights[k], 0)
	}
	return cmplx.Rect(1, cmplx.Phase(sum))
}
