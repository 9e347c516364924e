package stft

import (
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAnalysisAndSynthesisGiveTheInputOneHopLater(t *testing.T) {
	transform := New(256)
	x, y := signal.Noise(1, 2048, 1), signal.Silence(1, 2048)
	state, spectrum := vec.Planes(2, transform.Hop), vec.NewSpectrum(transform.Bins())
	for at := 0; at < x.Frames(); at += transform.Hop {
		transform.Analyze(spectrum, state[0], x[0][at:at+transform.Hop])
		transform.Synthesize(y[0][at:], state[1], spectrum)
	}
	expect.AtMost(t, "largest error", y.Distance(x.Delayed(transform.Hop)), 1e-6)
}

func TestSizesScaleWithTheRate(t *testing.T) {
	for rate, want := range map[int]int{8000: 256, 22050: 1024, 32000: 1024, 44100: 2048, 48000: 2048, 88200: 4096, 192000: 8192} {
		expect.Equal(t, "size", Scaled(2048, rate), want)
	}
}
