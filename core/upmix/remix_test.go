package upmix

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var outputLayouts = []core.Layout{
	core.Mono, core.Stereo, core.Surround21, core.Surround30, core.Surround31, core.Quad, core.Surround50, core.Surround51Side,
	core.Surround71, core.Surround512, core.Surround714,
}

func newRemixer(t *testing.T, in, out core.Layout, changes ...change) *Upmixer {
	t.Helper()
	cfg := DefaultConfig()
	cfg.Multichannel = Remix
	for _, c := range changes {
		c(&cfg)
	}
	u, err := New(cfg, signal.Rate, in, out)
	expect.NoError(t, err)
	return u
}

func remixed(t *testing.T, x signal.Audio, in, out core.Layout, changes ...change) signal.Audio {
	t.Helper()
	return x.Through(newRemixer(t, in, out, changes...), out.Channels)
}

// only puts a source in some of count channels.
func only(source signal.Audio, count int, channels ...int) signal.Audio {
	gains := make([]float64, count)
	for _, c := range channels {
		gains[c] = 1
	}
	return source.Spread(gains...)
}

func mixed(x signal.Audio, matrix [][]float64) (y signal.Audio) {
	for _, gains := range matrix {
		sum := signal.Silence(1, x.Frames())
		for c, gain := range gains {
			sum = sum.Plus(gain, x.Pick(c))
		}
		y = append(y, sum[0])
	}
	return y
}

// ITU-R BS.775, Annex 4, from L R C LFE LS RS.
func TestADownmixIsThatOfTheStandard(t *testing.T) {
	const h = math.Sqrt2 / 2
	x := signal.Noise(6, 6000, 1)
	for _, gains := range [][2]float64{{0, 0}, {6, -9}} {
		c, s := math.Pow(10, gains[0]/20), math.Pow(10, gains[1]/20)
		for out, matrix := range map[core.Layout][][]float64{
			core.Mono:       {{h, h, c, 0, s / 2, s / 2}},
			core.Stereo:     {{1, 0, h * c, 0, h * s, 0}, {0, 1, h * c, 0, 0, h * s}},
			core.Surround21: {{1, 0, h * c, 0, h * s, 0}, {0, 1, h * c, 0, 0, h * s}, {0, 0, 0, 1}},
			core.Surround30: {{1, 0, 0, 0, h * s, 0}, {0, 1, 0, 0, 0, h * s}, {0, 0, c}},
			core.Quad:       {{1, 0, h * c}, {0, 1, h * c}, {4: s}, {5: s}},
			core.Surround51: {{1}, {1: 1}, {2: c}, {3: 1}, {4: s}, {5: s}},
		} {
			for _, in := range []core.Layout{core.Surround51, core.Surround51Side, {Channels: 6}} {
				y := remixed(t, x, in, out, func(c *Config) { c.CenterGain, c.SurroundGain = gains[0], gains[1] })
				expect.AtMost(t, fmt.Sprint(in, " to ", out, " at ", gains), y.Distance(mixed(x, matrix)), 1e-5)
			}
		}
	}
	expect.AtMost(t, "limited peak", remixed(t, x.Times(15), core.Surround51, core.Stereo).Peak(), 1)
}

func TestSidesRearsAndHeightsFoldIntoTheirOwnCorner(t *testing.T) {
	x := signal.Noise(12, 6000, 1)
	want := mixed(x, [][]float64{{0: 1, 8: 1}, {1: 1, 9: 1}, {2: 1}, {3: 1}, {4: 1, 6: 1, 10: 1}, {5: 1, 7: 1, 11: 1}})
	expect.AtMost(t, "largest error", remixed(t, x, core.Surround714, core.Surround51Side).Distance(want), 1e-6)
}

func TestAnLFEChannelIsNotDroppedInSilence(t *testing.T) {
	expect.Error(t, newRemixer(t, core.Surround51, core.Stereo).Warning(), "LFE")
	expect.NoError(t, newRemixer(t, core.Surround51, core.Stereo, withoutBass).Warning())
	expect.NoError(t, newRemixer(t, core.Surround51, core.Surround21).Warning())
	expect.NoError(t, newRemixer(t, core.Surround50, core.Stereo).Warning())
}

