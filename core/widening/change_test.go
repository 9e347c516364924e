package widening

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// change is a moment at which the Status of a Canceller named another model, in seconds.
type change struct {
	model     Model
	at, since float64 // when that was, and from when Age said that it held
}

// follow runs a Canceller that has not begun.
func follow(c *Canceller, x signal.Audio) (y signal.Audio, changes []change) {
	const step = second / 50
	y, last := signal.Silence(2, x.Frames()), c.Status().Model
	for at := 0; at < x.Frames(); at += step {
		end := min(at+step, x.Frames())
		c.Process(y.Cut(at, end), x.Cut(at, end))
		if now := c.Status().Model; now != last {
			changes = append(changes, change{model: now, at: float64(end) / second, since: float64(int64(end)-c.Age()) / second})
			last = now
		}
	}
	return y, changes
}

func modelsOf(changes []change) string {
	var models []Model
	for _, c := range changes {
		models = append(models, c.model)
	}
	return fmt.Sprint(models)
}

func TestABreakIsNoticedAndDatedAtBothEnds(t *testing.T) {
	x, advertisement := music().Cut(0, 8*second), signal.Music(3*second, 2)
	for _, s := range oneOfEach {
		what, wide := fmt.Sprint("model ", s.Model, ": "), widened(t, x, s)
		c := blind(t, func(c *CancelConfig) { c.Model = s.Model })
		y, changes := follow(c, wide.Cut(0, 5*second).Then(advertisement).Then(wide.From(5*second)))
		expect.Equal(t, what+"findings", modelsOf(changes), fmt.Sprint([]Model{s.Model, ModelAuto, s.Model}))
		if len(changes) != 3 {
			continue
		}
		for i, truth := range []float64{0, 5, 8} {
			expect.Near(t, what+"time of the change", changes[i].since, truth, 0.35)
		}
		expect.AtMost(t, what+"change to the break after 0.9 s",
			y.Cut(59*second/10, 8*second).Distance(advertisement.From(9*second/10)), 1e-12)
		expect.AtLeast(t, what+"SDR 1 s after the return", x.Cut(6*second, 7*second).SDR(y.Cut(9*second, 10*second)), 20)
	}
}

func TestAReceiverThatGoesBackToAChannelUndoesItsWidenerAtOnce(t *testing.T) {
	x, c := music().Cut(0, 5*second), blind(t)
	first, other := widened(t, x, oneOfEach[2]), widened(t, x, oneOfEach[1])
	first.Through(c, 2)
	c.NewProgramme()
	other.Through(c, 2)
	expect.Equal(t, "the other channel's model", c.Status().Model, ModelDelay)
	c.NewProgramme()
	first.Cut(0, 3*second/2).Through(c, 2)
	expect.Equal(t, "the first channel's model", c.Status().Model, ModelCrosstalk)
}

func TestResetForgetsAFindingThatHasEnded(t *testing.T) {
	x := music().Cut(0, 4*second)
	c, wide := cancellerThatFound(t, oneOfEach[3], x), widened(t, x, oneOfEach[3])
	c.Reset()
	expect.AtMost(t, "difference from a new one", wide.Through(c, 2).Distance(wide.Through(blind(t), 2)), 0)
}

// Spaced microphones before a source at one side score as a widener does.
func TestAnEndedFindingDoesNotReturnForWhatOnlyLooksWidened(t *testing.T) {
	noise := signal.Noise(3, 5*second, 1)
	for _, pan := range []float64{-0.4, 0.4} {
		c := cancellerThatFound(t, oneOfEach[2], music().Cut(0, 4*second))
		signal.Music(2*second, 2).Through(c, 2)
		c.NewProgramme()
		_, changes := follow(c, skewed(0, 3)(noise.Pan(pan).Plus(0.1, noise[1:])))
		expect.Equal(t, fmt.Sprint("findings at ", pan), modelsOf(changes), "[]")
	}
}

func TestAWidenerThatSetsInLateIsDated(t *testing.T) {
	for _, s := range []System{oneOfEach[1], oneOfEach[3]} {
		_, changes := follow(blind(t), signal.Music(4*second, 2).Then(widened(t, music().Cut(0, 4*second), s)))
		expect.Equal(t, "findings", modelsOf(changes), fmt.Sprint([]Model{s.Model}))
		for _, c := range changes {
			expect.Near(t, fmt.Sprint("start of model ", s.Model), c.since, 4, 0.35)
		}
	}
}

