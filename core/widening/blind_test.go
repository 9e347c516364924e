package widening

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var music = sync.OnceValue(func() signal.Audio { return signal.Music(12*second, 1) })

var oneOfEach = []System{filterSystem(0.8), delaySystem(20, 0.3, 0.3, 0.8), defaultSystem(ModelCrosstalk, 1), virtualizerSystem(0.8)}

func blind(t testing.TB, changes ...func(*CancelConfig)) *Canceller {
	return canceller(t, DefaultCancelConfig().System, changes...)
}

// noiseModel is eq. 15-16 with β = 0.8.
func noiseModel(frames int) signal.Audio {
	n := signal.Noise(2, frames, 1)
	return n.Times(0.8).Plus(0.2, n.Pick(1, 0))
}

func TestSlopeConvergesForTheAmountsOfFigure9(t *testing.T) {
	x := noiseModel(10 * second)
	for _, amount := range []float64{0, 0.2, 0.4, 0.6, 0.8, 1} {
		c := blind(t, func(c *CancelConfig) { c.Model, c.Estimator = ModelFilter, Slope })
		y := widened(t, x, filterSystem(amount)).Through(c, 2)
		expect.Near(t, "estimate", c.Status().Amount, amount, 0.03)
		expect.AtLeast(t, fmt.Sprint("SDR at ", amount), x.From(8*second).SDR(y.From(8*second)), 30)
	}
}

func TestCoherenceSettlesWithinFiveSeconds(t *testing.T) {
	expect.Slow(t)
	x := music().Cut(0, 7*second)
	for _, s := range []System{filterSystem(0.4), filterSystem(0.7), filterSystem(1), device(t, 0.8)} {
		unknown := s
		unknown.Model, unknown.Amount = ModelAuto, Blind
		c := canceller(t, unknown)
		y := widened(t, x, s).Through(c, 2)
		expect.Equal(t, "model", c.Status().Model, ModelFilter)
		expect.Near(t, "estimate", c.Status().Amount, s.Amount, 0.04)
		expect.AtLeast(t, "confidence", c.Status().Confidence, 0.5)
		expect.AtLeast(t, "SDR", x.From(5*second).SDR(y.From(5*second)), 28)
	}
}

func TestDelayAndDepthsAreFoundWithinFiveSeconds(t *testing.T) {
	x := music().Cut(0, 7*second)
	for _, s := range []System{
		delaySystem(1, 0.3, 0.3, 0.8), delaySystem(7, 0.25, 0.15, 0.9), delaySystem(20, 0.3, 0.3, 0.8), delaySystem(100, 0.3, 0.3, 0.8),
	} {
		c, wide := blind(t), widened(t, x, s)
		y, found := wide.Through(c, 2).From(5*second), c.Status()
		expect.Equal(t, "model", found.Model, ModelDelay)
		expect.Near(t, "delay", found.Delay, s.Delay, 1e-9)
		expect.Near(t, "feedback", found.Feedback, s.Feedback/s.DryMix, 0.04)
		expect.Near(t, "crossfeed", found.Crossfeed, s.Crossfeed/s.DryMix, 0.08)
		expect.AtLeast(t, fmt.Sprint("SDR at ", s.Delay), x.From(5*second).SDR(y), 22)
		expect.Near(t, "change of loudness, dB", signal.DB(y.Power()/wide.From(5*second).Power()), 0, 2)
	}
}

func TestEveryModelIsFoundAtOtherRates(t *testing.T) {
	for _, rate := range []int{core.MinRate, 5512, 7350, 8000, 32000, 44100, 96000, 352800, core.MaxRate} {
		if rate > 44100 && testing.Short() {
			break
		}
		settled := 4 * rate
		if rate < 8000 {
			settled *= 2 // there are few bands to give evidence
		}
		noise := signal.Noise(3, settled+rate, 1)
		x := noise.Pan(0.5).Plus(0.3, noise[1:])
		dulled := crosstalkSystem(Crosstalk{Gain: 0.6, Delay: max(0.25, 3000/float64(rate)), LowPass: min(2500, float64(rate)/8)})
		for _, s := range []System{filterSystem(0.8), delaySystem(20, 0.3, 0.3, 0.8), dulled, virtualizerSystem(0.8)} {
			y := x.Through(widenerAt(t, s, rate), 2).Through(cancellerAt(t, DefaultCancelConfig().System, rate), 2)
			least := 25.0
			if s.Model == ModelVirtualizer {
				least = 20
			}
			expect.AtLeast(t, fmt.Sprint("SDR of model ", s.Model, " at ", rate), x.From(settled).SDR(y.From(settled)), least)
		}
	}
}

