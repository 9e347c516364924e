package widening

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

func filterSystem(amount float64) System { return defaultSystem(ModelFilter, amount) }

func delaySystem(delay, feedback, crossfeed, dryMix float64) System {
	s := defaultSystem(ModelDelay, 1)
	s.Delay, s.Feedback, s.Crossfeed, s.DryMix = delay, feedback, crossfeed, dryMix
	return s
}

func crosstalkSystem(c Crosstalk) System {
	s := defaultSystem(ModelCrosstalk, 1)
	s.Crosstalk = c
	return s
}

func deviceSystem(t *testing.T, amount float64, h1, h2 string, gain float64) System {
	s := filterSystem(amount)
	var err1, err2 error
	s.H1, err1 = ParseFilter(h1)
	s.H2, err2 = ParseFilter(h2)
	expect.NoError(t, err1)
	expect.NoError(t, err2)
	s.FilterGain = gain
	return s
}

// device has a direct filter, and a cross filter that is a delayed low-pass.
func device(t *testing.T, amount float64) System {
	return deviceSystem(t, amount, "1,0.1/1,-0.05", "0,0,-0.15/1,-0.7", 1.2)
}

func widenerAt(t testing.TB, s System, rate int) *Widener {
	w, err := NewWidener(WidenConfig{System: s}, rate)
	expect.NoError(t, err)
	return w
}

func widened(t testing.TB, x signal.Audio, s System) signal.Audio {
	return x.Through(widenerAt(t, s, signal.Rate), 2)
}

func cancellerAt(t testing.TB, s System, rate int, changes ...func(*CancelConfig)) *Canceller {
	cfg := DefaultCancelConfig()
	cfg.System = s
	for _, change := range changes {
		change(&cfg)
	}
	c, err := NewCanceller(cfg, rate)
	expect.NoError(t, err)
	return c
}

func canceller(t testing.TB, s System, changes ...func(*CancelConfig)) *Canceller {
	return cancellerAt(t, s, signal.Rate, changes...)
}

// Figure 1: each output is (1 - α) of its input and α g of H1 on it and H2 on the other.
func TestWidenFollowsEquations3To5(t *testing.T) {
	const amount = 0.6
	for _, hz := range []float64{200, 3000, 12000} {
		z := cmplx.Rect(1, -2*math.Pi*hz/signal.Rate)
		tangent := math.Tan(math.Pi * 4000 / signal.Rate)
		c := complex((tangent-1)/(tangent+1), 0)
		allPass := (c + z) / (1 + c*z)
		difference := (1 + 0.6*allPass) / (1 - 0.6*allPass)
		for name, want := range map[string]struct {
			system System
			h1, h2 complex128 // times g
		}{
			"built-in": {filterSystem(amount), (1 + difference) / 2, (1 - difference) / 2},
			"device":   {device(t, amount), 1.2 * (1 + 0.1*z) / (1 - 0.05*z), 1.2 * -0.15 * z * z / (1 - 0.7*z)},
		} {
			x := signal.Tone(hz, 0.1, 9600).Spread(1, 0)
			y, in := widened(t, x, want.system).From(4800), x.From(4800).Phasor(0, hz)
			expect.AtMost(t, name+": error in the same channel", cmplx.Abs(y.Phasor(0, hz)/in-(1-amount+amount*want.h1)), 1e-4)
			expect.AtMost(t, name+": error in the other", cmplx.Abs(y.Phasor(1, hz)/in-amount*want.h2), 1e-4)
		}
	}
}

func TestDelayModelIsDelayedCrossfeed(t *testing.T) {
	x := signal.Noise(2, 9600, 1)
	for _, ms := range []int{1, 20, 100} {
		want := x.Times(0.9).Plus(-0.15, x.Pick(1, 0)).Plus(-0.25, x.Pick(1, 0).Delayed(48*ms))
		expect.AtMost(t, "largest error", widened(t, x, delaySystem(float64(ms), 0.25, 0.15, 0.9)).Distance(want), 1e-6)
	}
}