func TestALargerLayoutKeepsCenterLFEAndPower(t *testing.T) {
	var pieces signal.Audio
	for seed := range uint64(core.Surround71.Channels / 2) {
		pieces = append(pieces, signal.Music(second, seed)...)
	}
	for _, c := range [][2]core.Layout{
		{core.Surround51, core.Surround71}, {core.Surround51Side, core.Surround512},
		{core.Surround51, core.Surround714}, {core.Surround71, core.Surround714},
	} {
		x := pieces[:c[0].Channels]
		y := remixed(t, x, c[0], c[1])
		expect.Equal(t, fmt.Sprint(c, ": change to centre and LFE"), y.Pick(fc, lfe).Distance(x.Pick(fc, lfe)) < 1e-9, true)
		expect.Near(t, fmt.Sprint(c, ": gain, dB"), signal.DB(y.Power()/x.Power()), 0, 0.2)
		for channel := range y {
			expect.AtLeast(t, fmt.Sprint(c, ": share of channel ", channel), shareOfAll(y, channel), 0.001)
		}
	}
}

func TestSurroundsAreSteeredAndOnlyAmbienceRises(t *testing.T) {
	source, heights := signal.Voice(220, second/2, 1), []int{8, 9, 10, 11}
	to714 := func(x signal.Audio) signal.Audio { return remixed(t, x, core.Surround51, core.Surround714) }
	expect.AtLeast(t, "one surround: share in its side", shareOfAll(to714(only(source, 6, rr)), 7), 0.999)
	expect.AtLeast(t, "both alike: share in the rears", shareOfAll(to714(only(source, 6, rl, rr)), rl, rr), 0.999)
	for _, dry := range [][]int{{fl}, {fl, fr}, {fc}, {rl}, {rl, rr}} {
		y := to714(only(source, 6, dry...))
		expect.AtMost(t, fmt.Sprint(dry, ": share in the heights, dB"), signal.DB(shareOfAll(y, heights...)), -60)
	}
	diffuse := signal.Noise(6, 2*second, 1)
	clear(diffuse[fc])
	clear(diffuse[lfe])
	expect.AtLeast(t, "diffuse: share in the heights", shareOfAll(to714(diffuse), heights...), 0.15)
	expect.AtLeast(t, "diffuse, to 7.1: share in the rears", shareOfAll(remixed(t, diffuse, core.Surround51, core.Surround71), rl, rr), 0.1)
}

func TestQuadGetsACenter(t *testing.T) {
	x := signal.Noise(4, 8000, 1)
	x[1] = x[0]
	y := remixed(t, x, core.Quad, core.Surround50)
	expect.AtMost(t, "largest error", y.Distance(mixed(x, [][]float64{{}, {}, {math.Sqrt2}, {2: 1}, {3: 1}})), 1e-4)
}

func TestEveryChannelOfAnyInputIsHeardOnItsOwnSide(t *testing.T) {
	expect.Slow(t)
	random, source := rand.New(rand.NewPCG(1, 1)), signal.Noise(1, 700, 1)
	short := func(c *Config) { c.BlockSize, c.RearDelay, c.Bass = 256, 0, BassOff }
	ring := []float64{0, 50, -50, 100, -100, 140, -140, 180}
	masks := []uint64{1<<MaxInputs - 1, 0x13f, 0xc, 0x30}
	for range 12 {
		masks = append(masks, random.Uint64()&random.Uint64()&(1<<28-1)|3)
	}
	for _, mask := range masks {
		in := core.Layout{Channels: bits.OnesCount64(mask), Mask: mask}
		for _, out := range append(outputLayouts, core.Layout{Channels: len(ring)}) {
			var angles []float64
			if out.Describe() == nil {
				angles = ring
			}
			u := newRemixer(t, in, out, short, at(angles...))
			described, _ := speakers.Describe(out, angles)
			for c, channel := range in.Describe() {
				u.Reset()
				y := only(source, in.Channels, c).Through(u, out.Channels)
				what := fmt.Sprintf("position %d of %#x to %v", channel.Position, mask, out)
				if channel.Bass {
					expect.Equal(t, what+": heard", y.Power() > 0, speakers.Count(described, speakers.LFE) > 0)
					continue
				}
				expect.Near(t, what+": gain, dB", signal.DB(y.Power()/source.Power()), -3, 3.1)
				for o, speaker := range described {
					if math.Abs(channel.Azimuth) >= 30 && math.Abs(channel.Azimuth) < 180 && speaker.Azimuth*channel.Azimuth < 0 {
						expect.AtMost(t, what+": share on the other side", shareOfAll(y, o), 1e-6)
					}
				}
			}
		}
	}
}

