package wfs

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// BenchmarkMovingSources gives the share of a core for 16 sources that circle a ring of 56, each moved every 10 ms.
func BenchmarkMovingSources(b *testing.B) {
	const speakers, sources, frames = 56, 16, signal.Rate / 100
	for name, lowLatency := range map[string]bool{"default": false, "low-latency": true} {
		b.Run(name, func(b *testing.B) {
			cfg := DefaultConfig()
			cfg.Separation, cfg.LowLatency, cfg.Positions = false, lowLatency, make([]Point, sources)
			for i := range speakers {
				place := cmplx.Rect(1.5, 2*math.Pi*float64(i)/speakers)
				inwards := 180 + 360*float64(i)/speakers
				cfg.Array = append(cfg.Array, Speaker{Point: Point{X: real(place), Y: imag(place)}, Azimuth: inwards, Weight: 1})
			}
			r, err := New(cfg, signal.Rate, core.Layout{Channels: sources})
			expect.NoError(b, err)
			x, y := signal.Noise(sources, frames, 1).Times(0.1), signal.Silence(speakers, frames)
			var seconds float64
			for b.Loop() {
				for i := range cfg.Positions {
					place := cmplx.Rect(2+0.2*float64(i), float64(i)+0.5*seconds) // 1 to 2.5 m/s
					cfg.Positions[i] = Point{X: real(place), Y: imag(place)}
				}
				r.Update(cfg)
				r.Process(y, x)
				seconds += float64(frames) / signal.Rate
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/seconds, "%core")
		})
	}
}
