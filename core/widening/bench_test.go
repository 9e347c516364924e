package widening

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// BenchmarkWorstBuffer gives the mean and the longest time for 10 ms of widened
// sound, in % of it. Each buffer counts at the fastest of its runs.
func BenchmarkWorstBuffer(b *testing.B) {
	const frames = second / 100
	through := func(systems ...System) func(signal.Audio) signal.Audio {
		return func(x signal.Audio) signal.Audio {
			for _, s := range systems {
				x = widened(b, x, s)
			}
			return x
		}
	}
	response := asymmetric[:5].system(b, 0.8)
	for _, widener := range append(slices.Clone(textbook),
		treatment{"Virtualizer", through(virtualizerSystem(0.8))}, treatment{"Response", through(response)},
		treatment{"Cascade", through(virtualizerSystem(0.8), oneOfEach[1])},
	) {
		b.Run(widener.name, func(b *testing.B) {
			in, out := widener.apply(music()), signal.Silence(2, frames)
			fastest := slices.Repeat([]float64{math.Inf(1)}, in.Frames()/frames)
			for b.Loop() {
				for range 3 {
					c := blind(b, func(c *CancelConfig) {
						if widener.name == "Response" {
							c.Response = response.Response
						}
					})
					for i := range fastest {
						buffer, start := in.Cut(i*frames, (i+1)*frames), time.Now()
						if i%500 == 499 {
							c.NewProgramme()
						}
						c.Process(out, buffer)
						fastest[i] = min(fastest[i], 1e4*time.Since(start).Seconds())
					}
				}
			}
			var sum float64
			for _, share := range fastest {
				sum += share
			}
			b.ReportMetric(sum/float64(len(fastest)), "mean-%")
			b.ReportMetric(slices.Max(fastest), "own-max-%")
		})
	}
}

// BenchmarkResponseMemory gives the heap that a blind canceller keeps, by the last echo of its response.
func BenchmarkResponseMemory(b *testing.B) {
	for _, ms := range []int{10, 100, 990} {
		b.Run(fmt.Sprint(ms, "ms"), func(b *testing.B) {
			echo := ms * second / 1000
			response := taps{{0, 0, 1}, {3, 0, 1}, {1, echo, -0.5}, {2, echo, -0.5}}.system(b, 1).Response
			var kept float64
			for b.Loop() {
				kept = heap.Kept(func() any { return blind(b, func(c *CancelConfig) { c.Response = response }) })
			}
			b.ReportMetric(kept/(1<<20), "MiB")
		})
	}
}
