package binaural

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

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

// BenchmarkRooms gives the mean and the worst time for 10 ms of 7.1, in % of it. Each buffer
// counts at the fastest of three runs, which leaves out the operating system's interruptions.
func BenchmarkRooms(b *testing.B) {
	response := func(rate int, seconds float64) func(*Config) {
		r, err := NewResponse(rate, signal.Noise(14, int(seconds*float64(rate)), 1))
		expect.NoError(b, err)
		return func(c *Config) { c.Response = r }
	}
	for _, room := range []struct {
		name   string
		change func(*Config)
	}{
		{"none", unchanged},
		{"built-in", func(c *Config) { c.Room = 0.5 }},
		{"0.5s", response(signal.Rate, 0.5)},
		{"2s", response(44100, 2)},
	} {
		for _, step := range []int{0, 2} {
			b.Run(fmt.Sprintf("room=%s/step=%d", room.name, step), func(b *testing.B) {
				in, out := signal.Noise(8, signal.Rate/100, 1), signal.Silence(2, signal.Rate/100)
				fastest := slices.Repeat([]float64{math.Inf(1)}, 1000)
				for b.Loop() {
					for range 3 {
						cfg := DefaultConfig()
						room.change(&cfg)
						r, err := New(cfg, signal.Rate, core.Surround71)
						expect.NoError(b, err)
						runtime.GC() // of what building has left
						for i := range fastest {
							cfg.Yaw, cfg.Pitch = float64(step*i%360), float64(step*i/3%360)
							start := time.Now()
							r.Update(cfg)
							r.Process(out, in)
							fastest[i] = min(fastest[i], 1e4*time.Since(start).Seconds())
						}
					}
				}
				b.ReportMetric(floats.Sum(fastest)/float64(len(fastest)), "mean-%")
				b.ReportMetric(slices.Max(fastest), "own-max-%")
			})
		}
	}
}