// Eq. 12-14.
func TestAKnownSystemIsInvertedExactly(t *testing.T) {
	x := signal.Music(second/2, 1).Times(0.5)
	for i, s := range []System{
		filterSystem(0.3), filterSystem(1), device(t, 0.8), deviceSystem(t, 1, "1", "-0.5", 1),
		delaySystem(20, 0.3, 0.3, 0.8), delaySystem(1, 0.6, 0.1, 0.8), delaySystem(5, 0.2, 0.8, 0.3),
	} {
		expect.AtMost(t, fmt.Sprint("largest error for system ", i), widened(t, x, s).Through(canceller(t, s), 2).Distance(x), 1e-5)
	}
}

func TestASystemWithoutAStableInverseIsRefused(t *testing.T) {
	cfg := DefaultCancelConfig()
	// The side filter is 1 + 2α/z, whose zero leaves the unit circle at α = 0.5.
	for amount, refused := range map[float64]bool{Blind: true, 0.6: true, 0.4: false} {
		cfg.System = deviceSystem(t, amount, "1,1", "0,-1", 1)
		c, err := NewCanceller(cfg, signal.Rate)
		if refused {
			expect.Error(t, err, "h1 and h2", "no stable inverse from amount 0.5 up", "side")
			continue
		}
		expect.NoError(t, err)
		cfg.Amount = 0.6
		expect.Equal(t, "update to an unstable amount", c.Update(cfg), false)
	}
	cfg.System = delaySystem(20, 0.6, 0.3, 0.8)
	expect.Error(t, cfg.Validate(), "feedback", "no stable inverse")
}

func TestBadFiltersAreRefusedWithTheReason(t *testing.T) {
	for text, want := range map[string]string{
		"1,x/1": `before the slash, entry 2, "x"`, "1/": "after the slash", "1/0,1": "a0", "1/1,-1.5": "unstable",
		"1e300/1e-300": "a million", strings.Repeat("1,", 64) + "1": "more than 64",
	} {
		_, err := ParseFilter(text)
		expect.Error(t, err, want)
	}
	cfg := DefaultWidenConfig()
	cfg.H1 = Filter{[]float64{1}, []float64{1}}
	expect.Error(t, cfg.Validate(), "both or neither")
}

// Whatever ParseFilter accepts must read back as the same filter, and must not grow without bound.
func FuzzParseFilter(f *testing.F) {
	for _, seed := range []string{
		"1", "1,0.1/1,-0.05", " 0, 0,-0.15 / 2,-1.4", "1/1,-1.5", "1/1,-1", "1/0", "NaN", "1/Inf", "1e300/1e-300", "/",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := ParseFilter(text)
		if err != nil {
			return
		}
		list := func(p []float64) string { return strings.ReplaceAll(strings.Trim(fmt.Sprint(p), "[]"), " ", ",") }
		again, err := ParseFilter(list(parsed.B) + "/" + list(parsed.A))
		expect.NoError(t, err)
		expect.Equal(t, "the same when read back", again.equal(parsed), true)

		// With all n poles inside the unit circle, the k-th coefficient is at most n choose k times the first.
		bound, poles := 1.0, len(parsed.A)-1
		for k, a := range parsed.A {
			expect.AtMost(t, fmt.Sprint("|a", k, " / a0|"), math.Abs(a/parsed.A[0]), bound*(1+1e-6))
			bound *= float64(poles-k) / float64(k+1)
		}
		for _, b := range parsed.B {
			expect.AtMost(t, "|b / a0|", math.Abs(b/parsed.A[0]), maxGain)
		}
	})
}

func TestCancellingDoesNotClip(t *testing.T) {
	x := signal.Tone(15000, 0.9, 9600).Spread(1, -1) // the inverse boosts this almost fourfold
	expect.Near(t, "peak", x.Through(canceller(t, filterSystem(1)), 2).Peak(), 0.99, 0.01)
}
