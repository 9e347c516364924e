package main

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// ffmpegFilter runs one that keeps its sound in step. It converts back, as loudnorm gives 192 kHz.
func ffmpegFilter(filter string) effect {
	args := strings.Fields("-v error -f f32le -ar 48000 -ac 2 -i - -af " + filter + " -ar 48000 -f f32le -")
	return func(x signal.Audio) signal.Audio { return signal.FromRaw(run(x.Raw(), "ffmpeg", args...), 2) }
}

func median(x []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(x)), nil)
}

// printLeveller plays each piece for 30 s, then 16 dB louder for 10 s, then as before for 20 s.
// It gives gains against the mean one of the second ten seconds, in dB.
func printLeveller(music []signal.Audio) {
	const jump, step = 6.31, second / 2
	leveller, loudnorm, dynaudnorm := elements("leveller", 2), ffmpegFilter("loudnorm=I=-23:TP=-1"), ffmpegFilter("dynaudnorm")
	for i, e := range []effect{leveller, loudnorm, dynaudnorm} {
		var before, louder, quieter, swing []float64
		for _, piece := range music {
			quiet := piece.Times(0.5)
			x := quiet.Then(quiet).Then(quiet).Then(quiet.Times(jump)).Then(quiet).Then(quiet)
			y := e(x)
			gain := func(from, to int) float64 { return signal.DB(y.Cut(from, to).Power() / x.Cut(from, to).Power()) }
			var steady []float64
			for at := 10 * second; at < 20*second; at += step {
				steady = append(steady, gain(at, at+step))
			}
			usual := gain(10*second, 20*second)
			swing = append(swing, slices.Max(steady)-slices.Min(steady))
			before = append(before, gain(28*second, 30*second)-usual)
			louder = append(louder, gain(31*second, 33*second)-usual+2*signal.DB(jump))
			quieter = append(quieter, gain(45*second, 47*second)-usual)
		}
		fmt.Printf("\n%s: swing %.1f dB; before the jump %.1f; 1 to 3 s after it %.1f; 5 to 7 s after the fall %.1f\n",
			[]string{"leveller", "loudnorm", "dynaudnorm"}[i], median(swing), median(before), median(louder), median(quieter))
	}
}
