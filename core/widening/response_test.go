package widening

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// tap is one echo of a response: its channel (LL, LR, RL or RR), its frame and its gain.
type tap struct {
	channel, frame int
	gain           float64
}

type taps []tap

// asymmetric reaches into every tier of the convolver.
var asymmetric = taps{{0, 0, 1}, {3, 0, 0.9}, {1, 3, -0.2}, {2, 150, -0.3}, {3, 400, 0.35}, {0, 1100, 0.1}, {1, 2500, 0.05}}

func (all taps) channels() signal.Audio {
	h := signal.Silence(4, all[len(all)-1].frame+1)
	for _, tap := range all {
		h[tap.channel][tap.frame] += float32(tap.gain)
	}
	return h
}

// apply is eq. 3-5, by delaying and adding.
func (all taps) apply(x signal.Audio, amount float64) signal.Audio {
	y := x.Times(1 - amount)
	for _, tap := range all {
		y[tap.channel%2] = y.Pick(tap.channel%2).Plus(amount*tap.gain, x.Pick(tap.channel/2).Delayed(tap.frame))[0]
	}
	return y
}

func responseSystem(t testing.TB, channels signal.Audio, rate int, amount float64) System {
	s := defaultSystem(ModelResponse, amount)
	var err error
	s.Response, err = NewResponse(rate, channels)
	expect.NoError(t, err)
	return s
}

func (all taps) system(t testing.TB, amount float64) System {
	return responseSystem(t, all.channels(), signal.Rate, amount)
}

func TestWidenMixesAResponseWithTheDrySound(t *testing.T) {
	x := signal.Noise(2, 30000, 1)
	for _, h := range []taps{asymmetric, {{0, 7, 1}, {3, 7, 1}, {1, 20000, 0.5}, {2, 20000, 0.5}}} {
		expect.AtMost(t, "largest error", widened(t, x, h.system(t, 0.7)).Distance(h.apply(x, 0.7)), 1e-6)
	}
}

func TestAResponseIsTheSameAtAnotherRate(t *testing.T) {
	for _, rate := range []int{32000, 44100, 96000} {
		s := responseSystem(t, asymmetric.channels(), rate, 1)
		for _, hz := range []float64{300, 3000, 12000} {
			var want [2]complex128
			for _, tap := range asymmetric {
				if tap.channel < 2 {
					want[tap.channel] += cmplx.Rect(tap.gain, -2*math.Pi*hz*float64(tap.frame)/float64(rate))
				}
			}
			direct, cross := measured(t, s, hz)
			expect.AtMost(t, fmt.Sprint("error from ", rate, " at ", hz), cmplx.Abs(direct-want[0])+cmplx.Abs(cross-want[1]), 0.005)
		}
	}
}

func TestAResponseIsUndoneWithoutLatency(t *testing.T) {
	x := signal.Noise(2, second/2, 1)
	for _, amount := range []float64{0.5, 1} {
		y := asymmetric.apply(x, amount).Through(canceller(t, asymmetric.system(t, amount)), 2)
		expect.AtMost(t, fmt.Sprint("error at ", amount, ", dB"), signal.DB(y.Plus(-1, x).Power()/x.Power()), -40)
	}
	echoing := taps{{0, 0, 1}, {3, 0, 1}, {1, 4800, -0.5}, {2, 4800, -0.5}}
	long := signal.Noise(2, second, 1)
	expect.AtLeast(t, "SDR with a late echo", long.SDR(echoing.apply(long, 1).Through(canceller(t, echoing.system(t, 1)), 2)), 40)
	// A device's own delay, and an inverted polarity, are no part of what is undone.
	s := responseSystem(t, signal.Silence(4, 500).Then(asymmetric.channels()), signal.Rate, 1)
	s.Model = ModelAuto
	expect.AtLeast(t, "SDR with a late response", x.SDR(asymmetric.apply(x, 1).Through(canceller(t, s), 2)), 40)
	crossed := taps{{0, 0, 0.3}, {1, 0, 1}, {2, 0, 1}, {3, 0, 0.3}}
	expect.AtLeast(t, "correlation with crossed channels",
		x.Correlation(crossed.apply(x, 1).Through(canceller(t, crossed.system(t, 1)), 2)), 0.999)
}