func TestAnAssumedFindingHoldsWhereTheSoundFitsIt(t *testing.T) {
	x := music().Cut(0, 4*second)
	for _, s := range oneOfEach {
		what, wide := fmt.Sprint("model ", s.Model, ": "), widened(t, x, s)
		found, c := cancellerThatFound(t, s, x).Finding(), blind(t)
		c.Assume(found)
		y, changes := follow(c, wide)
		expect.Equal(t, what+"changes in widened sound", modelsOf(changes), "[]")
		expect.AtLeast(t, what+"SDR of the first second", x.Cut(0, second).SDR(y.Cut(0, second)), 18)

		c.Reset()
		c.Assume(found)
		_, changes = follow(c, signal.Music(2*second, 2).Then(wide.Cut(0, 2*second)))
		expect.Equal(t, what+"changes after a plain start", modelsOf(changes), fmt.Sprint([]Model{ModelAuto, s.Model}))
		for i, c := range changes {
			expect.Near(t, what+"time of the change", c.since, float64(2*i), 0.35)
		}
	}
}

func TestMonoBeginsNoFindingAndIsLeftAloneByOneThatWouldOnlyChangeItsLevel(t *testing.T) {
	x, speech := music().Cut(0, 5*second), signal.Voice(150, 8*second, 1).Pan(0)
	for _, s := range []System{oneOfEach[0], oneOfEach[2]} {
		c := cancellerThatFound(t, s, x)
		y, changes := follow(c, widened(t, x.Then(speech), s).From(x.Frames()))
		expect.Equal(t, "findings in mono", modelsOf(changes), "[]")
		expect.AtMost(t, "change after 5 s", y.From(5*second).Distance(speech.From(5*second)), 1e-12)
		expect.Equal(t, "transparent", c.Transparent(), true)
		expect.Equal(t, "paused", c.Finding().Paused(), true)
		coded := signal.Audio{speech[0], speech.Plus(0.08, signal.Voice(230, 8*second, 2).Pan(0))[1]} // a side signal of -28 dB
		follow(c, coded.Cut(0, 2*second))
		expect.Equal(t, "paused with a codec's noise", c.Finding().Paused(), true)
		expect.AtLeast(t, "SDR once stereo is back", x.From(2*second).SDR(widened(t, x, s).Through(c, 2).From(2*second)), 20)
	}
}

// This goes at a low rate, as it takes a quarter of an hour.
func TestAnEndedFindingIsForgottenAfterFifteenMinutes(t *testing.T) {
	expect.Slow(t)
	const rate = 8000
	noise := signal.Noise(3, 5*rate, 1)
	x := noise.Pan(0.5).Plus(0.3, noise[1:])
	wide, minute := x.Through(widenerAt(t, oneOfEach[1], rate), 2), signal.Silence(2, 60*rate)
	c := cancellerAt(t, DefaultCancelConfig().System, rate, func(c *CancelConfig) { c.Model = ModelDelay })
	for _, minutes := range []int{5, 25} {
		wide.Then(x).Through(c, 2)
		for range minutes {
			minute.Through(c, 2)
		}
		wide.Cut(0, rate).Through(c, 2)
		expect.Equal(t, fmt.Sprint("back at once after ", minutes, " minutes"), c.Status().Detected, minutes < 15)
	}
}

// The phases are a widener's, but the side signal has not been raised as that widener would.
func TestAnEndedFindingDoesNotReturnWithoutItsLevels(t *testing.T) {
	c := cancellerThatFound(t, oneOfEach[2], music().Cut(0, 4*second))
	signal.Music(2*second, 2).Through(c, 2)
	phaseOnly := onSide(func(hz float64) complex128 {
		return cmplx.Rect(0.3, cmplx.Phase(model.Crosstalk(oneOfEach[2].Crosstalk).At(hz)))
	})
	_, changes := follow(c, phaseOnly.apply(music().Cut(0, 3*second/2)))
	expect.Equal(t, "findings", modelsOf(changes), "[]")
}

// Intensity stereo sends the treble as one signal and a panning, which speaks against any widener.
func TestACodedTrebleDoesNotEndAFinding(t *testing.T) {
	wide := widened(t, music().Cut(0, 6*second), oneOfEach[3])
	low := network(func(hz float64) (direct, cross complex128) { return complex(math.Exp(-math.Pow(hz/2800, 16)), 0), 0 }).apply(wide)
	_, changes := follow(blind(t), low.Plus(1, wide.Plus(-1, low).Pan(0)))
	expect.Equal(t, "findings", modelsOf(changes), fmt.Sprint([]Model{ModelVirtualizer}))
}
