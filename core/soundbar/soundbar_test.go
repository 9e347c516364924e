package soundbar

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// The channels of 5.1.
const fl, fr, fc, lfe, rl, rr = 0, 1, 2, 3, 4, 5

var five = []float64{0.45, 0.2, 0, -0.2, -0.45}

func withDrivers(drivers ...float64) Config {
	cfg := DefaultConfig()
	cfg.Drivers = drivers
	return cfg
}

func play(t *testing.T, cfg Config, x signal.Audio) signal.Audio {
	t.Helper()
	r, err := New(cfg, signal.Rate, core.Layout{Channels: len(x)})
	expect.NoError(t, err)
	return x.Through(r, cfg.Layout().Channels)
}

// only puts a signal in one channel of 5.1.
func only(channel int, x signal.Audio) signal.Audio {
	surround := signal.Silence(6, x.Frames())
	surround[channel] = x[0]
	return surround
}

// responses are each output's to one channel, as a function of frequency.
func responses(t *testing.T, cfg Config, channel int) func(hz float64) []complex128 {
	click := signal.Silence(1, 2048)
	click[0][512] = 0.05
	y := play(t, cfg, only(channel, click))
	return func(hz float64) (feeds []complex128) {
		for output := range y {
			feeds = append(feeds, y.Phasor(output, hz)/click.Phasor(0, hz))
		}
		return feeds
	}
}

// In the bass, a sphere of radius a makes the ears 3 a/c sin θ apart in time, and alike in level.
func TestTheEarsGetTheLoudspeakersTimeDifference(t *testing.T) {
	const radius, speed, hz = 0.0875, 343.0, 450
	lag := func(angle float64) float64 { return 3 * radius / speed * math.Sin(angle) }
	for _, drivers := range [][]float64{{0.4, -0.4}, five, {-0.3, 0.5}, {0.6, 0.1, -0.4}} {
		for channel, degrees := range map[int]float64{fl: 30, fr: -30, rl: 110, rr: -110} {
			var left, right complex128
			for i, feed := range responses(t, withDrivers(drivers...), channel)(hz) {
				way, half := math.Hypot(drivers[i], 2.5), lag(math.Atan2(drivers[i], 2.5))/2
				left += feed * cmplx.Rect(1/way, -2*math.Pi*hz*(way/speed-half))
				right += feed * cmplx.Rect(1/way, -2*math.Pi*hz*(way/speed+half))
			}
			got := cmplx.Phase(left/right) / (2 * math.Pi * hz)
			expect.Near(t, fmt.Sprint(drivers, " for ", degrees, " degrees, µs"), 1e6*got, 1e6*lag(degrees*math.Pi/180), 150)
		}
	}
}

func TestTheBoostIsBoundedAndTheEndsOfTheBandArePanned(t *testing.T) {
	expect.Slow(t)
	var crowded []float64
	for i := range MaxDrivers {
		crowded = append(crowded, 0.31-0.02*float64(i))
	}
	for _, drivers := range [][]float64{{0.4, -0.4}, {0.01, -0.01}, {2, 1.9}, five, crowded} {
		for _, channel := range []int{fl, fc, rl} {
			feeds := responses(t, withDrivers(drivers...), channel)
			for hz := 20.0; hz < 20000; hz *= 1.07 {
				expect.AtMost(t, fmt.Sprint(drivers, ": boost, dB"), signal.DB(powerOf(feeds(hz))), 10)
			}
		}
	}
	feeds := responses(t, withDrivers(five...), fl)
	for _, hz := range []float64{30, 12000} {
		expect.AtLeast(t, fmt.Sprint("share of the left driver at ", hz, " Hz"), squared(feeds(hz)[0])/powerOf(feeds(hz)), 0.85)
		expect.Near(t, "gain, dB", signal.DB(powerOf(feeds(hz))), 0, 2)
	}
}

func TestTheCentreIsNeverCancelled(t *testing.T) {
	voice := signal.Noise(1, 4000, 1)
	y := play(t, withDrivers(five...), only(fc, voice))
	expect.AtMost(t, "difference from the middle driver alone", y.Distance(voice.Spread(0, 0, 1, 0, 0)), 1e-5)
	y = play(t, withDrivers(0.5, 0.15, -0.15, -0.5), voice)
	expect.AtMost(t, "without one, difference from the inner two alike", y.Distance(y.Pick(1).Spread(0, 1, 1, 0)), 1e-6)
}