// The mid signal gets 1 + z^-12, which is zero at 2 kHz and every 4 kHz from there.
func TestAResponseThatIsSingularInPlacesIsUndoneElsewhereWithBoundedGain(t *testing.T) {
	notched := taps{{0, 0, 1}, {3, 0, 1}, {1, 12, 0.5}, {2, 12, 0.5}, {0, 12, 0.5}, {3, 12, 0.5}}
	s := notched.system(t, 1)
	for hz := 1900.0; hz <= 2100; hz += 20 {
		x := signal.Tone(hz, 0.001, second/5).Pan(0)
		expect.AtMost(t, fmt.Sprint("gain at ", hz), signal.DB(x.Through(canceller(t, s), 2).From(second/10).Power()/x.Power()), 30)
	}
	x := signal.Tone(500, 0.1, second/5).Pan(-0.4).Plus(1, signal.Tone(3300, 0.1, second/5).Pan(0.7))
	expect.AtLeast(t, "SDR between the notches",
		imageSDR(x.From(second/10), notched.apply(x, 1).Through(canceller(t, s), 2).From(second/10)), 40)
}

func TestABadResponseIsRefusedWithTheCause(t *testing.T) {
	for want, channels := range map[string]signal.Audio{
		"this has 2": signal.Noise(2, 9, 1), "silent": signal.Silence(4, 9), "over 1 s": signal.Noise(4, second+1, 1),
		"not a number": signal.Noise(4, 9, 1).Times(math.NaN()), "differ in length": append(signal.Noise(3, 9, 1), nil),
	} {
		_, err := NewResponse(signal.Rate, channels)
		expect.Error(t, err, want)
	}
	cfg := DefaultCancelConfig()
	cfg.Model = ModelResponse
	expect.Error(t, cfg.Validate(), "needs the file")
	for _, folded := range []taps{
		{{0, 0, 0.5}, {1, 0, 0.5}, {2, 0, 0.5}, {3, 0, 0.5}}, {{0, 0, 0.5}, {2, 0, 0.5}, {1, 700, 0.5}, {3, 700, 0.5}},
	} {
		cfg.System = folded.system(t, 1)
		expect.Error(t, cfg.Validate(), "cannot be inverted")
		expect.NoError(t, WidenConfig{System: cfg.System}.Validate())
	}
	expect.Error(t, canceller(t, taps{{0, 0, 1}, {3, 0, 1}, {1, 0, -0.5}, {2, 0, -0.5}}.system(t, Blind)).Warning(), "response",
		"cannot be estimated blindly")
}

func TestTheAmountOfAResponseIsFoundBlindly(t *testing.T) {
	x := music().Cut(0, 7*second)
	for name, h := range map[string]taps{
		"asymmetric": asymmetric[:5], "symmetric": {{0, 0, 1}, {3, 0, 1}, {0, 5, 0.3}, {3, 5, 0.3}, {1, 14, -0.6}, {2, 14, -0.6}},
	} {
		s := h.system(t, Blind)
		s.Model = ModelAuto
		c, wide, y := canceller(t, s), h.apply(x, 0.8), signal.Silence(2, x.Frames())
		expect.Equal(t, "allocations", heap.Allocations(func() {
			c.Process(y, wide)
			c.Reset()
			c.Process(y, wide)
		}), 0)
		expect.Equal(t, name+": model", c.Status().Model, ModelResponse)
		expect.Near(t, name+": estimate", c.Status().Amount, 0.8, 0.03)
		expect.AtLeast(t, name+": SDR", x.From(5*second).SDR(y.From(5*second)), 30)
		c.Reset()
		expect.AtMost(t, name+": change to plain music", x.Through(c, 2).Distance(x), 1e-12)
	}
}

