package widening

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestTwoWidenersInARowAreBothUndoneAndReported(t *testing.T) {
	x, echo := music().Cut(0, 10*second), delaySystem(20, 0.3, 0.3, 0.8)
	for _, row := range [][2]System{
		{oneOfEach[2], echo}, {virtualizerSystem(0.7), echo}, {echo, virtualizerSystem(0.7)}, {delaySystem(7, 0.25, 0.15, 0.9), echo},
	} {
		c, what := blind(t), fmt.Sprint("models ", row[0].Model, " and ", row[1].Model)
		y := widened(t, widened(t, x, row[0]), row[1]).Through(c, 2)
		expect.Equal(t, what, 1<<c.Status().Model+1<<c.InnerStatus().Model, 1<<row[0].Model+1<<row[1].Model)
		expect.AtLeast(t, "SDR of "+what, imageSDR(x.From(9*second), y.From(9*second)), 20)
	}
}

func TestACascadeIsReportedInDetectModeAndEndsWithTheProgramme(t *testing.T) {
	wide := widened(t, widened(t, music().Cut(0, 8*second), oneOfEach[2]), oneOfEach[1])
	c := blind(t, func(c *CancelConfig) { c.Mode = Detect })
	expect.AtMost(t, "largest change", wide.Through(c, 2).Distance(wide), 1e-12)
	expect.Equal(t, "both detected", c.InnerStatus().Detected, true)

	cfg, plain := c.cfg, signal.Music(second, 2)
	cfg.Mode = Cancel
	c.Update(cfg)
	c.NewProgramme()
	expect.AtMost(t, "change to the next programme", plain.Through(c, 2).From(second/2).Distance(plain.From(second/2)), 1e-12)
	expect.Equal(t, "still detected", c.Status().Detected || c.InnerStatus().Detected, false)
}

// The search for a second widener pauses after 16 s, for 46 s.
func TestASecondWidenerThatSetsInLateIsFoundAfterThePause(t *testing.T) {
	const rate = 8000 // which makes it quick
	noise := signal.Noise(3, 10*rate, 1)
	x := noise.Pan(0.5).Plus(0.3, noise[1:])
	first, second := widenerAt(t, delaySystem(7, 0.25, 0.15, 0.9), rate), widenerAt(t, oneOfEach[1], rate)
	c := cancellerAt(t, DefaultCancelConfig().System, rate)
	for range 3 {
		x.Through(second, 2).Through(c, 2)
	}
	expect.Equal(t, "a second widener before there is one", c.InnerStatus().Detected, false)
	for range 8 {
		x.Through(first, 2).Through(second, 2).Through(c, 2)
	}
	expect.Near(t, "delay of the outer widener", c.Status().Delay, 20, 1e-9)
	expect.Near(t, "delay of the inner one", c.InnerStatus().Delay, 7, 1e-9)
}
