package measure

import (
	"math"
	"slices"
	"time"
)

// The signal for loudspeakers has a slot with a sweep for each, and then another for each in the reverse order. That symmetry
// shows which slot is whose, even if some are silent. And the mean of a loudspeaker's two arrivals is free of any drift.
const (
	speakerSweepTime = 0.7 // s
	speakerPause     = 0.5 // s, before each sweep and after the last
	slotTime         = speakerSweepTime + speakerPause
)

var speakerSweep = sweep{lowest: 20, highest: 20000, seconds: speakerSweepTime, fadeIn: 0.02}

// SpeakerSlots lists the loudspeaker of each slot of the signal for so many.
func SpeakerSlots(speakers int) []int {
	var slots []int
	for speaker := range speakers {
		slots = append(slots, speaker)
	}
	backward := slices.Clone(slots)
	slices.Reverse(backward)
	return append(slots, backward...)
}

// SpeakerSlot returns what a loudspeaker plays in its slot, with a peak in dB against full scale.
func SpeakerSlot(rate int, level float64) []float32 {
	amplitude := math.Pow(10, level/20)
	slot := make([]float32, int(math.Round(slotTime*float64(rate))))
	for n := range slot {
		slot[n] = float32(amplitude * speakerSweep.at(float64(n)/float64(rate)-speakerPause, 0.495*float64(rate)))
	}
	return slot
}

// SpeakerPause is the silence that ends the signal.
const SpeakerPause = time.Duration(speakerPause * float64(time.Second))

// SpeakerSignalLength is that of the whole signal for some loudspeakers.
func SpeakerSignalLength(speakers int) time.Duration {
	return time.Duration(float64(2*speakers)*slotTime*float64(time.Second)) + SpeakerPause
}
