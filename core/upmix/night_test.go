package upmix

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func atNight(amount float64) change { return func(c *Config) { c.NightMode = amount } }

// afterDialogue plays a sentence and then x, and returns what becomes of x.
func afterDialogue(t *testing.T, x signal.Audio, changes ...change) signal.Audio {
	speech, _ := stems()
	return upmixer(t, core.Stereo, changes...)(speech.Pan(0).Then(x)).From(sentenceFrames)
}

func TestNightModeBringsALoudSceneDownByItsAmount(t *testing.T) {
	speech, music := stems()
	loud := music.Times(10)
	full := gainOf(afterDialogue(t, loud, atNight(1)), loud)
	expect.Near(t, "the scene above the speech, dB", 20+full, 3, 4)
	expect.Near(t, "gain at half the amount, dB", gainOf(afterDialogue(t, loud, atNight(0.5)), loud), full/2, 0.5)
	expect.Near(t, "above speech that is raised, dB", gainOf(afterDialogue(t, loud, atNight(1), raised(6)), speech)-6, 3, 4)
}

func TestNightModeLeavesSpeechAndHiss(t *testing.T) {
	expect.Slow(t)
	speech, music := stems()
	for _, level := range []float64{0.2, 1, 6} {
		x := speech.Pan(0).Times(level)
		expect.Near(t, fmt.Sprint("speech times ", level, ": gain, dB"), gainOf(afterDialogue(t, x, atNight(1)), x), 0, 0.5)
	}
	for name, x := range map[string]signal.Audio{"hiss": signal.Noise(2, signal.Rate, 1).Times(0.01), "quiet music": music.Times(0.5)} {
		expect.Near(t, name+": gain, dB", gainOf(afterDialogue(t, x, atNight(1)), x), 0, 0.01)
	}
	y := afterDialogue(t, music.Times(10).Then(speech.Pan(0)), atNight(1)).From(sentenceFrames)
	expect.Near(t, "speech straight after a loud scene: gain, dB", gainOf(y, speech), 0, 1)

	loud := music.Times(3)
	y = afterDialogue(t, loud.Plus(1, speech.Pan(0)), atNight(1))
	expect.AtLeast(t, "speech in a loud scene: against the rest, dB", rise(y, speech.Pan(0), loud), 3)
}

func TestNightModeCatchesABangWhereverItStartsInAHop(t *testing.T) {
	speech, _ := stems()
	const ms = signal.Rate / 1000
	bang := signal.Noise(2, 200*ms, 1)
	bang = bang.Times(10 * math.Sqrt(speech.Power()/bang.Power()))
	for pause := 5000; pause < 5000+1024; pause += 300 {
		y := afterDialogue(t, signal.Silence(2, pause).Then(bang), atNight(1)).From(pause)
		for at := 0; at < y.Frames(); at += 10 * ms {
			expect.AtMost(t, fmt.Sprint("after ", at/ms, " ms: above the speech, dB"), gainOf(y.Cut(at, at+10*ms), speech), 11)
		}
	}
}

func TestNightModeCatchesMusicThatBreaksInOnDialogue(t *testing.T) {
	expect.Slow(t)
	speech, _ := stems()
	for at := 0; at < sentenceFrames; at += signal.Rate / 2 {
		loud := signal.Song().Cut(at, at+signal.Rate/4)
		y := afterDialogue(t, loud.Times(10*math.Sqrt(speech.Power()/loud.Power())), atNight(1))
		expect.AtMost(t, "the first quarter second above the speech, dB", gainOf(y, speech), 9)
	}
}

func TestNightModeMovesAllChannelsTogetherAndDoesNotFollowBeats(t *testing.T) {
	const beat, beats = signal.Rate / 2, 6
	x := signal.Noise(6, beats*beat, 1).Times(0.1)
	for at := 0; at < x.Frames(); at += beat {
		copy(x[rl][at:], signal.Noise(1, beat/4, 2).Times(5)[0])
	}
	y := x.Through(newRemixer(t, core.Surround51, core.Surround51, atNight(1), func(c *Config) { c.Limiter = false }), 6)
	settled := gainOf(y.From(5*beat), x.From(5*beat))
	expect.AtMost(t, "gain, dB", settled, -6)
	for at := 2 * beat; at < x.Frames(); at += beat / 4 {
		for c := range x {
			gain := gainOf(y.Pick(c).Cut(at, at+beat/4), x.Pick(c).Cut(at, at+beat/4))
			expect.Near(t, fmt.Sprint("channel ", c, " at ", at, ": gain, dB"), gain, settled, 0.7)
		}
	}
}

func TestNightModeHoldsForTwoSecondsAndThenReleases(t *testing.T) {
	hiss := signal.Noise(2, 6*second, 1).Times(0.01)
	loud := signal.Noise(2, second, 2).Times(4)
	y := upmixer(t, core.Stereo, atNight(1))(loud.Then(hiss)).From(loud.Frames())
	gainAfter := func(seconds float64) float64 {
		at := int(seconds * second)
		return gainOf(y.Cut(at, at+second/20), hiss.Cut(at, at+second/20))
	}
	held := gainAfter(0.2)
	expect.AtMost(t, "gain just after the scene, dB", held, -9)
	expect.Near(t, "and at the end of the hold", gainAfter(1.9), held, 0.1)
	expect.Near(t, "and a time constant later", gainAfter(5.1), held/math.E, 0.5)
}
