package upmix

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// hidden puts stereo in a stream of more channels, whose others have noise at some dBFS.
func hidden(x signal.Audio, channels int, dither float64) signal.Audio {
	return append(x[:2:2], signal.Noise(channels-2, x.Frames(), 7).Times(20*math.Pow(10, dither/20))...)
}

func TestHiddenStereoIsUpmixedWithinThreeSeconds(t *testing.T) {
	x := signal.Voice(220, 4*second, 1).Pan(0)
	plain := upmixer(t, core.Surround51)(x).From(3 * second)
	for _, in := range []core.Layout{core.Surround51, core.Surround71} {
		for _, dither := range []float64{-300, -96, -84} {
			u := newRemixer(t, in, core.Surround51)
			expect.Equal(t, "at first", u.Programme(), ProgrammeSurround)
			y := hidden(x, in.Channels, dither).Through(u, 6)
			expect.Equal(t, "in the end", u.Programme(), ProgrammeHiddenStereo)
			expect.AtMost(t, fmt.Sprint("difference from plain stereo at ", dither), y.From(3*second).Distance(plain), 1e-4)
		}
	}
	expect.Equal(t, "mono", newRemixer(t, core.Mono, core.Surround51).Programme(), ProgrammeMono)
	expect.Equal(t, "stereo", newRemixer(t, core.Stereo, core.Surround51).Programme(), ProgrammeStereo)
}

// Second-order noise shaping moves dither up in frequency, and makes it 8 dB stronger.
func TestShapedDitherDoesNotHideStereo(t *testing.T) {
	x := hidden(signal.Voice(220, 3*second, 1).Pan(0), 6, -84)
	shaped := x.Plus(-2, x.Delayed(1)).Plus(1, x.Delayed(2))
	u := newRemixer(t, core.Surround51, core.Surround51)
	append(x[:2], shaped[2:]...).Through(u, 6)
	expect.Equal(t, "programme", u.Programme(), ProgrammeHiddenStereo)
}

func TestSurroundIsBackFromItsFirstFrameAndNothingClicks(t *testing.T) {
	const onset = 3*second + 777
	front := signal.Tone(100, 0.2, onset+second/2).Pan(0)
	for _, dbfs := range []float64{-26, -70, -83} {
		x := hidden(front.Cut(0, onset), 6, -96).Then(hidden(front.From(onset), 6, dbfs))
		u := newRemixer(t, core.Surround51, core.Surround51)
		y := x.Through(u, 6)
		expect.AtLeast(t, "share in the centre just before", share(y.Cut(onset-6000, onset-2048), fc), 0.999)
		late := 0
		if dbfs < -80 {
			late = 1024 // a part of a hop is too little to tell so faint a sound from dither
		}
		expect.AtMost(t, fmt.Sprint("difference from the input at ", dbfs), y.From(onset+late).Distance(x.From(onset+late)), 1e-9)
		expect.AtMost(t, "click", y.Pick(fl, fr).Cut(6000, onset+6000).Click(), 0.001)
	}
}

func TestQuietSurroundIsNotTakenForStereo(t *testing.T) {
	music := signal.Music(5*second, 1)
	frontAlone := hidden(music.Cut(0, 3*second/2), 6, -300)
	for name, x := range map[string]signal.Audio{
		"all channels at -90 dBFS": signal.Noise(6, 5*second, 1).Times(6e-4),
		"a faint scene":            hidden(music.Times(0.01), 6, -86),
		"faint surrounds":          hidden(music, 6, -75),
		"silence":                  signal.Silence(6, 5*second),
		"the centre alone":         only(music, 6, fc),
		"a pause in the surrounds": frontAlone.Then(hidden(music.Cut(0, 2000), 6, -40)).Then(frontAlone),
	} {
		expect.AtMost(t, name, remixed(t, x, core.Surround51, core.Surround51).Distance(x), 1e-9)
	}
}
