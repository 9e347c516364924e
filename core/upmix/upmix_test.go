package upmix

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// The channels of 5.1.
const fl, fr, fc, lfe, rl, rr = 0, 1, 2, 3, 4, 5

var (
	mains      = []int{fl, fr, fc, rl, rr}
	allMethods = []Method{Adaptive, MidSide, Beamform, CenterU, CenterV, Matrix}
)

type change func(*Config)

func using(m Method) change { return func(c *Config) { c.Method = m } }

func at(angles ...float64) change { return func(c *Config) { c.SpeakerAngles = angles } }

// upmixer returns the processing as a function. With angles, out is ignored.
func upmixer(t *testing.T, out core.Layout, changes ...change) func(signal.Audio) signal.Audio {
	cfg := DefaultConfig()
	for _, c := range changes {
		c(&cfg)
	}
	if len(cfg.SpeakerAngles) > 0 {
		out = core.Layout{Channels: len(cfg.SpeakerAngles)}
	}
	return func(x signal.Audio) signal.Audio {
		u, err := New(cfg, signal.Rate, core.Layout{Channels: len(x)}, out)
		expect.NoError(t, err)
		return x.Through(u, out.Channels)
	}
}

func share(y signal.Audio, channels ...int) float64 {
	return y.Pick(channels...).Power() / y.Pick(mains...).Power()
}

func TestASourceStaysWhereItWasPanned(t *testing.T) {
	source := signal.Noise(1, 8000, 1)
	for _, method := range []Method{Adaptive, MidSide} {
		for position := -1.0; position <= 1; position += 0.25 {
			x := source.Pan(position)
			y := upmixer(t, core.Surround51, using(method))(x)
			expect.Near(t, "azimuth", y.Heard(30, -30, 0), signal.LawOfSines(position), 0.05)
			expect.AtMost(t, "share in the surrounds, dB", signal.DB(share(y, rl, rr)), -80)
			wide := upmixer(t, core.Surround71, using(method), func(c *Config) { c.StageWidth, c.Bass = 180, BassOff })(x)
			azimuth := wide.Heard(30, -30, 0, 0, 150, -150, 90, -90)
			expect.Near(t, "azimuth on a stage of 180 degrees", azimuth, 3*signal.LawOfSines(position), 0.1)
		}
	}
}

func TestEveryMethodServesEveryLayoutAndEveryOddInput(t *testing.T) {
	noise := signal.Noise(1, 6000, 1)
	inputs := map[string]signal.Audio{
		"identical": noise.Spread(1, 1), "opposite": noise.Spread(1, -1),
		"dead left": noise.Spread(0, 1), "dead right": noise.Spread(1, 0), "mono": noise,
	}
	var ring []float64
	for i := range 64 {
		ring = append(ring, float64(i*37%64)*5.625-177)
	}
	outputs := map[string]func(Method) func(signal.Audio) signal.Audio{}
	quiet := func(c *Config) { c.Bass, c.BlockSize, c.RearDelay = BassOff, 512, 0 }
	for _, l := range []core.Layout{
		core.Stereo, core.Surround21, core.Surround30, core.Surround31, core.Quad, core.Surround50Side, core.Surround51,
		core.Surround71, core.Surround512, core.Surround714,
	} {
		outputs[fmt.Sprint(l)] = func(m Method) func(signal.Audio) signal.Audio { return upmixer(t, l, using(m), quiet) }
	}
	for _, angles := range [][]float64{{-90, 90}, {60, -20}, {10, 170}, {0, 180}, {-30, 180, 30}, {45, -45, 135, -135}, ring} {
		outputs[fmt.Sprint(angles)] = func(m Method) func(signal.Audio) signal.Audio {
			return upmixer(t, core.Mono, using(m), at(angles...), quiet)
		}
	}
	for output, build := range outputs {
		for _, method := range allMethods {
			process := build(method)
			expect.Equal(t, "peak for silence", process(signal.Silence(2, 2000)).Peak(), 0)
			for input, x := range inputs {
				tolerance := 0.5
				if method == MidSide && input == "opposite" {
					tolerance = 3.3 // the published parts are not orthogonal
				}
				expect.Near(t, fmt.Sprintf("method %d, %s to %s: gain, dB", method, input, output), gainOf(process(x), x), 0, tolerance)
			}
		}
	}
}

