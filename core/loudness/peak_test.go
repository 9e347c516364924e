package loudness_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func truePeak(x signal.Audio) float64 {
	m := loudness.NewPeakMeter(len(x))
	m.Add(x)
	return m.Finish()
}

// fadedSine has a frequency as a share of the rate, and a phase in degrees. It fades in and out over 10 ms.
func fadedSine(frequency, amplitude, phase float64, frames int) []float32 {
	x := make([]float32, frames)
	for n := range x {
		fade := min(1, float64(min(n, frames-1-n))/(second/100))
		x[n] = float32(fade * amplitude * math.Sin(2*math.Pi*frequency*float64(n)+phase*math.Pi/180))
	}
	return x
}

// expectTruePeak has the tolerance of EBU Tech 3341.
func expectTruePeak(t *testing.T, number int, x []float32, want float64) {
	t.Helper()
	got := truePeak(signal.Audio{x, x})
	expect.AtMost(t, fmt.Sprint("case ", number), got, want+0.2)
	expect.AtLeast(t, fmt.Sprint("case ", number), got, want-0.4)
}

func TestTruePeaksOfTech3341(t *testing.T) {
	for number, c := range map[int]struct{ frequency, amplitude, phase, want float64 }{
		15: {1.0 / 4, 0.5, 0, -6}, 16: {1.0 / 4, 0.5, 45, -6}, 17: {1.0 / 6, 0.5, 60, -6}, 18: {1.0 / 8, 0.5, 67.5, -6},
		19: {1.0 / 4, 1.41, 45, 3},
	} {
		expectTruePeak(t, number, fadedSine(c.frequency, c.amplitude, c.phase, second/10), c.want)
	}
}

// Cases 20 to 23 put one period at a quarter of the rate and full scale into a tone at a sixth of it and half scale.
// They are made at four times the rate, filtered, and taken at each of the four offsets.
func TestTransientTruePeaksOfTech3341(t *testing.T) {
	const oversampling, slowPeriod, fastPeriod = 4, 6 * 4, 4 * 4
	slow := fadedSine(1.0/slowPeriod, 0.5, 0, 200*slowPeriod)
	fast := make([]float32, fastPeriod)
	for n := range fast {
		fast[n] = float32(math.Sin(2 * math.Pi * float64(n) / fastPeriod))
	}
	fine := signal.Audio{slices.Insert(slow, 100*slowPeriod, fast...)}
	for offset := range oversampling {
		expectTruePeak(t, 20+offset, fine.From(offset).Resampled(oversampling*second, second)[0], 0)
	}
}

func TestAPeakIsFoundInAnyChannelAndAtBothEnds(t *testing.T) {
	for _, at := range []int{0, 127, 128, 999} {
		x := signal.Silence(3, 1000)
		x[2][at] = -0.5
		expect.Near(t, fmt.Sprint("an impulse at ", at), truePeak(x), -6.02, 0.01)
	}
	expect.Equal(t, "silence", truePeak(signal.Silence(1, 10)), math.Inf(-1))
}
