package core_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const bufferFrames = signal.Rate / 100

// play processes seconds of in, looped, in buffers of 10 ms, and returns the time that each took.
func play(p core.Processor, in signal.Audio, outputs, seconds int) []time.Duration {
	var buffers []signal.Audio
	for at := 0; at+bufferFrames <= in.Frames(); at += bufferFrames {
		buffers = append(buffers, in.Cut(at, at+bufferFrames))
	}
	out, times := signal.Silence(outputs, bufferFrames), make([]time.Duration, 100*seconds)
	for i := range times {
		start := time.Now()
		p.Process(out, buffers[i%len(buffers)])
		times[i] = time.Since(start)
	}
	return times
}

func total(times []time.Duration) (seconds float64) {
	for _, t := range times {
		seconds += t.Seconds()
	}
	return seconds
}

// BenchmarkBuffers gives the mean, the 99.9th percentile and the maximum time for
// a buffer of 10 ms, in % of it. The maximum is mostly the operating system
// taking the processor away, so "own-max" plays the same audio several times and
// counts each buffer at its fastest.
func BenchmarkBuffers(b *testing.B) {
	for _, s := range subjects() {
		b.Run(s.Name, func(b *testing.B) {
			in := s.music(10 * signal.Rate)
			var times, fastest []time.Duration
			for b.Loop() {
				for range 3 {
					run := play(s.fresh(b, signal.Rate), in, s.Out, 100)
					times = append(times, run...)
					if fastest == nil {
						fastest = run
					}
					for i, t := range run {
						fastest[i] = min(fastest[i], t)
					}
				}
			}
			slices.Sort(times)
			b.ReportMetric(1e4*total(times)/float64(len(times)), "mean-%")
			b.ReportMetric(1e4*times[len(times)*999/1000].Seconds(), "p99.9-%")
			b.ReportMetric(1e4*slices.Max(times).Seconds(), "max-%")
			b.ReportMetric(1e4*slices.Max(fastest).Seconds(), "own-max-%")
		})
	}
}

// BenchmarkSecond plays one second of music for each operation. scripts/instructions.sh counts on it.
func BenchmarkSecond(b *testing.B) {
	for _, s := range subjects() {
		b.Run(s.Name, func(b *testing.B) {
			const seconds = 2
			music, p := s.music(seconds*signal.Rate), s.fresh(b, signal.Rate)
			in, out := make(signal.Audio, s.In), signal.Silence(s.Out, bufferFrames)
			at := 0
			for b.Loop() {
				for range signal.Rate / bufferFrames {
					for c := range in {
						in[c] = music[c][at : at+bufferFrames]
					}
					p.Process(out, in)
					at = (at + bufferFrames) % music.Frames()
				}
			}
		})
	}
}

// BenchmarkMemory gives the heap that a processor keeps.
func BenchmarkMemory(b *testing.B) {
	for _, s := range subjects() {
		b.Run(s.Name, func(b *testing.B) {
			var kept float64
			for b.Loop() {
				kept = heap.Kept(func() any { return s.fresh(b, signal.Rate) })
			}
			b.ReportMetric(kept/1024, "KiB")
		})
	}
}

// BenchmarkQuiet compares digital silence, and a fade through the denormal range, with music.
func BenchmarkQuiet(b *testing.B) {
	for _, s := range subjects() {
		b.Run(s.Name, func(b *testing.B) {
			music := s.music(10 * signal.Rate)
			fading := music.Times(1)
			for _, plane := range fading {
				gain := 1.0
				for i := range plane {
					plane[i], gain = float32(float64(plane[i])*gain), gain*0.99978 // to 1e-46
				}
			}
			var costs [3]float64
			for b.Loop() {
				for range 3 {
					for i, in := range []signal.Audio{music, signal.Silence(s.In, signal.Rate), fading} {
						costs[i] += total(play(s.fresh(b, signal.Rate), in, s.Out, 10))
					}
				}
			}
			b.ReportMetric(costs[1]/costs[0], "silence/music")
			b.ReportMetric(costs[2]/costs[0], "fade/music")
		})
	}
}

func surroundOnLine(speakers int) subject { return subject{roster.SurroundOnLine(speakers)} }

// BenchmarkScaling gives the cost of more loudspeakers against 32, and of ten times the duration.
func BenchmarkScaling(b *testing.B) {
	counts := []int{32, 96, 160, 320}
	in, costs := surroundOnLine(32).music(10*signal.Rate), make([]float64, len(counts))
	var long float64
	for b.Loop() {
		for i, speakers := range counts {
			costs[i] += total(play(surroundOnLine(speakers).fresh(b, signal.Rate), in, speakers, 20))
		}
		long += total(play(surroundOnLine(32).fresh(b, signal.Rate), in, 32, 200))
	}
	for i, speakers := range counts[1:] {
		b.ReportMetric(costs[i+1]/costs[0], fmt.Sprintf("%d/32-speakers", speakers))
	}
	b.ReportMetric(long/costs[0], "200s/20s")
}
