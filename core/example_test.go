package core_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/core/widening"
)

const rate = 48000

func planes(channels, frames int) [][]float32 {
	audio := make([][]float32, channels)
	for c := range audio {
		audio[c] = make([]float32, frames)
	}
	return audio
}

// A click in both stereo channels comes out of the centre loudspeaker, Latency frames later.
func ExampleProcessor_upmix() {
	upmixer, err := upmix.New(upmix.DefaultConfig(), rate, core.Stereo, core.Surround50)
	if err != nil {
		log.Fatal(err)
	}
	in, out := planes(2, rate), planes(5, rate)
	in[0][100], in[1][100] = 0.5, 0.5
	upmixer.Process(out, in)
	for c, name := range []string{"left", "right", "centre"} {
		fmt.Printf("%s %.2f\n", name, math.Abs(float64(out[c][100+upmixer.Latency()])))
	}
	// Output:
	// left 0.00
	// right 0.00
	// centre 0.71
}

// A Canceller finds out how much a Widener has done.
func ExampleProcessor_widening() {
	widener, err := widening.NewWidener(widening.DefaultWidenConfig(), rate)
	if err != nil {
		log.Fatal(err)
	}
	canceller, err := widening.NewCanceller(widening.DefaultCancelConfig(), rate)
	if err != nil {
		log.Fatal(err)
	}
	original, wide, restored := planes(2, 5*rate), planes(2, 5*rate), planes(2, 5*rate)
	for i := range original[0] {
		hiss := rand.Float32()/5 - 0.1
		original[0][i], original[1][i] = hiss, hiss/2
	}
	widener.Process(wide, original)
	canceller.Process(restored, wide)
	fmt.Printf("amount %.1f\n", canceller.Status().Amount)
	// Output: amount 0.8
}

// One source is placed between the array and the listener.
func ExampleProcessor_wfs() {
	cfg := wfs.DefaultConfig()
	cfg.Positions = []wfs.Point{{X: 1, Y: 0.2}}
	renderer, err := wfs.New(cfg, rate, core.Mono)
	if err != nil {
		log.Fatal(err)
	}
	in, out := planes(1, 2048), planes(len(cfg.Loudspeakers()), 2048)
	in[0][1000] = 0.5
	renderer.Process(out, in)
	source := renderer.Sources()[0]
	fmt.Printf("%d channels; at %.1f, %.1f; focused: %t\n", len(out), source.X, source.Y, source.Focused)
	// Output: 32 channels; at 1.0, 0.2; focused: true
}
