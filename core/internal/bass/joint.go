package bass

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	memoryTime = 0.15 // s over which powers are averaged
	glideTime  = 0.02 // s that a gain takes to follow them
	turnShare  = 0.45 // of the cutoff: the middle of the bass, where the turn is 90°
	// The lift keeps its sign until the other would need less than about 0.4 of its size.
	stubborn = 0.5
)

// joint adds two signals. Any fixed sum has a phase at which it cancels, so it
// adds their difference too, with the gain that makes up the lost power. The
// difference is turned by about 90°: as it is, it would cancel one signal alone.
type joint struct {
	law  Law
	turn filter.Turn
	// Running means of the products of the two signals, their sum and the turned difference.
	first, second, cross, difference, overlap float32
	weights, gains                            [2]float32 // of the difference and of the sum
	lift                                      float32    // the gain of the turned difference
	sign                                      float64    // has the sign that lift is heading for
}

func (j *joint) reset() {
	j.turn.Reset()
	*j = joint{law: j.law, turn: j.turn}
}

// add sets a to its sum with b. It overwrites b and spare.
func (j *joint) add(a, b, spare []float32, seconds float64) {
	keep, glide := float32(math.Exp(-seconds/memoryTime)), float32(-math.Expm1(-seconds/glideTime))
	j.first = keep*j.first + vec.Dot(a, a) + vec.Tiny
	j.second = keep*j.second + vec.Dot(b, b) + vec.Tiny
	j.cross = keep*j.cross + vec.Dot(a, b) + vec.Tiny
	total := j.first + j.second

	// With these weights, one source in both signals leaves no difference.
	weights := [2]float32{vec.Sqrt(j.first / total), vec.Sqrt(j.second / total)}
	gains, lost := [2]float32{1, 1}, -2*j.cross
	if j.law == ByPower {
		product := weights[0] * weights[1]
		gains, lost = weights, 2*product*(product*total-j.cross)
	}
	if j.weights == [2]float32{} {
		j.weights, j.gains = weights, gains
	}
	mixRamps(spare, a, b, j.weights[1], weights[1], -j.weights[0], -weights[0])
	j.turn.Apply(spare)
	mixRamps(a, a, b, j.gains[0], gains[0], j.gains[1], gains[1])
	j.weights, j.gains = weights, gains

	j.difference = keep*j.difference + vec.Dot(spare, spare) + vec.Tiny
	j.overlap = keep*j.overlap + vec.Dot(a, spare) + vec.Tiny
	lift := j.lift + glide*(j.liftFor(max(lost, 0), total)-j.lift)
	if vec.Abs(lift) < vec.Floor {
		lift = 0
	}
	mixRamps(a, a, spare, 1, 1, j.lift, lift)
	j.lift = lift
}

// liftFor solves lift² difference + 2 lift overlap = lost, for the smaller root
// unless the two are about equal.
func (j *joint) liftFor(lost, total float32) float32 {
	// Where the difference is next to nothing, the power law stays ready for one at full strength.
	doubt := 1e-4 * total
	if j.law == ByPower {
		lost += doubt
	}
	size, bias := vec.Sqrt(min(lost/(j.difference+doubt), 2)), j.overlap/(j.difference+doubt)
	if vec.Abs(bias) > stubborn*size {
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