func TestTheNarrowestStageIsOnePoint(t *testing.T) {
	x := signal.Noise(1, 4000, 1).Pan(-1)
	for _, method := range allMethods[:Matrix] { // whose channels have their own places
		y := upmixer(t, core.Mono, using(method), at(100, 20), func(c *Config) { c.StageWidth, c.CenterGain = 1e-9, 1 })(x)
		expect.Near(t, "azimuth", y.Heard(100, 20), 60, 0.1)
	}
}

func TestStereoOutputIsTheInput(t *testing.T) {
	x := signal.Music(signal.Rate/2, 1)
	for _, method := range []Method{Adaptive, MidSide, CenterU, CenterV, Matrix} {
		expect.AtMost(t, fmt.Sprint("largest error of method ", method), upmixer(t, core.Stereo, using(method))(x).Distance(x), 1e-5)
	}
}

func TestMonoGoesToTheCenter(t *testing.T) {
	x := signal.Noise(1, 8000, 1)
	for _, method := range allMethods {
		y := upmixer(t, core.Surround51, using(method))(x)
		expect.AtMost(t, "largest error in the centre", y.Pick(fc).Distance(x), 1e-4)
		expect.AtMost(t, "peak elsewhere", y.Pick(fl, fr, rl, rr).Peak(), 1e-4)
	}
}

func TestGainsActOnTheirPartAlone(t *testing.T) {
	x := signal.Music(signal.Rate/2, 1)
	plain := upmixer(t, core.Surround512)(x)
	for name, c := range map[string]struct {
		change   change
		channels []int
	}{
		"centre":   {func(c *Config) { c.CenterGain = -6 }, []int{fc}},
		"surround": {func(c *Config) { c.SurroundGain = -6 }, []int{rl, rr, 6, 7}},
		"LFE":      {func(c *Config) { c.LFEGain = -6 }, []int{lfe}},
	} {
		y := upmixer(t, core.Surround512, c.change)(x)
		for channel := range y {
			want := 0.0
			if slices.Contains(c.channels, channel) {
				want = -6
			}
			expect.Near(t, fmt.Sprint(name, " gain in channel ", channel), gainOf(y.Pick(channel), plain.Pick(channel)), want, 0.01)
		}
	}
	y := upmixer(t, core.Surround512, func(c *Config) { c.AmbienceGain = -6 })(x)
	expect.Near(t, "ambience gain behind", signal.DB(y.Pick(rl, 6).Power()/plain.Pick(rl, 6).Power()), -6, 0.01)
	expect.Equal(t, "ambience gain in the centre", y.Pick(fc).Distance(plain.Pick(fc)), 0)
}

func TestCenterGainWithoutACenterLiftsCentredSoundAlone(t *testing.T) {
	source := signal.Noise(1, 8000, 1)
	for _, method := range allMethods {
		process := upmixer(t, core.Stereo, using(method), func(c *Config) { c.CenterGain = 6 })
		expect.Near(t, "centred, dB", signal.DB(process(source.Pan(0)).Power()/source.Power()), 6, 0.01)
		expect.Near(t, "hard left, dB", signal.DB(process(source.Pan(-1)).Power()/source.Power()), 0, 0.01)
	}
}

func TestSurroundsAreDelayedAndUnlikeEachOther(t *testing.T) {
	x := signal.Noise(2, signal.Rate/2, 1)
	y := upmixer(t, core.Surround714)(x)
	for c := 4; c < len(y); c++ {
		expect.AtLeast(t, "power against the input, dB", signal.DB(y.Pick(c).Power()/x.Power()), -20)
		for other := range c {
			expect.Near(t, fmt.Sprintf("correlation of %d and %d", c, other), y.Pick(c).Correlation(y.Pick(other)), 0, 0.2)
		}
	}
	early := upmixer(t, core.Surround714, func(c *Config) { c.RearDelay = 2 })(x)
	expect.AtLeast(t, "SDR against 10 ms less delay, dB", early.Pick(rl).Delayed(480).SDR(y.Pick(rl)), 25)
}

