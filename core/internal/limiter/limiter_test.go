package limiter_test

import (
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/limiter"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func limited(x signal.Audio) signal.Audio {
	framer := stft.NewFramer(signal.Rate, 256, len(x), len(x), func(dst, src [][]float32) {
		for c := range dst {
			copy(dst[c], src[c])
		}
	})
	framer.Limit = true
	return x.Through(framer, len(x))
}

func guarded(x signal.Audio) signal.Audio {
	y := x.Times(1)
	limiter.NewGuard(signal.Rate).Apply(y[0], y[1], true)
	return y
}

func TestLimiters(t *testing.T) {
	for name, limit := range map[string]func(signal.Audio) signal.Audio{"look-ahead": limited, "guard": guarded} {
		t.Run(name, func(t *testing.T) {
			full := signal.Tone(1000, 1, 9600).Spread(1, -1)
			expect.AtMost(t, "change at full scale", limit(full).Distance(full), vec.Floor)
			for seed := range uint64(20) {
				expect.AtMost(t, "peak of loud noise", limit(signal.Noise(2, 4000, seed).Times(float64(6+20*seed))).Peak(), 1)
			}

			loud := signal.Tone(50, 4, signal.Rate).Spread(1, 0.1)
			y := limit(loud).Cut(9600, 38400)
			expect.AtLeast(t, "SDR of a steady tone in both channels at one gain, dB", loud.Cut(9600, 38400).SDR(y), 60)
			expect.Near(t, "its peak", y.Peak(), 1, 0.01)

			quiet := signal.Noise(2, 2*signal.Rate, 1)
			later := limit(loud.Then(quiet)).From(2 * signal.Rate)
			expect.Equal(t, "change a second after a burst", later.Distance(quiet.From(signal.Rate)), 0)
		})
	}
}
