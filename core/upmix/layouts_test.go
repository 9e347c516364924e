package upmix

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestEveryLoudspeakerOfAnyMaskIsFed(t *testing.T) {
	const lfes = 1<<core.LFE | 1<<9
	random := rand.New(rand.NewPCG(2, 1))
	masks := []uint64{
		0x3b, 0x10f, 0xd0f, 0x13f, 0x3303f, 0x3c3f, 0xff, 0xc, 0x30, 0x34, 0xc30,
		0x3004, 0xc004, 0x300003f, 0xc000c3f, 1<<28 - 1,
	}
	for i := range 40 {
		masks = append(masks, random.Uint64()&random.Uint64()&(1<<28-1)|uint64(i%2*3))
	}
	for _, mask := range masks {
		out := core.Layout{Channels: bits.OnesCount64(mask), Mask: mask}
		if out.Channels < 2 || mask&^lfes == 0 {
			continue
		}
		for _, in := range []core.Layout{core.Stereo, core.Surround51} {
			x := signal.Noise(in.Channels, 2000, 1)
			x[0] = x.Pick(0).Plus(1, x.Pick(1))[0]
			y := remixed(t, x, in, out, func(c *Config) { c.BlockSize, c.RearDelay, c.LFEMix = 256, 0, 0 })
			for c := range y {
				expect.AtLeast(t, fmt.Sprintf("%d channels to %#x: share of channel %d", in.Channels, mask, c), shareOfAll(y, c), 1e-6)
			}
			expect.Near(t, fmt.Sprintf("%d channels to %#x: gain, dB", in.Channels, mask), signal.DB(y.Power()/x.Power()), -1, 3)
		}
	}
	_, err := New(DefaultConfig(), signal.Rate, core.Stereo, core.Layout{Channels: 2, Mask: lfes})
	expect.Error(t, err, "full-range")
}

func TestTheFrontPairSharesAnLFEChannelThatHasNoLoudspeaker(t *testing.T) {
	const h = math.Sqrt2 / 2
	effect := signal.Noise(1, 3000, 1).Times(0.1)
	for out, gains := range map[core.Layout][]float64{
		core.Mono: {1}, core.Stereo: {h, h}, core.Surround50: {h, h, 0, 0, 0}, core.Surround21: {0, 0, 10},
	} {
		u := newRemixer(t, core.Surround51, out, func(c *Config) { c.LFEMix, c.LFEGain = -20, 20 })
		expect.NoError(t, u.Warning())
		y := only(effect, 6, lfe).Through(u, out.Channels)
		expect.AtMost(t, fmt.Sprint(out, ": largest error"), y.Distance(effect.Spread(gains...)), 1e-6)
	}
}

func TestBassGainLeavesTheProgrammesOwnLFEChannelAlone(t *testing.T) {
	tone, effect := signal.Tone(40, 0.1, second/2), signal.Tone(80, 0.1, second/2)
	level := func(x signal.Audio, in core.Layout, gain, hz float64) float64 {
		y := remixed(t, x, in, core.Surround51, func(c *Config) { c.Bass, c.BassGain = BassRedirect, gain })
		return cmplx.Abs(y.Cut(second/8, 3*second/8).Phasor(lfe, hz)) / 0.1
	}
	const low = 0.988 // 1 / (1 + (40/120)⁴)
	film := only(tone, 6, fl).Plus(1, only(effect, 6, lfe))
	expect.Near(t, "redirected bass", level(film, core.Surround51, -20, 40), low/10, 0.002)
	expect.Near(t, "the programme's own", level(film, core.Surround51, -20, 80), 1, 0.002)
	expect.Near(t, "bass of stereo", level(only(tone, 2, fl), core.Stereo, -20, 40), low/10, 0.002)
}
