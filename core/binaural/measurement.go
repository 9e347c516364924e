package binaural

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// A head has fallen silent ringingTime after the sound arrives, in seconds, but for
// ringingShare of its energy. What rings on is a room.
const ringingTime, ringingShare = 0.012, 0.005

var errOutOfRange = errors.New("is silent, or has samples that are out of range")

// Measurement is a head's response to a source at one place.
type Measurement struct {
	// X, Y and Z are in metres from the middle of the head: front, left and up.
	X, Y, Z float64
	// Responses are the impulse responses of the left ear and the right one.
	Responses [2][]float32
	// Delays, in frames, come before them.
	Delays [2]float64
}

func (m Measurement) place() r3.Vec { return r3.Vec{X: m.X, Y: m.Y, Z: m.Z} }

// frames is the length of the longer response.
func (m Measurement) frames() int { return max(len(m.Responses[0]), len(m.Responses[1])) }

func checkLength(frames, rate float64) error {
	if frames > LongestResponse*rate {
		return fmt.Errorf("lasts %.6g s, and the limit is %d s", frames/rate, LongestResponse)
	}
	return nil
}

func (m Measurement) check(rate float64) error {
	distance := r3.Norm(m.place())
	if !(distance > 0) || math.IsInf(distance, 0) {
		return errors.New("has no direction")
	}
	for ear, response := range m.Responses {
		energy := vec.Dot(response, response)
		if !(energy > vec.Tiny && energy < 1/vec.Tiny) {
			return errOutOfRange
		}
		if !(math.Abs(m.Delays[ear]) <= LongestResponse*rate) {
			return fmt.Errorf("has a delay of %v frames", m.Delays[ear])
		}
	}
	return nil
}

// delayed copies the responses, the later one behind the difference of their delays.
// The delay that both have is only the way through the air.
func (m Measurement) delayed(rate float64) (ears [2][]float32) {
	common := min(m.Delays[0], m.Delays[1])
	for ear, response := range m.Responses {
		late := int(math.Round(min(m.Delays[ear]-common, ringingTime*rate)))
		ears[ear] = append(make([]float32, late, late+len(response)), response...)
	}
	return ears
}

// selection is the measurements of a set that are used.
type selection struct {
	indices  []int
	farthest float64 // m
	inRoom   bool
}

// selectMeasurements takes those without a fault at the farthest distance.
// In a room, loudspeakers stand at different distances, and all are taken.
func selectMeasurements(rate float64, set []Measurement, faults []error) (s selection) {
	const sameDistance = 0.8 // of the farthest; a set's nearer spheres are at half of it or so
	var ringing float64
	for i, m := range set {
		if faults[i] == nil {
			s.indices = append(s.indices, i)
			s.farthest = max(s.farthest, r3.Norm(m.place()))
			ringing += lateShare(m.Responses, rate)
		}
	}
	s.inRoom = ringing > ringingShare*float64(len(s.indices))
	if !s.inRoom {
		s.indices = slices.DeleteFunc(s.indices, func(i int) bool { return r3.Norm(set[i].place()) < sameDistance*s.farthest })
	}
	return s
}

// lateShare is the share of the ears' energy that comes after ringingTime.
func lateShare(ears [2][]float32, rate float64) float64 {
	var late, all float32
	end := onset(ears) + int(ringingTime*rate)
	for _, ear := range ears {
		rest := ear[min(end, len(ear)):]
		late += vec.Dot(rest, rest)
		all += vec.Dot(ear, ear)
	}
	return float64(late / all)
}
