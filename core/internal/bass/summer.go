package bass

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	meanTime   = 0.15 // s over which powers are averaged
	glideTime  = 0.02 // s that a gain takes to follow them
	shiftShare = 0.45 // of the cutoff: the middle of the bass, where the phase shift is 90°
	// The makeup keeps its sign until the other would need less than about 0.4 of its size.
	signHysteresis = 0.5
	// differenceFloor, -40 dB of the total power, is added to the difference's wherever that divides.
	differenceFloor = 1e-4
	maxMakeupPower  = 2 // what two signals in opposite phase need
)

// summer adds two signals. Any fixed sum has a phase at which it cancels, so it
// adds their difference too, with the gain that makes up the lost power. The
// difference is shifted by about 90°: as it is, it would cancel one signal alone.
type summer struct {
	law     Law
	shifter filter.Turn
	// Running means of the products of the two signals, their sum and the shifted difference.
	first, second, cross, difference, overlap float32
	weights, gains                            [2]float32 // of the difference and of the sum
	makeup                                    float32    // the gain of the shifted difference
	sign                                      float64    // has the sign that makeup is heading for
}

func (j *summer) reset() {
	j.shifter.Reset()
	*j = summer{law: j.law, shifter: j.shifter}
}

// add sets a to its sum with b. It overwrites b and spare.
func (j *summer) add(a, b, spare []float32, seconds float64) {
	pole := float32(math.Exp(-seconds / meanTime))
	glide := float32(-math.Expm1(-seconds / glideTime))
	j.first = pole*j.first + vec.Dot(a, a) + vec.Tiny
	j.second = pole*j.second + vec.Dot(b, b) + vec.Tiny
	j.cross = pole*j.cross + vec.Dot(a, b) + vec.Tiny
	total := j.first + j.second

	// With these weights, one source in both signals leaves no difference.
	weights := [2]float32{vec.Sqrt(j.first / total), vec.Sqrt(j.second / total)}
	gains := [2]float32{1, 1}
	lost := -2 * j.cross
	if j.law == ByPower {
		product := weights[0] * weights[1]
		gains = weights
		lost = 2 * product * (product*total - j.cross)
	}
	if j.weights == [2]float32{} {
		j.weights, j.gains = weights, gains
	}
	mixRamps(spare, a, b, j.weights[1], weights[1], -j.weights[0], -weights[0])
	j.shifter.Apply(spare)
	mixRamps(a, a, b, j.gains[0], gains[0], j.gains[1], gains[1])
	j.weights, j.gains = weights, gains

	j.difference = pole*j.difference + vec.Dot(spare, spare) + vec.Tiny
	j.overlap = pole*j.overlap + vec.Dot(a, spare) + vec.Tiny
	makeup := j.makeup + glide*(j.makeupFor(max(lost, 0), total)-j.makeup)
	if vec.Abs(makeup) < vec.Floor {
		makeup = 0
	}
	mixRamps(a, a, spare, 1, 1, j.makeup, makeup)
	j.makeup = makeup
}

// makeupFor solves lift² difference + 2 makeup overlap = lost, for the smaller root
// unless the two are about equal.
func (j *summer) makeupFor(lost, total float32) float32 {
	// Where the difference is next to nothing, the power law stays ready for one at full strength.
	floor := differenceFloor * total
	if j.law == ByPower {
		lost += floor
	}
	size := vec.Sqrt(min(lost/(j.difference+floor), maxMakeupPower))
	bias := j.overlap / (j.difference + floor)
	if vec.Abs(bias) > signHysteresis*size {
		j.sign = float64(bias)
	}
	return float32(math.Copysign(math.Hypot(float64(bias), float64(size)), j.sign)) - bias
}

// mixRamps sets dst to a and b, each with a gain that moves in a line from one value to another.
func mixRamps(dst, a, b []float32, fromA, toA, fromB, toB float32) {
	stepA, stepB := (toA-fromA)/float32(len(dst)), (toB-fromB)/float32(len(dst))
	for i := mixRampsLanes(dst, a, b, fromA, stepA, fromB, stepB); i < len(dst); i++ {
		dst[i] = (fromA+stepA*float32(i))*a[i] + (fromB+stepB*float32(i))*b[i]
	}
}
