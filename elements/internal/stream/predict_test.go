package stream

import (
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAChordIsContinuedBothWays(t *testing.T) {
	x := signal.Tone(220, 0.3, 5000).Plus(1, signal.Tone(3001, 0.1, 5000))
	known, got := x[0][480:4520], signal.Silence(1, 480)
	predict(got[0], known)
	expect.AtMost(t, "error over the next 10 ms", got.Distance(x.From(4520)), 0.004)
	predictBefore(got[0], known)
	expect.AtMost(t, "and the last", got.Distance(x.Cut(0, 480)), 0.004)
}

func TestNoiseAndBadSamplesAreNotContinued(t *testing.T) {
	x, got := signal.Noise(1, 4000, 1), signal.Silence(1, 1000)
	copy(x[0][3990:], []float32{float32(math.NaN()), float32(math.Inf(1)), 1e30})
	for _, known := range [][]float32{x[0], x[0][:1], nil} {
		predict(got[0], known)
		expect.AtMost(t, "peak", got.Peak(), x.Cut(0, 3000).Peak()/4)
	}
}
