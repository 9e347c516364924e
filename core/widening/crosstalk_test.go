package widening

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var phantomSettings = Crosstalk{Gain: 0.85, Delay: 0.1065, LowPass: 5772, PhantomGain: 0.85, PhantomDelay: 0.418, PhantomLowPass: 1566}

// measured returns the network that a widener is at one frequency.
func measured(t *testing.T, s System, hz float64) (direct, cross complex128) {
	x := signal.Tone(hz, 0.05, 19200).Spread(1, 0)
	y, in := widened(t, x, s).From(9600), x.From(9600).Phasor(0, hz)
	return y.Phasor(0, hz) / in, y.Phasor(1, hz) / in
}

func TestWidenHasTheSideOverMidOfTextbookNetworks(t *testing.T) {
	const k = 1.5 // 1 + k in the bass: 8 dB
	for name, c := range map[string]struct {
		settings Crosstalk
		want     network
	}{
		"crossfeed": {Crosstalk{Gain: 0.6, Delay: 0.25, LowPass: 2500}, crossfeed(0.6, 0.25, 2500)},
		"full band": {Crosstalk{Gain: 0.5, Delay: 0.51}, crossfeed(0.5, 0.51, math.Inf(1))},
		"recursive": {Crosstalk{Gain: 0.7, Delay: 0.08, LowPass: 5000, HighPass: 250}, recursive(0.7, 0.08, 250, 5000)},
		"steep": {Crosstalk{Gain: 0.6, Delay: 0.3, LowPass: 2000, HighPass: 220, HighPassQ: math.Sqrt2 / 2},
			steep(0.6, 0.3, 220, 2000)},
		"phantom":  {phantomSettings, phantom(12, 50)},
		"shuffler": {Crosstalk{Gain: k / (2 + k), LowPass: 600 * (2 + k) / 2}, shuffle(20*math.Log10(1+k), 600)},
	} {
		for _, hz := range []float64{100, 500, 2000, 6000} {
			direct, cross := measured(t, crosstalkSystem(c.settings), hz)
			a, b := c.want(hz)
			expect.AtMost(t, name+": change to the mid signal", cmplx.Abs(direct+cross-1), 1e-4)
			expect.AtMost(t, fmt.Sprint(name, ": relative error at ", hz), cmplx.Abs((direct-cross)*(a+b)/(a-b)-1), 0.02)
		}
	}
}

func TestTheDefaultsCancelTheCrosstalkOfCloseLoudspeakers(t *testing.T) {
	for _, hz := range []float64{500, 1000, 2000, 4000, 8000} {
		near, far := head(10)(hz)
		nearWide, farWide := head(10).after(func(hz float64) (direct, cross complex128) {
			return measured(t, defaultSystem(ModelCrosstalk, 0.8), hz)
		})(hz)
		expect.AtLeast(t, fmt.Sprint("gain in separation at ", hz), signal.DB(dsp.Power(far/near)/dsp.Power(farWide/nearWide)), 4)
	}
}

func TestAnyCrosstalkIsInvertedExactlyAtAnyRate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	upTo := func(most float64) float64 { return most * min(max(1.4*random.Float64()-0.2, 0), 1) } // often at a limit
	x := signal.Noise(2, 9000, 1).Times(0.5)
	for _, rate := range []int{core.MinRate, 5512, 7350, 44100, 48000, 352800, 384000, core.MaxRate} {
		for range 12 {
			s := crosstalkSystem(Crosstalk{upTo(0.95), upTo(1), upTo(40000), upTo(2000), upTo(0.95), upTo(1), upTo(40000), upTo(0.71)})
			w, c := widenerAt(t, s, rate), cancellerAt(t, s, rate)
			expect.AtMost(t, fmt.Sprint("largest error for ", s.Crosstalk, " at ", rate), x.Through(w, 2).Through(c, 2).Distance(x), 1e-5)
			expect.Equal(t, "settings", c.Status().Crosstalk, s.Crosstalk)
		}
	}
}

func TestCrosstalkSettingsChangeWithoutAClick(t *testing.T) {
	cfg := WidenConfig{System: crosstalkSystem(Crosstalk{})}
	w, err := NewWidener(cfg, signal.Rate)
	expect.NoError(t, err)
	tone := signal.Tone(30, 0.1, second).Pan(0.6)
	y := signal.Silence(2, tone.Frames())
	for i, settings := range []Crosstalk{{}, {Gain: 0.7, Delay: 1}, phantomSettings, {Gain: 0.5, HighPass: 2000}, {}} {
		cfg.Crosstalk = settings
		expect.Equal(t, "updated", w.Update(cfg), true)
		w.Process(y.Cut(i*second/5, (i+1)*second/5), tone.Cut(i*second/5, (i+1)*second/5))
	}
	expect.AtLeast(t, "change to the tone", y.Distance(tone), 0.1)
	expect.AtMost(t, "click", y.Click(), 2e-4)
	expect.AtMost(t, "change in the end", y.From(9*second/10).Distance(tone.From(9*second/10)), 1e-12)
}

