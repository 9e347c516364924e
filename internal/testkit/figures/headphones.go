package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/core/loudness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const kemar = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"

func printHeadphones(music []signal.Audio) {
	fmt.Println("\nheadphones: loudness, timbre, worst band, correlation")
	for _, description := range []string{"headphones", "upmix ! headphones", "upmix ! headphones sofa=" + kemar} {
		printChange(description, music, func(x signal.Audio) signal.Audio { return x })
	}
	for _, room := range []string{"0.5", "1"} {
		printChange("upmix ! headphones room="+room, music, elements("upmix ! headphones", 2))
	}
}

func printChange(description string, music []signal.Audio, reference effect) {
	const first, last = -14, 12 // 40 Hz to 16 kHz
	heard := elements(description, 2)
	var louder, changes []float64
	usual := make([]float64, last-first+1)
	for _, x := range music {
		got, want := heard(x), reference(x)
		change := thirds(got, first, last)
		floats.Sub(change, thirds(want, first, last))
		floats.AddScaled(usual, 1/float64(len(music)), change)
		louder, changes = append(louder, lufs(got)-lufs(want)), append(changes, change...)
	}
	ears := heard(signal.Noise(1, excerpt, 1).Pan(0))
	fmt.Printf("| `%s` | %+.1f dB, %+.1f to %+.1f | %.1f dB | %.1f dB | %.2f |\n",
		description, mean(louder), slices.Min(louder), slices.Max(louder),
		floats.Norm(changes, 2)/math.Sqrt(float64(len(changes))), floats.Norm(usual, math.Inf(1)), ears.Pick(0).Correlation(ears.Pick(1)))
}

func lufs(x signal.Audio) float64 {
	var meter loudness.Meter
	meter.SetFormat(signal.Rate, []float64{1, 1})
	meter.Add(x)
	return meter.Integrated()
}
