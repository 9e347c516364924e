package loudness_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

// sideGain is a processor that multiplies the side signal.
type sideGain float32

func (g *sideGain) Process(dst, src [][]float32) {
	for i, left := range src[0] {
		more := (float32(*g) - 1) * (left - src[1][i]) / 2
		dst[0][i], dst[1][i] = left+more, src[1][i]-more
	}
}
func (*sideGain) Latency() int        { return 0 }
func (*sideGain) Reset()              {}
func (g *sideGain) Transparent() bool { return *g == 1 }

func keep(gain sideGain) (*loudness.Keeper, *sideGain) {
	return loudness.Keep(&gain, signal.Rate), &gain
}

func TestLoudnessStays(t *testing.T) {
	x := signal.Music(6*second, 1)
	for _, gain := range []sideGain{0.2, 4} {
		k, bare := keep(gain)
		expect.AtLeast(t, "change without the keeper, LU", math.Abs(lufs(x.Through(bare, 2))-lufs(x)), 0.5)
		expect.Near(t, "change, LU", lufs(x.Through(k, 2))-lufs(x), 0, 0.3)
	}
}

func TestASteadyVoiceDoesNotPumpWithABeatAtTheSides(t *testing.T) {
	const beat = second / 2
	voice, x := tone(-26, 8*second), tone(-26, 8*second)
	for i, sample := range signal.Noise(1, x.Frames(), 1)[0] {
		if i%beat < beat/4 {
			x[0][i], x[1][i] = x[0][i]+sample, x[1][i]-sample
		}
	}
	k, _ := keep(4)
	mid := x.Through(k, 2)
	mid = mid.Pick(0).Plus(1, mid.Pick(1)).Times(0.5)
	low, high := math.Inf(1), math.Inf(-1)
	for at := 7 * second; at < 8*second; at += second / 20 {
		gain := signal.DB(mid.Cut(at, at+second/20).Power() / voice.Pick(0).Power())
		low, high = min(low, gain), max(high, gain)
	}
	expect.AtMost(t, "the voice's gain, dB", high, -1)
	expect.AtMost(t, "its swing, dB", high-low, 0.3)
}

// The sound begins with beats, after which a large error is usual, and no sign of a change.
func TestAnExpectedChangeIsFollowedAtOnce(t *testing.T) {
	x := signal.Noise(2, 2*second, 1)
	errorAfter := func(expected bool) float64 {
		k, gain := keep(0.1)
		for range 3 {
			x.Cut(0, second/2).Pick(0, 0).Then(x.Cut(0, second/3).Spread(1, -1)).Through(k, 2)
		}
		x.Then(x).Through(k, 2)
		*gain = 2
		if expected {
			k.ExpectChange()
		}
		return lufs(x.Through(k, 2).From(second)) - lufs(x)
	}
	expect.Near(t, "error in the second second, LU", errorAfter(true), 0, 0.7)
	expect.AtLeast(t, "and where no change was expected", errorAfter(false), 1)
}

// midGain is a processor that multiplies the mid signal. Wideners that subtract the other channel lower it.
type midGain struct{ sideGain }

func (g *midGain) Process(dst, src [][]float32) {
	for i, left := range src[0] {
		more := (float32(g.sideGain) - 1) * (left + src[1][i]) / 2
		dst[0][i], dst[1][i] = left+more, src[1][i]+more
	}
}

func TestSpeechAfterALoudSoundKeepsItsLoudness(t *testing.T) {
	expect.Slow(t)
	speech, noise := signal.Speech(6*second).Pan(0), signal.Noise(2, 5*second, 1)
	for name, c := range map[string]struct {
		before signal.Audio
		gain   sideGain
	}{
		"wide noise; speech would be 5 LU too quiet":          {noise.Spread(1, -1), 0.56},
		"a tone at the sides; speech would be 8 LU too loud":  {signal.Tone(1000, 0.07, 5*second).Spread(1, -1), 2.5},
		"diffuse noise; speech would be under 2 LU too quiet": {noise, 0.7},
	} {
		for _, louder := range []float64{0, 10, 18} {
			before := c.before.Times(math.Pow(10, (lufs(speech)+louder-lufs(c.before))/20))
			y := before.Then(speech).Through(loudness.Keep(&midGain{c.gain}, signal.Rate), 2).From(before.Frames())
			what := fmt.Sprint(name, ", ", louder, " LU louder: ")
			expect.Near(t, what+"error, LU", lufs(y)-lufs(speech), 0, 1)
			expect.Near(t, what+"error of the last 3 s, LU", lufs(y.From(3*second))-lufs(speech.From(3*second)), 0, 1)
		}
	}
}

func TestRoomToneBetweenSentencesIsNotFollowed(t *testing.T) {
	sentence := signal.Speech(3 * second).Pan(0)
	roomTone := signal.Noise(2, 8*second, 1).Times(0.02)
	x := sentence.Then(signal.Silence(2, 2*second)).Then(sentence).Plus(1, roomTone)
	y := x.Through(loudness.Keep(&midGain{0.5}, signal.Rate), 2)
	side := func(a signal.Audio, at int) float64 {
		return a.Pick(0).Plus(-1, a.Pick(1)).Cut(at, at+second/10).Power()
	}
	gainAt := func(at int) float64 { return signal.DB(side(y, at) / side(x, at)) }
	expect.Near(t, "gain at the pause's end, against its start, dB", gainAt(49*second/10)-gainAt(3*second), 0, 0.5)
}

func TestUntouchedSoundStaysBitForBit(t *testing.T) {
	x := signal.Noise(2, second, 1)
	k, gain := keep(1)
	k.Limit = true
	loud := x.Times(100)
	expect.Equal(t, "change before", loud.Through(k, 2).Distance(loud), 0)
	*gain = 4
	expect.AtMost(t, "peak while it works", loud.Through(k, 2).Peak(), 1)
	expect.Equal(t, "transparent while it works", k.Transparent(), false)
	*gain = 1
	x.Through(k, 2)
	expect.Equal(t, "change after", x.Through(k, 2).Distance(x), 0)
	expect.Equal(t, "transparent after", k.Transparent(), true)
}

func TestBufferSizesDoNotMatterAndNothingIsAllocated(t *testing.T) {
	x, y := signal.Noise(2, second/2, 1), signal.Silence(2, second/2)
	k, _ := keep(3)
	want := x.Through(k, 2)
	k.Reset()
	for at := 0; at < x.Frames(); at += 375 {
		k.Process([][]float32{y[0][at : at+375], y[1][at : at+375]}, x.Cut(at, at+375))
	}
	expect.Equal(t, "difference", y.Distance(want), 0)
	expect.Equal(t, "allocations", heap.Allocations(func() {
		for range 3 { // with the half second above, 2 s of one programme
			k.Process(y, x)
		}
	}), 0)
}
