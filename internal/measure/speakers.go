package measure

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// A loudspeaker is silent if its peak has less than this share of the loudest one's power, which is 25 dB down.
	// Crosstalk between channels, and the reverberation of the slot before, lie below that.
	silentShare = 0.003
	// mostRoomNoise is the share of the loudest peak's power above which noise could hide a loudspeaker: 30 dB down.
	mostRoomNoise = 0.001
	// A subwoofer has less than this share of its power in the main band: 20 dB down.
	subwooferShare = 0.01
	// mostStepError is how far a loudspeaker's two arrivals may be out of step, in seconds: 3 cm.
	mostStepError = 0.0001
)

// Speaker is what the microphone got from one loudspeaker.
type Speaker struct {
	// Silent ones have nothing else. Subwoofers have only an Arrival, as their direct sound cannot be told from the room.
	Silent, Subwoofer bool
	// Arrival is in seconds, and Level in dB. Only the differences between loudspeakers have a meaning.
	Arrival, Level float64
	// Inverted is against most of the others.
	Inverted bool
}

// IsFullRange reports whether it has a Level and a polarity.
func (s Speaker) IsFullRange() bool { return !s.Silent && !s.Subwoofer }

// slotResult is what one slot holds.
type slotResult struct {
	main, bass arrival
	polarity   complex128
}

// Speakers judges a recording of the signal for so many loudspeakers. It may have any offset, level and rate.
func Speakers(recording []float32, rate, count int) ([]Speaker, error) {
	channels := [][]float32{recording}
	clipped, err := countClipped(channels)
	if err != nil {
		return nil, err
	}
	if clipped >= leastClipped {
		return nil, fmt.Errorf("it clips, at %d samples: record at a lower level", clipped)
	}
	start, err := locateSlots(channels, rate, 2*count)
	if err != nil {
		return nil, err
	}
	slots := analyseSlots(channels, rate, 2*count, start, 1)
	speakers, err := classify(slots)
	if err != nil {
		return nil, err
	}
	// Drift also stretches each sweep, which blurs its response. So all is done again, with the recorder's clock.
	clock := 1 + drift(slots, speakers)
	if math.Abs(clock-1) > maxDrift {
		return nil, errOutOfStep
	}
	slots = analyseSlots(channels, rate, 2*count, start, clock)
	speakers, err = classify(slots)
	if err != nil {
		return nil, err
	}
	for i, speaker := range speakers {
		if speaker.IsFullRange() && math.Abs(stepError(slots, i)) > mostStepError {
			return nil, errOutOfStep
		}
	}
	return speakers, nil
}

var errOutOfStep = fmt.Errorf("its sweeps are out of step: it must be of the signal for these loudspeakers, no samples may be lost, "+
	"the microphone must not move, and the clocks may differ by %.0f ppm", 1e6*maxDrift)

// locateSlots returns the time at which the first slot's sweep starts, to within the differences between loudspeakers.
// The strongest sweep could be that of any slot. The right one makes the recording most like its own mirror image.
func locateSlots(recording [][]float32, rate, slots int) (start float64, err error) {
	latestStart := float64(len(recording[0]))/float64(rate) - float64(slots-1)*slotTime - speakerSweepTime
	if latestStart < 0 {
		return 0, fmt.Errorf("it is too short to hold the signal for %d loudspeakers, which lasts %.1f s",
			slots/2, SpeakerSignalLength(slots/2).Seconds())
	}
	match := speakerSweep.match(recording, rate)
	blockTime := float64(match.block) / match.rate
	amplitudeNear := func(seconds float64) float64 {
		first := max(0, int((seconds-arrivalReach)/blockTime))
		end := min(len(match.powers), int((seconds+arrivalReach)/blockTime))
		return math.Sqrt(slices.Max(match.powers[first:max(end, first+1)]))
	}
	strongest := float64(slices.Index(match.powers, slices.Max(match.powers))) * blockTime
	best := 0.0
	for slot := range slots {
		candidate := strongest - float64(slot)*slotTime
		if candidate < -arrivalReach || candidate > latestStart+arrivalReach {
			continue
		}
		var symmetry float64
		for i := range slots / 2 {
			symmetry += min(amplitudeNear(candidate+float64(i)*slotTime), amplitudeNear(candidate+float64(slots-1-i)*slotTime))
		}
		if symmetry > best {
			best, start = symmetry, candidate
		}
	}
	if best == 0 {
		return 0, errors.New("the signal is not in it")
	}
	return start, nil
}

