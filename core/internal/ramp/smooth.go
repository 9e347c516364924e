package ramp

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Smooth follows a setting that arrives in jumps, with a Hann window over the
// means of the latest steps. Regular jumps that are at most half the window
// apart become a straight line. Plain numbers are kept as the real part.
type Smooth struct {
	window []float64
	recent []complex128
	target complex128
	early  []complex128 // what earlier targets add to the mean of each step of the block
	left   int          // steps until it rests
}

// NewSmooth takes the length of its window and of a block, in steps.
func NewSmooth(windowSteps float64, blockSteps int) Smooth {
	steps := max(2, int(math.Round(windowSteps)))
	s := Smooth{window: make([]float64, steps), recent: make([]complex128, steps), early: make([]complex128, blockSteps)}
	for i := range s.window {
		s.window[i] = (1 - math.Cos(2*math.Pi*(float64(i)+0.5)/float64(steps))) / float64(steps)
	}
	return s
}

// Target is where it is going.
func (s *Smooth) Target() complex128 { return s.target }

// Aim sets the target, when some steps of the block have already passed.
func (s *Smooth) Aim(target complex128, passed float64) {
	if target != s.target {
		for i := range s.early {
			s.early[i] += (s.target - target) * complex(min(max(passed-float64(i), 0), 1), 0)
		}
		s.target = target
		s.left = len(s.recent) + len(s.early)
	}
}

// Settle goes to the target at once.
func (s *Smooth) Settle() {
	for i := range s.recent {
		s.recent[i] = s.target
	}
	clear(s.early)
	s.left = 0
}

// Next ends a step, and returns the value there.
func (s *Smooth) Next() (value complex128) {
	if s.left <= 1 {
		if s.left == 1 {
			s.Settle()
		}
		return s.target
	}
	shiftIn(s.recent, s.target+s.early[0])
	shiftIn(s.early, 0)
	s.left--
	for i, weight := range s.window {
		value += s.recent[i] * complex(weight, 0)
	}
	return value
}

// shiftIn drops the first value, and appends another.
func shiftIn(values []complex128, last complex128) {
	copy(values, values[1:])
	values[len(values)-1] = last
}

// SmoothGain is a gain that changes smoothly.
type SmoothGain struct {
	Smooth
	gain float32
}

// Gain is that at the end of the last step.
func (g *SmoothGain) Gain() float32 { return g.gain }

// Settle goes to the target at once.
func (g *SmoothGain) Settle() {
	g.Smooth.Settle()
	g.gain = float32(real(g.target))
}

// Apply scales planes of whole steps.
func (g *SmoothGain) Apply(step int, planes ...[]float32) {
	for at := 0; at < len(planes[0]); at += step {
		from := g.gain
		g.gain = float32(real(g.Next()))
		if from == 1 && g.gain == 1 {
			continue
		}
		for _, plane := range planes {
			vec.Ramp(plane[at:at+step], from, g.gain)
		}
	}
}
