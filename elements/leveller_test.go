package elements

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const toleranceOfR128 = 1 // LU, for live programmes

// loudTone is at -11 LUFS, by EBU Tech 3341.
func loudTone(frames int) signal.Audio {
	return signal.Tone(1000, math.Pow(10, -11.0/20), frames).Spread(1, 1)
}

func TestTheLevellerPostsLoudnessGainAndPeak(t *testing.T) {
	s := open(t, "leveller")
	messages := s.play(loudTone(4 * second)).Messages("element")
	expect.Equal(t, "messages", len(messages), 4)
	for name, want := range map[string]float64{"loudness": -11, "gain": -12, "peak": -23} {
		expect.Near(t, name, number(field(messages[3], name)), want, toleranceOfR128)
	}
	expect.Equal(t, "the property gain", number(s.Get("gain")), number(field(messages[3], "gain")))
}

func TestTheLevellersGainOutlastsASeekAHoleAndNewCaps(t *testing.T) {
	for name, interrupt := range map[string]func(*session){
		"a seek": func(s *session) { s.seek(time.Minute).play(loudTone(500)) },
		"a hole": func(s *session) { s.restart(time.Second).play(loudTone(500)) },
		"mono":   func(s *session) { s.play(loudTone(500).Pick(0)) },
	} {
		s := open(t, "leveller")
		interrupt(s.play(loudTone(3 * second)))
		expect.Near(t, "gain right after "+name, number(s.Get("gain")), -12, toleranceOfR128)
	}
}

func TestTheLevellerLeavesTheChoiceOfALayoutToItsNeighbours(t *testing.T) {
	expect.NoError(t, launch("audiotestsrc num-buffers=9 ! audio/x-raw,channels=2 ! upmix ! leveller"+
		" ! audio/x-raw,channels=4,channel-mask=(bitmask)0x33 ! fakesink"))
}

func TestSurroundThatMeetsAStereoUpmixNamesTheCure(t *testing.T) {
	for _, first := range []string{"widencancel", "stereorepair ! widencancel"} {
		err := launch("audiotestsrc num-buffers=9 ! audio/x-raw,channels=6,channel-mask=(bitmask)0x3f ! wavenc ! wavparse"+
			" ! %s ! upmix layout=stereo ! audio/x-raw,channels=2 ! fakesink", first)
		expect.Contains(t, fmt.Sprint(err), "multichannel=remix")
	}
}