func TestUnwidenedSoundIsLeftBitForBit(t *testing.T) {
	expect.Slow(t)
	x := music()
	voice, noise := signal.Voice(220, x.Frames(), 5), signal.Noise(2, x.Frames(), 1)
	spaced := func(a signal.Audio, gain float64, lag int) signal.Audio {
		return signal.Audio{a[0], a.Delayed(lag).Times(gain)[0]}
	}
	midEcho := x.Plus(-0.45, x.Pick(1, 0).Delayed(1024)).Plus(-0.39, x.Plus(-1, x.Pick(1, 0)).Times(0.5).Delayed(1024))
	square := signal.Tone(110, 1, x.Frames())
	for i, v := range square[0] {
		square[0][i] = float32(math.Copysign(0.1, float64(v)))
	}
	for name, x := range map[string]signal.Audio{
		"music":                    x,
		"silence":                  signal.Silence(2, x.Frames()),
		"mono":                     voice.Pan(0),
		"a dead channel":           voice.Pan(1),
		"opposite channels":        voice.Spread(1, -1),
		"diffuse noise":            noise,
		"a distant orchestra":      voice.Reverb().Plus(0.3, spaced(voice, 1, 40)),
		"spaced microphones":       spaced(noise, 1, 30),
		"near microphones":         spaced(noise, 0.6, 3),
		"a skewed tape head":       spaced(noise, 1, 1),
		"a Haas widener":           spaced(voice, -1, 700),
		"an echo in the mid alone": midEcho,
		"a side gain":              x.Plus(-0.5, x.Pick(1, 0)),
		"an echo":                  x.Plus(0.5, x.Delayed(960)),
		"an inverted echo":         x.Plus(-0.5, x.Delayed(960)),
		"a ping-pong echo":         x.Plus(0.5, x.Pick(1, 0).Delayed(4000)),
		"tones out of phase":       spaced(signal.Tone(1000, 0.3, x.Frames()), 0.7, 44),
		"a square wave, doubled":   spaced(square, 0.8, 100).Plus(0.01, noise),
	} {
		expectUntouched(t, name, x)
	}
}

func expectUntouched(t *testing.T, name string, x signal.Audio) {
	t.Helper()
	c := blind(t)
	expect.AtMost(t, name+": largest change", x.Through(c, 2).Distance(x), 1e-12)
	expect.Equal(t, name+": transparent", c.Transparent(), true)
}

// A mix that leans to one side is the hard case: most of these then turn side
// against mid just as a widener does.
func TestWhatOnlyLooksWidenedIsLeftBitForBit(t *testing.T) {
	expect.Slow(t)
	noise := signal.Noise(3, 6*second, 1)
	for name, x := range map[string]signal.Audio{
		"music": music().Cut(0, 6*second), "a lopsided mix": noise.Pan(-0.3).Plus(0.1, noise[1:]),
	} {
		for _, k := range unwidenedEffects {
			expectUntouched(t, k.name+" of "+name, k.apply(x))
		}
	}
}

func TestFindingAndFollowingAllocateNothing(t *testing.T) {
	x, c := music().Cut(0, 4*second), blind(t)
	out := signal.Silence(2, x.Frames())
	for _, s := range oneOfEach {
		c.Reset()
		wide := widened(t, x, s)
		allocations := heap.Allocations(func() {
			for range 3 { // the later programmes begin with a finding to forget
				c.NewProgramme()
				c.Process(out, x)
				c.Process(out, wide)
			}
		})
		expect.Equal(t, "allocations", allocations, 0)
		expect.Equal(t, "model", c.Status().Model, s.Model)
	}
}

