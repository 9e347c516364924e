package leveller

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

func lufs(x signal.Audio) float64 {
	var m loudness.Meter
	m.SetFormat(signal.Rate, loudness.Weights(core.Layout{Channels: len(x)}))
	m.Add(x)
	return m.Integrated()
}

func at(level float64, x signal.Audio) signal.Audio { return x.Times(math.Pow(10, (level-lufs(x))/20)) }

func talk(level float64, seconds int) signal.Audio {
	return at(level, signal.Speech(seconds*second).Pan(0))
}

func music(level float64, seconds int) signal.Audio {
	return at(level, signal.Music(seconds*second, 1))
}

func levelled(t *testing.T, x signal.Audio, changes ...func(*Config)) signal.Audio {
	t.Helper()
	cfg := DefaultConfig()
	for _, change := range changes {
		change(&cfg)
	}
	l, err := New(cfg, signal.Rate, core.Layout{Channels: len(x)})
	expect.NoError(t, err)
	return x.Through(l, len(x))
}

func limiterOnly(c *Config) { c.Range = 0 }

func onSpeech(c *Config) { c.Anchor = Speech }

// gain is the one from x to y between two times in seconds, in dB.
func gain(x, y signal.Audio, from, to float64) float64 {
	first, end := int(from*second), int(to*second)
	return signal.DB(y.Cut(first, end).Power() / x.Cut(first, end).Power())
}

func TestALouderProgrammeIsDownInASecondAndAQuieterOneUpInFive(t *testing.T) {
	expect.Slow(t)
	for _, step := range []float64{8, 12, 20} {
		y := levelled(t, talk(-33, 10).Then(music(-33+step, 8)).Then(talk(-33, 10)))
		expect.Near(t, "the first programme, LUFS", lufs(y.Cut(5*second, 10*second)), -23, 1.5)
		expect.Near(t, fmt.Sprint("the second second of one that is ", step, " LU louder"), lufs(y.Cut(11*second, 12*second)), -23, 3)
		expect.Near(t, "the quiet one after it", lufs(y.From(23*second)), -23, 2)
	}
}

func TestTheTargetAndTheRangeHoldForAnyLayout(t *testing.T) {
	expect.Slow(t)
	for _, channels := range []int{1, 6, 11} {
		x := at(-30, signal.Noise(channels, 6*second, 1))
		y := levelled(t, x, func(c *Config) { c.Target = -18 })
		expect.Near(t, "LUFS", lufs(y.From(5*second)), -18, 1)
		for c := range x {
			expect.Near(t, "a channel's gain, dB", gain(x.Pick(c), y.Pick(c), 5, 6), gain(x, y, 5, 6), 0.01)
		}
	}
	x := at(-30, signal.Noise(2, 8*second, 1))
	expect.Near(t, "the gain within a range of 4", gain(x, levelled(t, x, func(c *Config) { c.Range = 4 }), 7, 8), 3.65, 0.35)
}

func TestAProgrammeOnTargetKeepsItsDynamics(t *testing.T) {
	expect.Slow(t)
	verse, chorus := music(-25, 4), music(-21, 4)
	for name, x := range map[string]signal.Audio{"talk": talk(-23, 16), "a song": verse.Then(chorus).Then(verse).Then(chorus)} {
		y := levelled(t, x)
		var gains []float64
		for from := 7.0; from < 16; from += 0.5 {
			gains = append(gains, gain(x, y, from, from+0.5))
		}
		expect.AtMost(t, name+": swing of the gain, dB", slices.Max(gains)-slices.Min(gains), 1)
	}
}

func TestABangDoesNotHoldTheProgrammeDown(t *testing.T) {
	expect.Slow(t)
	x := music(-23, 5).Then(at(-8, signal.Noise(2, second/2, 1)).Cut(0, second/5)).Then(music(-23, 4))
	expect.AtLeast(t, "gain two seconds later, dB", gain(x, levelled(t, x), 7.2, 7.7), -3)
}

func TestNeitherHissNorPausesAreLifted(t *testing.T) {
	expect.Slow(t)
	for _, hiss := range []float64{-65, -50, -40} {
		x := talk(-23, 6).Then(at(hiss, signal.Noise(2, 8*second, 1)))
		expect.AtMost(t, fmt.Sprint("gain for hiss at ", hiss, " LUFS, dB"), gain(x, levelled(t, x), 13, 14), 1)
		expect.AtMost(t, "the same from the start", gain(x.From(6*second), levelled(t, x.From(6*second)), 7, 8), 0.01)
	}
	x := talk(-33, 6).Then(at(-65, signal.Noise(2, 11*second, 1)))
	y := levelled(t, x)
	expect.Near(t, "gain in a short pause of a quiet programme, dB", gain(x, y, 8, 9), gain(x, y, 5, 6), 1)
	expect.Near(t, "gain in a long one, dB", gain(x, y, 16, 17), 0, 0.01)
}