func analyseSlots(recording [][]float32, rate, slots int, start, clock float64) []slotResult {
	const seconds = speakerSweepTime + 2*speakerPause
	// The transform is so long that the sweeps of the next slots do not wrap around into the reach.
	t := newTransform(int((seconds+arrivalReach)*float64(rate)), float64(rate))
	mainWeights, bassWeights, polarityWeights := t.weights(mainBand), t.weights(subwooferBand), t.weights(polarityBand)
	first, end := t.bin(subwooferBand.low), t.bin(min(mainBand.high, 0.45*t.rate))
	results := make([]slotResult, slots)
	for slot := range results {
		// The drift is counted from the middle, so that it moves no slot out of reach that was within it.
		fromMiddle := (float64(slot) - float64(slots-1)/2) * slotTime
		played := playedSweep{sweep: speakerSweep, amplitude: 1, clock: clock}
		played.start = start + float64(slot)*slotTime + fromMiddle*(clock-1)
		response := t.divide(recording, played, speakerPause, seconds, first, end)[0]
		r := &results[slot]
		r.main, r.bass = t.findArrival(response, mainWeights), t.findArrival(response, bassWeights)
		r.polarity = t.phasor(response, polarityWeights, r.main.time)
	}
	return results
}

// slotsOf returns both results of a loudspeaker.
func slotsOf(slots []slotResult, speaker int) (first, second slotResult) {
	return slots[speaker], slots[len(slots)-1-speaker]
}

// stepError is how much later a loudspeaker's second sweep arrives than its first, in seconds, beyond what was expected.
func stepError(slots []slotResult, speaker int) float64 {
	first, second := slotsOf(slots, speaker)
	return second.main.time - first.main.time
}

// drift is how much faster the recorder's clock runs, as a share. The loudspeaker whose sweeps are furthest apart shows it best.
func drift(slots []slotResult, speakers []Speaker) float64 {
	outermost := slices.IndexFunc(speakers, Speaker.IsFullRange)
	return stepError(slots, outermost) / (float64(len(slots)-1-2*outermost) * slotTime)
}

// classify finds at least one loudspeaker of full range, or returns an error.
func classify(slots []slotResult) ([]Speaker, error) {
	var loudest, noise float64
	for i := range len(slots) / 2 {
		first, second := slotsOf(slots, i)
		loudest = max(loudest, min(first.main.peak, second.main.peak))
		noise += (first.main.noise + second.main.noise) / float64(len(slots))
	}
	if !(noise < mostRoomNoise*loudest) {
		return nil, fmt.Errorf("it is too noisy, or the signal is not in it: the noise is %.0f dB below the loudest sweep's response, "+
			"and must be %.0f; play louder", decibels(loudest/noise), -decibels(mostRoomNoise))
	}
	isHeard := func(a arrival) bool { return a.peak > silentShare*loudest && a.peak > leastAboveNoise*a.noise }
	speakers := make([]Speaker, len(slots)/2)
	polarities := make([]complex128, len(speakers))
	for i := range speakers {
		first, second := slotsOf(slots, i)
		switch {
		case isHeard(first.main) && isHeard(second.main) && first.main.peak > subwooferShare*first.bass.peak:
			speakers[i].Arrival = (first.main.time + second.main.time) / 2
			speakers[i].Level = decibels((first.main.energy + second.main.energy) / 2)
			polarities[i] = first.polarity + second.polarity
		case isHeard(first.bass) && isHeard(second.bass):
			speakers[i] = Speaker{Subwoofer: true, Arrival: (first.bass.time + second.bass.time) / 2}
		default:
			speakers[i].Silent = true
		}
	}
	if !slices.ContainsFunc(speakers, Speaker.IsFullRange) {
		return nil, errors.New("nothing but bass is in it")
	}
	markInverted(speakers, polarities)
	return speakers, nil
}

// markInverted goes by the majority, as the microphone's own polarity and the loudspeakers' common phase are unknown.
// Where there is none, it takes the microphone to be right.
func markInverted(speakers []Speaker, polarities []complex128) {
	var doubled complex128 // doubling a phase makes both polarities alike
	for _, polarity := range polarities {
		doubled += polarity * polarity
	}
	axis := cmplx.Sqrt(doubled)
	agreement := func(polarity complex128) float64 { return real(polarity * cmplx.Conj(axis)) }
	var votes float64
	for i, polarity := range polarities {
		if speakers[i].IsFullRange() {
			votes += math.Copysign(1, agreement(polarity))
		}
	}
	if votes < 0 {
		axis = -axis
	}
	for i, polarity := range polarities {
		speakers[i].Inverted = agreement(polarity) < 0
	}
}