func TestBassManagement(t *testing.T) {
	gains := func(mode Bass, hz float64) (center, low complex128) {
		process := upmixer(t, core.Surround51, func(c *Config) { c.Bass, c.LFECutoff = mode, 100 })
		y := process(signal.Tone(hz, 0.5, 24000).Pan(0)).Cut(4800, 19200)
		return 2 * y.Phasor(fc, hz), 2 * y.Phasor(lfe, hz)
	}
	for _, hz := range []float64{40, 100, 1000} {
		linkwitzRiley := 1 / (1 + math.Pow(hz/100, 4))
		center, low := gains(BassCopy, hz)
		expect.Near(t, "copy: centre", cmplx.Abs(center), 1, 0.01)
		expect.Near(t, "copy: LFE", cmplx.Abs(low), linkwitzRiley, 0.01)
		center, low = gains(BassRedirect, hz)
		expect.Near(t, "redirect: centre", cmplx.Abs(center), 1-linkwitzRiley, 0.01)
		expect.Near(t, "redirect: sum", cmplx.Abs(center+low), 1, 0.01)
		_, low = gains(BassOff, hz)
		expect.Equal(t, "off: LFE", low, 0)
	}
}

func TestBassOfAnyPhaseReachesTheLFEChannel(t *testing.T) {
	tone := signal.Tone(50, 0.1, signal.Rate)
	for _, out := range []core.Layout{core.Surround21, core.Surround51, core.Surround714} {
		subwoofer := slices.IndexFunc(out.Describe(), func(c core.Channel) bool { return c.Bass })
		for _, mode := range []Bass{BassCopy, BassRedirect} {
			for degrees := 0.0; degrees < 360; degrees += 90 {
				x := append(tone.Turned(degrees), tone[0])
				y := upmixer(t, out, func(c *Config) { c.Bass = mode })(x).Cut(signal.Rate/4, 3*signal.Rate/4)
				expect.Near(t, fmt.Sprintf("%v, mode %d, %v degrees: dB", out, mode, degrees), gainOf(y.Pick(subwoofer), x), -0.26, 0.1)
			}
		}
	}
}

func TestTheLimiterCanBeSwitchedOff(t *testing.T) {
	x := signal.Tone(1000, 1, 9600).Spread(1, 1)
	expect.Near(t, "limited peak", upmixer(t, core.Surround51)(x).Peak(), 0.995, 0.005)
	expect.Near(t, "free peak", upmixer(t, core.Surround51, func(c *Config) { c.Limiter = false })(x).Peak(), math.Sqrt2, 1e-3)
}

func TestBadAnglesAreNamed(t *testing.T) {
	for list, want := range map[string]string{
		"30,abc":                        `entry 2, "abc"`,
		"30,,-30":                       `entry 2, ""`,
		"30,NaN":                        `entry 2, "NaN"`,
		"0,30,200":                      "entry 3, 200",
		"30,0,30":                       "entry 3, 30, is a duplicate of entry 1",
		"180,-180":                      "entry 2, -180, is a duplicate",
		"30":                            "2 to 64",
		strings.Repeat("1,", 64) + "65": "2 to 64",
	} {
		_, err := ParseAngles(list)
		expect.Error(t, err, "speaker-angles", want)
	}
}

// What a front loudspeaker lacks of its input is that side's ambience. The all-passes let a part of it
// through at once, and the other side's is shifted by φ = 0.6π, whose cosine is negative.
func TestEachSurroundPlaysTheAmbienceOfItsOwnSide(t *testing.T) {
	const allPassGain = 0.7 // of each of the two
	x := signal.Noise(2, signal.Rate/2, 1)
	y := upmixer(t, core.Quad, using(MidSide), func(c *Config) { c.RearDelay = 0 })(x)
	for side := range 2 {
		ambience := x.Pick(side).Plus(-1, y.Pick(side))
		expect.Near(t, "correlation", y.Pick(2+side).Correlation(ambience), allPassGain*allPassGain, 0.05)
	}
}