func TestTheSpeechAnchorGoesByTheDialogue(t *testing.T) {
	expect.Slow(t)
	x := talk(-30, 8).Then(music(-27, 10))
	y := levelled(t, x, onSpeech)
	expect.Near(t, "the dialogue, LUFS", lufs(y.Cut(4*second, 8*second)), -23, 1.5)
	expect.Near(t, "the gain for louder music after it, dB", gain(x, y, 17, 18), gain(x, y, 7, 8), 1.5)
	expect.Near(t, "music alone, LUFS", lufs(levelled(t, music(-30, 8), onSpeech).From(5*second)), -23, 1.5)
	advertisement := levelled(t, talk(-30, 8).Then(music(-12, 4)), onSpeech).From(9 * second)
	expect.AtMost(t, "far louder music, LUFS", lufs(advertisement), -23+maxAboveDialogue+1.5)
}

func TestTheSpeechAnchorLiftsAQuietLine(t *testing.T) {
	expect.Slow(t)
	pause := signal.Silence(2, second)
	x := talk(-23, 8).Then(pause).Then(talk(-41, 2)).Then(pause).Then(talk(-23, 3))
	y := levelled(t, x, onSpeech)
	expect.AtLeast(t, "gain of the line, dB", gain(x, y, 9.7, 11), 9)
	expect.AtMost(t, "the same with the programme as the anchor", gain(x, levelled(t, x), 9.7, 11), 1)
	expect.Near(t, "gain of the normal talk after it, dB", gain(x, y, 12, 15), 0, 3)
}

// The reference is the sum of sincs that the samples stand for, cut off far away.
func peakBetweenSamples(x signal.Audio) (peak float64) {
	const reach, steps = 48, 8
	for _, plane := range x {
		for step := range steps {
			var taps []float64
			for n := -reach; n <= reach; n++ {
				angle := math.Pi * (float64(n) - float64(step)/steps + 1e-9)
				taps = append(taps, math.Sin(angle)/angle*(0.5+0.5*math.Cos(angle/(reach+1))))
			}
			for first := range len(plane) - len(taps) {
				var sum float64
				for n, tap := range taps {
					sum += tap * float64(plane[first+n])
				}
				peak = max(peak, math.Abs(sum))
			}
		}
	}
	return 20 * math.Log10(peak)
}

func TestTheCeilingHoldsBetweenTheSamples(t *testing.T) {
	const frames = second / 10
	between := signal.Silence(1, frames)
	for n := range between[0] {
		between[0][n] = float32(1.3 * math.Sin(math.Pi/2*float64(n)+math.Pi/4) * math.Sin(math.Pi*float64(n)/frames))
	}
	for name, x := range map[string]signal.Audio{"a tone": between, "a song": signal.Song().Cut(second, second+frames).Times(40)} {
		for _, ceiling := range []float64{-1, -9} {
			y := levelled(t, x, limiterOnly, func(c *Config) { c.Ceiling = ceiling })
			expect.Near(t, name+": true peak, dB", peakBetweenSamples(y), ceiling, 0.15)
		}
	}
	quiet := signal.Noise(2, second, 1)
	expect.Equal(t, "change below the ceiling", levelled(t, quiet, limiterOnly).Distance(quiet), 0)
}

func TestItReportsWhatItDoes(t *testing.T) {
	l, err := New(DefaultConfig(), signal.Rate, core.Stereo)
	expect.NoError(t, err)
	expect.Equal(t, "loudness at first", l.Loudness(), math.Inf(-1))
	tone := signal.Tone(1000, math.Pow(10, -13.0/20), 3*second).Spread(1, 1) // -13 LUFS, by EBU Tech 3341
	tone.Through(l, 2)
	expect.Near(t, "loudness", l.Loudness(), -13, 0.5)
	expect.Near(t, "gain", l.Gain(), -10, 0.8)
	signal.Silence(2, 100).Through(l, 2)
	l.TakePeak()
	signal.Tone(1000, 0.1, second/5).Spread(1, 1).Through(l, 2)
	expect.Near(t, "peak", l.TakePeak(), -30, 1.5)
	expect.Equal(t, "gain reduction", l.GainReduction(), 0)
}

func TestTheLatencyIsAtMost10Milliseconds(t *testing.T) {
	for _, rate := range []int{core.MinRate, 8000, 22050, 32000, 44100, 48000, 88199, core.MaxRate} {
		l, err := New(DefaultConfig(), rate, core.Stereo)
		expect.NoError(t, err)
		expect.AtMost(t, fmt.Sprint("ms at ", rate), 1000*float64(l.Latency())/float64(rate), 10)
	}
}