func TestTheFindingHoldsThroughSilenceAndMonoAndEndsWithTheProgramme(t *testing.T) {
	expect.Slow(t)
	x := music()
	for _, s := range oneOfEach {
		for name, next := range map[string]signal.Audio{"music": signal.Music(8*second, 2), "diffuse noise": signal.Noise(2, 8*second, 1)} {
			c := blind(t)
			widened(t, x, s).Through(c, 2)
			before := c.Status()
			hiss := signal.Noise(2, 20*second, 2).Times(5e-4)
			hiss.Through(c, 2)
			widened(t, signal.Noise(1, 20*second, 3).Pan(0), s).Plus(1, hiss).Through(c, 2)
			expect.Equal(t, "model after silence and mono", c.Status().Model, s.Model)
			expect.Near(t, "estimate after them", c.Status().Amount, before.Amount, 0.03)

			y := next.Through(c, 2)
			expect.Equal(t, "detected in "+name, c.Status().Detected, false)
			expect.AtMost(t, fmt.Sprint("change to ", name, " after 7 s, by model ", s.Model),
				y.From(7*second).Distance(next.From(7*second)), 1e-12)
		}
	}
}

func TestOneWidenerGivesWayToAnother(t *testing.T) {
	expect.Slow(t)
	x, c := music(), blind(t)
	for _, s := range []System{
		filterSystem(1), filterSystem(0.5), delaySystem(20, 0.3, 0.3, 0.8), delaySystem(45, 0.4, 0.1, 1),
		oneOfEach[2], crosstalkSystem(Crosstalk{Gain: 0.5, Delay: 0.3, LowPass: 2000}), filterSystem(0.8),
	} {
		y := widened(t, x, s).Through(c, 2)
		expect.AtLeast(t, fmt.Sprint("SDR after 10 s of ", s), x.From(10*second).SDR(y.From(10*second)), 22)
	}
}

// A click would hide in music, so a second engine makes the same moves on a low tone.
func TestFindingAndLettingGoMakeNoClick(t *testing.T) {
	x, tone := music().Cut(0, 6*second), signal.Tone(30, 0.1, 12*second).Pan(0.6)
	for _, s := range oneOfEach {
		programme, c := widened(t, x, s).Then(x), blind(t)
		shadow := newEngine(signal.Rate, c.cfg.models(signal.Rate).newLayer(true))
		shadow.nextPlan = func() plan { return c.engine.plan }
		y := signal.Silence(2, tone.Frames())
		for at := 0; at+dsp.TickLength <= tone.Frames(); at += dsp.TickLength {
			programme.Cut(at, at+dsp.TickLength).Through(c, 2)
			shadow.process(y.Cut(at, at+dsp.TickLength), tone.Cut(at, at+dsp.TickLength))
		}
		y = y.Cut(0, tone.Frames()-dsp.TickLength)
		expect.AtLeast(t, "change to the tone", y.Distance(tone), 0.01)
		expect.AtMost(t, "click", y.Click(), 1e-4)
	}
}

func TestDetectModeReportsAndLeavesTheAudioAlone(t *testing.T) {
	c, wide := blind(t, func(c *CancelConfig) { c.Mode = Detect }), widened(t, music(), filterSystem(0.8))
	expect.AtMost(t, "largest change", wide.Through(c, 2).Distance(wide), 1e-12)
	expect.Near(t, "estimate", c.Status().Amount, 0.8, 0.04)
}

func TestAPlainSideGainGivesAWarningAndIsLeftAlone(t *testing.T) {
	c, wide := canceller(t, deviceSystem(t, Blind, "1", "-0.5", 1)), widened(t, music(), deviceSystem(t, 1, "1", "-0.5", 1))
	expect.Error(t, c.Warning(), "cannot be estimated blindly")
	expect.AtMost(t, "largest change", wide.Through(c, 2).Distance(wide), 1e-12)
}