func TestStrengthBlendsFromAPlainDownmix(t *testing.T) {
	x, half := signal.Noise(6, 4000, 1), math.Sqrt2/2
	clear(x[lfe])
	at := func(strength float64) signal.Audio {
		cfg := withDrivers(-0.4, 0.4)
		cfg.Strength = strength
		return play(t, cfg, x)
	}
	plain := x.Pick(fr, fl).Plus(half, x.Pick(fc, fc)).Plus(half, x.Pick(rr, rl))
	expect.AtMost(t, "at 0, difference from ITU-R BS.775", at(0).Distance(plain), 1e-6)
	expect.AtMost(t, "at a half, difference from the mean", at(0.5).Distance(plain.Plus(1, at(1)).Times(0.5)), 1e-6)
}

func TestTheBassGoesToTheSubwooferOrIsKeptFromTheDrivers(t *testing.T) {
	tone := signal.Tone(40, 0.1, signal.Rate/2)
	gain := func(y signal.Audio) float64 {
		return signal.DB(y.From(signal.Rate/4).Power() / tone.From(signal.Rate/4).Power())
	}
	cfg := withDrivers(five...)
	expect.Near(t, "LFE in the drivers by default, dB", gain(play(t, cfg, only(lfe, tone)).Pick(0, 2, 4)), signal.DB(1.0/3), 1.5)
	cfg.LFECutoff = 120
	expect.AtMost(t, "in protected drivers, dB", gain(play(t, cfg, only(fl, tone))), -35)
	cfg.LFECutoff, cfg.Subwoofer = 0, true
	for _, channel := range []int{fl, lfe, rr} {
		y := play(t, cfg, only(channel, tone))
		expect.Near(t, "in the subwoofer, dB", gain(y[5:]), 0, 0.5)
		expect.AtMost(t, "in the drivers, dB", gain(y[:5]), -35)
	}
	// The two sides of a Linkwitz-Riley crossover add up to one only if they are in time.
	tone = signal.Tone(120, 0.1, signal.Rate/2)
	y := play(t, cfg, only(fc, tone))
	expect.Near(t, "both together at the crossover, dB", gain(y.Pick(2).Plus(1, y.Pick(5))), 0, 0.2)
}

func TestAnUpmixersCopyOfTheBassIsNotPlayedTwice(t *testing.T) {
	tone := signal.Tone(40, 0.1, signal.Rate).Pan(0)
	u, err := upmix.New(upmix.DefaultConfig(), signal.Rate, core.Stereo, core.Surround51)
	expect.NoError(t, err)
	cfg := withDrivers(five...)
	cfg.Subwoofer = true
	y := play(t, cfg, tone.Through(u, 6)).Cut(signal.Rate/2, 3*signal.Rate/4)
	expect.Near(t, "the subwoofer against the input, dB", signal.DB(y[5:].Power()/tone.Cut(0, signal.Rate/4).Power()), 0, 0.5)
}

func TestWrongDriversAreRefusedWithTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"0.4": "needs 2 to 32", "0.4;-0.4": "is not a number", "0.4,,-0.4": "entry 2", "left,right": "is not a number",
		"0.4,0,0.4001": "entry 3, 0.4001, coincides with entry 1", "40,-40": "is not from -2 to 2 m", "0.4,NaN": "is not a number",
		strings.Repeat("0,", MaxDrivers) + "1": "has 33",
	} {
		_, err := ParseDrivers(text)
		expect.Error(t, err, "drivers", cause)
	}
	_, err := New(DefaultConfig(), signal.Rate, core.Layout{Channels: 9})
	expect.Error(t, err, "have no positions")
}

func TestTheLatencyIsAtMost10Milliseconds(t *testing.T) {
	for _, rate := range []int{core.MinRate, 8000, 22050, 32000, 44100, 48000, 88199, core.MaxRate} {
		r, err := New(DefaultConfig(), rate, core.Mono)
		expect.NoError(t, err)
		expect.AtMost(t, fmt.Sprint("ms at ", rate), 1000*float64(r.Latency())/float64(rate), 10)
	}
}

func FuzzDrivers(f *testing.F) {
	for _, text := range []string{"0.4,-0.4", " 0.45, 0.2,0 ,-0.2", "2,1.998", "0,0", "1e9,1", ","} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		drivers, err := ParseDrivers(text)
		if err != nil {
			return
		}
		expect.Equal(t, "drivers", len(drivers), strings.Count(text, ",")+1)
		peak := play(t, withDrivers(drivers...), signal.Noise(2, 1000, 1)).Peak()
		expect.Equal(t, fmt.Sprint("the peak of ", peak, " is sound"), peak > 0.01 && peak <= 1, true)
	})
}