func TestInputsThatCannotBeRemixedAreRefused(t *testing.T) {
	cfg := DefaultConfig()
	_, err := New(cfg, signal.Rate, core.Surround51, core.Surround71)
	expect.Error(t, err, "1 or 2 channels")
	cfg.Multichannel = Remix
	_, err = New(cfg, signal.Rate, core.Layout{Channels: 25, Mask: 1<<25 - 1}, core.Stereo)
	expect.Error(t, err, "1 to 24 channels, not 25")
	_, err = New(cfg, signal.Rate, core.Layout{Channels: 7}, core.Stereo)
	expect.Error(t, err, "7 input channels have no positions")
}

func TestTheLatencyIsTheSameForEveryInput(t *testing.T) {
	for _, in := range outputLayouts {
		expect.Equal(t, fmt.Sprint(in), newRemixer(t, in, core.Surround71).Latency(), 2144)
	}
}

func TestBassOfSurroundInput(t *testing.T) {
	tone, effect := signal.Tone(50, 0.1, second), signal.Tone(30, 0.1, second)
	level := func(y signal.Audio, channel int, hz float64) float64 {
		return cmplx.Abs(y.Cut(second/4, 3*second/4).Phasor(channel, hz)) / 0.1
	}
	const low = 0.971 // 1 / (1 + (50/120)⁴)
	x := only(tone, 6, rl).Plus(1, only(effect, 6, lfe))
	for mode, want := range map[Bass]float64{BassCopy: 0, BassOff: 0, BassRedirect: low} {
		y := remixed(t, x, core.Surround51, core.Surround71, func(c *Config) { c.Bass = mode })
		expect.Near(t, "the programme's own LFE", level(y, lfe, 30), 1, 0.01)
		expect.Near(t, "a surround's bass in the LFE channel", level(y, lfe, 50), want, 0.01)
		expect.Near(t, "and in the surround", level(y, 6, 50), 1-want, 0.01)
	}
	for mode, want := range map[Bass]float64{BassCopy: low * math.Sqrt2, BassOff: 0, BassRedirect: low * math.Sqrt2} {
		y := remixed(t, tone.Spread(0, 0, 0, 1, -1), core.Surround50, core.Surround51, func(c *Config) { c.Bass = mode })
		expect.Near(t, "opposite bass of 5.0", level(y, lfe, 50), want, 0.02)
	}
}

func TestDelaysAndGainsActOnSurroundInput(t *testing.T) {
	x := signal.Noise(6, 6000, 1)
	y := remixed(t, x, core.Surround51, core.Surround51, func(c *Config) {
		c.SpeakerDelays, c.SpeakerGains = slices.Repeat([]float64{2}, 6), slices.Repeat([]float64{-20}, 6)
	})
	expect.AtMost(t, "largest error", y.Distance(x.Delayed(96).Times(0.1)), 1e-6)
}

func TestAmbienceGainScalesWhatARemixSendsToTheHeights(t *testing.T) {
	x := signal.Noise(6, signal.Rate/2, 1)
	heights := func(db float64) float64 {
		return x.Through(newRemixer(t, core.Surround51, core.Surround512, func(c *Config) { c.AmbienceGain = db }), 8).Pick(6, 7).Power()
	}
	expect.Near(t, "change, dB", signal.DB(heights(-6)/heights(0)), -6, 1)
}
