package binaural

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// BenchmarkTurning renders 10 ms at a time, with the head still and with a tracker at 100 Hz.
func BenchmarkTurning(b *testing.B) {
	for _, channels := range []int{6, MaxInputs} {
		for _, step := range []int{0, 1} {
			b.Run(fmt.Sprintf("channels=%d/step=%d", channels, step), func(b *testing.B) {
				cfg := DefaultConfig()
				cfg.Spacing = 0.01
				r, err := New(cfg, signal.Rate, core.Layout{Channels: channels})
				expect.NoError(b, err)
				in, out := signal.Noise(channels, signal.Rate/100, 1), signal.Silence(2, signal.Rate/100)
				for turn := 0; b.Loop(); turn += step {
					cfg.Yaw = float64(turn % 360)
					r.Update(cfg)
					r.Process(out, in)
				}
			})
		}
	}
}
