package upmix

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func exact(c *Config) { c.Downmix = DownmixExact }

// foldDown is ITU-R BS.775: the centre and the surrounds at -3 dB, and no LFE. Front heights count as fronts.
func foldDown(y signal.Audio, layout core.Layout) signal.Audio {
	folded := signal.Silence(2, y.Frames())
	for i, c := range layout.Describe() {
		gains := []float64{1, 0}
		switch {
		case c.Bass:
			continue
		case c.Azimuth == 0:
			gains = []float64{math.Sqrt2 / 2, math.Sqrt2 / 2}
		case c.Azimuth == 180:
			gains = []float64{0.5, 0.5}
		case math.Abs(c.Azimuth) > 60:
			gains[0] = math.Sqrt2 / 2
		}
		if c.Azimuth < 0 {
			slices.Reverse(gains)
		}
		folded = folded.Plus(1, y.Pick(i).Spread(gains...))
	}
	return folded
}

func differenceInDB(got, want signal.Audio) float64 {
	return signal.DB(got.Plus(-1, want).Power() / want.Power())
}

func TestAnExactUpmixFoldsBackOnEveryLayout(t *testing.T) {
	x := signal.Music(12000, 1)
	for _, named := range layouts.All[1:] {
		for _, layout := range named.Forms {
			y := upmixer(t, layout, exact)(x)
			expect.AtMost(t, named.Name+": error, dB", differenceInDB(foldDown(y, layout), x), -100)
		}
	}
	mono := x.Pick(0).Plus(1, x.Pick(1)).Times(math.Sqrt2 / 2)
	expect.AtMost(t, "mono: error, dB", differenceInDB(upmixer(t, core.Mono, exact)(x), mono), -100)
}

func TestTheSettingsThatKeepAnUpmixExact(t *testing.T) {
	expect.Slow(t)
	x := signal.Music(12000, 1)
	changes := []change{
		func(c *Config) { c.CenterSpread, c.DialogueLock = 0.7, true }, func(c *Config) { c.StageWidth = 200 },
		func(c *Config) { c.AmbienceGain, c.RearDelay, c.LFEGain = 6, 30, 6 }, func(c *Config) { c.BlockSize = 512 },
	}
	for _, method := range allMethods {
		changes = append(changes, using(method))
	}
	for i, c := range changes {
		y := upmixer(t, core.Surround714, exact, c)(x)
		expect.AtMost(t, fmt.Sprint("change ", i, ": error, dB"), differenceInDB(foldDown(y, core.Surround714), x), -100)
	}
}

func TestAnExactRemixKeepsTheDownmix(t *testing.T) {
	x := slices.Concat(signal.Music(12000, 1), signal.Music(12000, 2), signal.Music(12000, 3))
	for _, c := range []struct{ in, out core.Layout }{
		{core.Surround51, core.Surround714}, {core.Surround51, core.Surround61}, {core.Quad, core.Surround51}, {core.Surround51, core.Quad},
	} {
		in := x[:c.in.Channels]
		y := upmixer(t, c.out, exact, func(c *Config) { c.Multichannel = Remix })(in)
		expect.AtMost(t, fmt.Sprint(c, ": error, dB"), differenceInDB(foldDown(y, c.out), foldDown(in, c.in)), -100)
	}
}

func TestAnExactUpmixHasLiveSurroundsAndTheDialogueInTheCentre(t *testing.T) {
	expect.Slow(t)
	song := signal.Song().Cut(0, 2*signal.Rate)
	song = song.Times(0.025 / math.Sqrt(song.Power()))
	free, y := upmixer(t, core.Surround51)(song), upmixer(t, core.Surround51, exact)(song)
	expect.Near(t, "share of the surrounds against the free upmix's, dB", signal.DB(share(y, rl, rr)/share(free, rl, rr)), 0, 1.5)
	expect.Near(t, "change of power, dB", signal.DB(y.Pick(mains...).Power()/song.Power()), 0, 1.5)
	voice := signal.Speech(song.Frames()).Pan(0)
	spoken, _ := voice.Times(math.Sqrt(song.Power()/voice.Power())).Parts(song, upmixer(t, core.Surround51, exact))
	expect.AtLeast(t, "share of speech in the centre", share(spoken, fc), 0.97)
}