func TestAnAmountChangesWithoutAClickAndEndsAsIfItWereGiven(t *testing.T) {
	tone := signal.Tone(30, 0.1, 3*second).Pan(0.6)
	for _, s := range []System{asymmetric.system(t, 0), virtualizerSystem(0)} {
		c, y := canceller(t, s), signal.Silence(2, tone.Frames())
		cfg := c.cfg
		for i, amount := range []float64{0, 0.9, 0.3, 0, 0.6, 0.6} {
			cfg.Amount = amount
			expect.Equal(t, "updated", c.Update(cfg), true)
			c.Process(y.Cut(i*second/2, (i+1)*second/2), tone.Cut(i*second/2, (i+1)*second/2))
		}
		expect.AtMost(t, fmt.Sprint("click of model ", s.Model), y.Click(), 2e-4)
		expect.AtMost(t, "difference in the end",
			y.From(14*second/5).Distance(tone.Through(canceller(t, cfg.System), 2).From(14*second/5)), 1e-5)
	}
}

// behindAllPass is a response with (g + z^-n) / (1 + g z^-n) on all its paths.
func behindAllPass(h signal.Audio) signal.Audio {
	const g, n, echoes = 0.6, 20, 24
	h = h.Then(signal.Silence(len(h), n*echoes))
	sum := h.Times(g)
	for i := range echoes {
		sum = sum.Plus((1-g*g)*math.Pow(-g, float64(i)), h.Delayed(n*(i+1)))
	}
	return sum
}

// The inverse cannot take these away, but must not add them again, which it would for an estimate of 0.99.
func TestADevicesDelayOrAllPassIsNotDoubled(t *testing.T) {
	expect.Slow(t)
	x := music().Cut(0, 6*second)
	for name, delay := range map[string]func(signal.Audio) signal.Audio{
		"delay":    func(a signal.Audio) signal.Audio { return signal.Silence(len(a), 200).Then(a) },
		"all-pass": behindAllPass,
	} {
		h := knownDevices["crossfeed"]
		c := canceller(t, responseSystem(t, delay(h.channels()), signal.Rate, Blind))
		want := delay(x).Cut(0, x.Frames())
		y := h.apply(want, 1).Through(c, 2)
		expect.Equal(t, name+": estimate", c.Status().Amount, 1)
		expect.AtLeast(t, name+": SDR", want.From(5*second).SDR(y.From(5*second)), 35)
	}
}

// Only the side has the all-pass, so the inverse must give it to the mid too. At 1200 Hz, that inverts the mid.
func TestAnInverseThatLeavesAnAllPassFadesInQuickly(t *testing.T) {
	impulse := signal.Audio{{1}}
	side := behindAllPass(impulse)
	mid := impulse.Then(signal.Silence(1, side.Frames()-1))
	direct, cross := mid.Plus(1, side).Times(0.5), mid.Plus(-1, side).Times(0.5)
	s := responseSystem(t, signal.Audio{direct[0], cross[0], cross[0], direct[0]}, signal.Rate, 1)
	inverse, err := NewInverse(canceller(t, s).cfg, signal.Rate)
	expect.NoError(t, err)
	x := signal.Tone(1200, 0.1, 2*second).Pan(0)
	x.Through(inverse, 2)
	inverse.finding = canceller(t, s).Finding() // not through Set, so that it comes at the pace of a Canceller's finding
	y := x.Through(inverse, 2)
	weak := 0
	for at := 0; at < y.Frames(); at += second / 100 {
		if y.Cut(at, at+second/100).Power() < x.Power()/2 {
			weak++
		}
	}
	expect.AtMost(t, "correlation in the end", y.From(second).Correlation(x.From(second)), -0.99)
	expect.AtMost(t, "seconds for which it is over 3 dB down", float64(weak)/100, 0.06)
}
