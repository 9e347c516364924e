package widening

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/decision"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// cancellerThatFound returns a Canceller that has found a system in some sound.
func cancellerThatFound(t *testing.T, s System, x signal.Audio) *Canceller {
	c := blind(t)
	widened(t, x, s).Through(c, 2)
	expect.Equal(t, "model", c.Status().Model, s.Model)
	return c
}

func TestAPlainProgrammeIsLeftAloneAfterHalfASecond(t *testing.T) {
	expect.Slow(t)
	first, plain := music().Cut(0, 4*second+123), signal.Music(3*second, 2)
	for _, s := range oneOfEach {
		for name, next := range map[string]signal.Audio{
			"music": plain, "music that is limited": plain.Times(30), "mono": plain.Pan(0),
			"music after silence": signal.Silence(2, second).Then(plain),
		} {
			c := cancellerThatFound(t, s, first)
			c.NewProgramme()
			y := next.Through(c, 2)
			expect.AtMost(t, fmt.Sprint("change to ", name, " by model ", s.Model), y.From(second/2).Distance(next.From(second/2)), 1e-12)
			expect.Equal(t, "detected", c.Status().Detected, false)
		}
	}
}

// A tick lasts longest at 44.1 kHz and its multiples.
func TestLettingGoTakesUnderHalfASecondAtTheSlowestTick(t *testing.T) {
	expect.AtMost(t, "seconds", (1+decision.ConfirmTicks+fadeTicks)*dsp.TickLength/44100.0, 0.5)
}

func TestLettingGoAtANewProgrammeMakesNoClick(t *testing.T) {
	tone := signal.Tone(30, 0.1, second).Pan(0.6)
	for _, s := range oneOfEach {
		// A frame has just been tested, so the finding lasts for another third of a second.
		c := cancellerThatFound(t, s, music().Cut(0, 12*analysis.LongFrame+(analysis.FrameLateness+1)*dsp.TickLength))
		c.NewProgramme()
		y := tone.Through(c, 2).From(second / 4) // once the music has rung out
		expect.AtLeast(t, "change to the tone", y.Distance(tone.From(second/4)), 0.005)
		expect.AtMost(t, fmt.Sprint("click of model ", s.Model), y.From(second/12).Click(), 1e-4)
	}
}

func TestAProgrammeThatConfirmsTheFindingGoesOnAsOne(t *testing.T) {
	const cut = 4*second + 123
	for _, s := range oneOfEach {
		wide, c := widened(t, music().Cut(0, 6*second), s), blind(t)
		first := wide.Cut(0, cut).Through(c, 2)
		c.NewProgramme()
		parts := first.Then(wide.From(cut).Through(c, 2))
		expect.AtMost(t, fmt.Sprint("difference for model ", s.Model), parts.Distance(wide.Through(blind(t), 2)), 1e-6)
	}
}

func TestEvidenceDoesNotCarryIntoANewProgramme(t *testing.T) {
	plain := signal.Noise(2, 3*second, 1)
	for _, s := range oneOfEach {
		c := blind(t)
		widened(t, music().Cut(0, 15*second/10), s).Through(c, 2) // just short of a finding
		expect.Equal(t, "detected", c.Status().Detected, false)
		c.NewProgramme()
		expect.AtMost(t, fmt.Sprint("change by model ", s.Model), plain.Through(c, 2).Distance(plain), 1e-12)
	}
}

func TestANewProgrammeKeepsSettingsThatWereGiven(t *testing.T) {
	x := music().Cut(0, second)
	for _, s := range oneOfEach {
		c := canceller(t, s)
		c.NewProgramme()
		expect.AtMost(t, "largest error", widened(t, x, s).Through(c, 2).Distance(x), 1e-5)
	}
}
