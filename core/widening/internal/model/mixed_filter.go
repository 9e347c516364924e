package model

import "slices"

// shortOrder is the highest order of a filter whose state fits in registers.
const shortOrder = 4

// mixedFilter applies 1 - α + α F to one signal, or its inverse. F's state does not
// depend on α, so α can move at each sample and the inverse stays exact.
type mixedFilter struct {
	b0 float64
	// F is b0 plus a strictly causal part, in transposed direct form II with
	// these coefficients. Each slice ends with a spare zero.
	forward, feedback, state []float64
	identity                 bool
}

func newMixedFilter(f Filter) mixedFilter {
	n := max(len(f.A), shortOrder+1)
	feedback := weightedSum(n, 1, f.A[1:], 0, nil)
	forward := weightedSum(n, 1, f.B[1:], -f.B[0], feedback)
	return mixedFilter{b0: f.B[0], forward: forward, feedback: feedback, state: make([]float64, n+1), identity: slices.Equal(f.A, f.B)}
}

func (s *mixedFilter) reset() { clear(s.state) }

// apply filters x in place while α moves in a line from one value to another.
func (s *mixedFilter) apply(x []float32, from, to float64, inverse bool) {
	if s.identity || from == 0 && to == 0 {
		s.reset()
		return
	}
	if from == to && len(s.forward) == shortOrder+1 {
		s.applyFixed(x, to, inverse)
	} else {
		s.applyRamped(x, from, to, inverse)
	}
	if hasDecayed(s.state) {
		s.reset()
	}
}

// applyFixed is applyRamped for an α that rests, which is several times as fast: the inverse
// is then a filter like any other, and each sample waits for one product only.
func (s *mixedFilter) applyFixed(x []float32, amount float64, inverse bool) {
	forward, feedback := [shortOrder]float64(s.forward), [shortOrder]float64(s.feedback)
	direct := 1 + amount*(s.b0-1)
	if inverse {
		direct, amount = 1/direct, -amount/direct
		for j := range forward {
			feedback[j] -= forward[j] * amount
			forward[j] *= direct
		}
	}
	s0, s1, s2, s3 := s.state[0], s.state[1], s.state[2], s.state[3]
	for i, sample := range x {
		v := float64(sample)
		x[i] = float32(direct*v + amount*s0)
		s0, s1, s2, s3 = s1+forward[0]*v-feedback[0]*s0,
			s2+forward[1]*v-feedback[1]*s0,
			s3+forward[2]*v-feedback[2]*s0,
			forward[3]*v-feedback[3]*s0
	}
	s.state[0], s.state[1], s.state[2], s.state[3] = s0, s1, s2, s3
}

func (s *mixedFilter) applyRamped(x []float32, from, to float64, inverse bool) {
	step := (to - from) / float64(len(x))
	first, forward, feedback := s.state[0], s.forward[0], s.feedback[0]
	for i, sample := range x {
		amount := from + step*float64(i+1)
		direct, original := 1+amount*(s.b0-1), float64(sample)
		if inverse {
			undo := 1 / direct
			original = original*undo - amount*undo*first
			x[i] = float32(original)
		} else {
			x[i] = float32(direct*original + amount*first)
		}
		next := s.state[1] - feedback*first + forward*original
		for j := 1; j < len(s.forward)-1; j++ {
			s.state[j] = s.state[j+1] + s.forward[j]*original - s.feedback[j]*first
		}
		first = next
	}
	s.state[0] = first
}