func TestImpossibleCrosstalkIsRefused(t *testing.T) {
	for name, c := range map[string]Crosstalk{
		"crosstalk-gain": {Gain: 1}, "crosstalk-delay": {Delay: 1.1}, "crosstalk-lowpass": {LowPass: -1},
		"crosstalk-highpass": {HighPass: math.NaN()},
		"phantom-gain":       {PhantomGain: -0.1}, "phantom-delay": {PhantomDelay: 2}, "phantom-lowpass": {PhantomLowPass: math.Inf(1)},
	} {
		expect.Error(t, WidenConfig{System: crosstalkSystem(c)}.Validate(), name)
	}
}

func TestTextbookWidenersAreUndoneWithinFiveSeconds(t *testing.T) {
	expect.Slow(t)
	x := music().Cut(0, 7*second)
	for _, widener := range append(slices.Clone(textbook),
		treatment{"a long, dull crossfeed", crossfeed(0.5, 0.7, 1200).apply},
		treatment{"a strong canceller", recursive(0.85, 0.12, 400, 9000).apply},
		treatment{"a canceller with a steep high-pass", steep(0.6, 0.3, 220, 2000).apply},
		treatment{"a canceller without filters", recursive(0.71, 0.083, 1e-3, 1e9).apply},
		treatment{"another phantom pair", phantom(7, 35).apply},
	) {
		wide, c := widener.apply(x), blind(t)
		y := wide.Through(c, 2).From(5 * second)
		expect.Equal(t, widener.name+": model", c.Status().Model, ModelCrosstalk)
		expect.AtLeast(t, widener.name+": confidence", c.Status().Confidence, 0.5)
		expect.AtLeast(t, widener.name+": gain, dB", imageSDR(x.From(5*second), y)-imageSDR(x.From(5*second), wide.From(5*second)), 15)
		expect.Near(t, widener.name+": change of loudness, dB", signal.DB(y.Power()/wide.From(5*second).Power()), 0, 1.5)
	}
}

func TestTheSettingsFoundAreThoseOfTheNetwork(t *testing.T) {
	c := blind(t, func(c *CancelConfig) { c.Model = ModelCrosstalk })
	recursive(0.7, 0.08, 250, 5000).apply(music()).Through(c, 2)
	found := c.Status().Crosstalk
	expect.Near(t, "gain", found.Gain, 0.7, 0.03)
	expect.Near(t, "delay", found.Delay, 0.08, 0.002)
	expect.Near(t, "low-pass", found.LowPass, 5000, 400)
	expect.Near(t, "high-pass", found.HighPass, 250, 40)
	expect.Equal(t, "phantom gain", found.PhantomGain, 0)
}

// Only the treble is pan-potted here, and it hardly shows whether the widener has a high-pass.
func TestADiffuseBassWithoutEvidenceIsNotHarmed(t *testing.T) {
	from := func(hz float64, gain complex128) network {
		return func(f float64) (direct, cross complex128) { return gain * cmplx.Pow(1-dull(f, hz), 4), 0 }
	}
	below := network(func(f float64) (direct, cross complex128) { return 30 * cmplx.Pow(dull(f, 150), 2), 0 })
	for seed := range uint64(3) {
		noise := signal.Noise(5, 7*second, seed)
		x := below.apply(noise[:2]).Plus(1, from(5000, 0.2).apply(noise[2:].Pan(0.4))).Plus(0.1, noise[3:]).Times(0.3)
		wide := recursive(0.7, 0.08, 300, 5000).apply(x)
		y := wide.Through(blind(t), 2)
		expect.AtLeast(t, "gain, dB", imageSDR(x.From(5*second), y.From(5*second))-imageSDR(x.From(5*second), wide.From(5*second)), 0)
	}
}

func TestAWidenerThatSetsInLateIsFoundWithinFiveSeconds(t *testing.T) {
	expect.Slow(t)
	for _, widener := range textbook {
		c := blind(t)
		music().Then(widener.apply(music().Cut(0, 5*second))).Through(c, 2)
		expect.Equal(t, widener.name+": detected", c.Status().Detected, true)
	}
}
