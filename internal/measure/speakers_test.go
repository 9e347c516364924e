package measure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// simulatedSpeaker is heard after a delay in seconds, with a gain. A subwoofer plays nothing above 120 Hz.
type simulatedSpeaker struct {
	delay, gain float64
	subwoofer   bool
}

// simulatedRoom records loudspeakers. Its times are in seconds.
type simulatedRoom struct {
	speakers      []simulatedSpeaker
	offset, drift float64
	noise         float64
	reflections   int // of each loudspeaker, at random times from 4 ms on
}

const roomRate = 16000

func (r simulatedRoom) record() []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	recording := make([]float32, int((r.offset+SpeakerSignalLength(len(r.speakers)).Seconds()+0.3)*roomRate))
	for n := range recording {
		recording[n] = float32(r.noise * random.NormFloat64())
	}
	add := func(start, gain, top float64) {
		first := int(start * (1 + r.drift) * roomRate)
		for n := first; n < min(first+roomRate*3/4, len(recording)); n++ {
			recording[n] += float32(0.05 * gain * speakerSweep.at(float64(n)/roomRate/(1+r.drift)-start, top))
		}
	}
	for slot, index := range SpeakerSlots(len(r.speakers)) {
		s := r.speakers[index]
		start := r.offset + speakerPause + float64(slot)*slotTime + s.delay
		top := 0.495 * roomRate
		if s.subwoofer {
			top = 120
		}
		add(start, s.gain, top)
		echoes := rand.New(rand.NewPCG(3, uint64(index)))
		for i := range r.reflections {
			late := 0.004 + 0.3*echoes.Float64()
			gain := 0.5 * math.Exp(-8*late) * echoes.NormFloat64()
			if i == 0 {
				late, gain = 0.006, 1.5 // stronger than the direct sound
			}
			add(start+late, s.gain*gain, top)
		}
	}
	return recording
}

func (r simulatedRoom) measure() ([]Speaker, error) {
	return Speakers(r.record(), roomRate, len(r.speakers))
}

func TestEachLoudspeakerIsFoundByItsDirectSound(t *testing.T) {
	truth := []simulatedSpeaker{
		{}, {delay: 0.0101, gain: -1}, {delay: 0.00533, gain: -0.5}, {delay: 0.03, gain: 1.3}, {delay: 0.02, gain: -0.7},
	}
	found, err := simulatedRoom{speakers: truth, offset: 3.1, drift: 200e-6, noise: 0.002, reflections: 20}.measure()
	expect.NoError(t, err)
	expect.Equal(t, "the first", found[0], Speaker{Silent: true})
	for i := 1; i < len(truth); i++ {
		name := fmt.Sprint("loudspeaker ", i)
		expect.Near(t, name+": delay, s", found[i].Arrival-found[1].Arrival, truth[i].delay-truth[1].delay, 20e-6)
		expect.Near(t, name+": level, dB", found[i].Level-found[1].Level, decibels(truth[i].gain*truth[i].gain), 0.3)
		expect.Equal(t, name+": inverted against the others", found[i].Inverted, truth[i].gain > 0)
	}
}

func TestASubwooferIsOnlyTimed(t *testing.T) {
	truth := []simulatedSpeaker{{delay: 0.01, gain: 1}, {delay: 0.01, gain: -1}, {delay: 0.018, gain: 2, subwoofer: true}, {}}
	found, err := simulatedRoom{speakers: truth, noise: 0.001}.measure()
	expect.NoError(t, err)
	expect.Equal(t, "it is a subwoofer", found[2].Subwoofer, true)
	expect.Near(t, "its delay, s", found[2].Arrival-found[0].Arrival, 0.008, 0.0005)
	expect.Equal(t, "the last is silent", found[3].Silent, true)
	expect.Equal(t, "of two that differ, the negative one is inverted", [2]bool{found[0].Inverted, found[1].Inverted}, [2]bool{false, true})
}

func TestABadRecordingOfLoudspeakersIsRefused(t *testing.T) {
	three := []simulatedSpeaker{{gain: 1}, {gain: 1}, {gain: 1}}
	good := simulatedRoom{speakers: three, offset: 3, noise: 0.001}.record()
	clipped := slices.Clone(good)
	for n, x := range clipped {
		clipped[n] = max(-1, min(30*x, 1))
	}
	middle := len(good) * 2 / 3
	for _, c := range []struct {
		recording []float32
		speakers  int
		want      string
	}{
		{clipped, 3, "it clips"},
		{simulatedRoom{speakers: three, noise: 0.15}.record(), 3, "too noisy"},
		{make([]float32, len(good)), 3, "not in it"},
		{good[:5*roomRate], 3, "too short"},
		{slices.Concat(good[:middle], good[middle+11:]), 3, "out of step"},
		{simulatedRoom{speakers: three, drift: 1000e-6}.record(), 3, "300 ppm"},
	} {
		_, err := Speakers(c.recording, roomRate, c.speakers)
		expect.Error(t, err, c.want)
	}
}
