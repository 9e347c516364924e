package widening

import (
	"fmt"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func virtualizerSystem(amount float64) System { return defaultSystem(ModelVirtualizer, amount) }

// The values are left to left and left to right, measured from Android's code at 48 kHz and full strength.
func TestTheVirtualizerHasAndroidsResponse(t *testing.T) {
	for hz, want := range map[float64][2]complex128{
		50: {0.828 + 0.277i, 0.466 - 0.508i}, 200: {1.613 - 0.033i, -0.248 - 0.544i}, 1000: {0.383 + 0.219i, -1.147 + 0.211i},
		4000: {0.242 - 0.183i, -0.698 + 0.544i}, 10000: {1.082 - 0.476i, -0.184 + 0.242i},
	} {
		for _, amount := range []float64{0.5, 1} {
			direct, cross := measured(t, virtualizerSystem(amount), hz)
			expect.AtMost(t, fmt.Sprint("error in the same channel at ", hz),
				cmplx.Abs(direct-complex(1-amount, 0)-dsp.Scale(want[0], amount)), 0.02)
			expect.AtMost(t, fmt.Sprint("error in the other at ", hz), cmplx.Abs(cross-dsp.Scale(want[1], amount)), 0.02)
		}
	}
}

func TestTheVirtualizerIsInvertedExactlyAtAnyRate(t *testing.T) {
	x := signal.Noise(2, 20000, 1).Times(0.5)
	for _, rate := range []int{core.MinRate, 7350, 44100, 96000, core.MaxRate} {
		for _, amount := range []float64{0.3, 1} {
			s := virtualizerSystem(amount)
			expect.AtMost(t, fmt.Sprint("largest error at ", rate),
				x.Through(widenerAt(t, s, rate), 2).Through(cancellerAt(t, s, rate), 2).Distance(x), 1e-5)
		}
	}
}

func TestTheVirtualizerIsFoundAtEveryStrengthAndOnMono(t *testing.T) {
	for _, c := range []struct {
		x      signal.Audio
		amount float64
	}{{music(), 0.35}, {music(), 0.72}, {music(), 1}, {signal.Voice(150, 6*second, 1).Pan(0), 0.6}} {
		x, found := c.x.Cut(0, 6*second), blind(t)
		y := widened(t, x, virtualizerSystem(c.amount)).Through(found, 2)
		expect.Equal(t, "model", found.Status().Model, ModelVirtualizer)
		expect.Near(t, "estimate", found.Status().Amount, c.amount, 0.05)
		expect.AtLeast(t, fmt.Sprint("SDR at ", c.amount), x.From(5*second).SDR(y.From(5*second)), 25)
	}
}

// The Virtualizer never gives mono, and its inverse would add an echo to the side signal.
func TestPlainMonoEndsAFindingOfTheVirtualizer(t *testing.T) {
	c, mono := cancellerThatFound(t, virtualizerSystem(0.8), music().Cut(0, 4*second)), signal.Voice(150, 5*second, 1).Pan(0)
	expect.AtMost(t, "change after 4 s", mono.Through(c, 2).From(4*second).Distance(mono.From(4*second)), 1e-12)
}
