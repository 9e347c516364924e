package main

import (
	"math"
	"sync"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// delivery says how a period is played again.
type delivery struct {
	period
	lasts float64 // samples
	gain  float32
	bend  float64 // octaves from the tune
}

// windows has the Hann window of each half length.
var windows = sync.OnceValue(func() (all [2 * longestPeriod][]float32) {
	for half := 1; half < len(all); half++ {
		all[half] = stft.Hann(2 * half)
	}
	return all
})

// revoice plays the periods of x into dst, with other lengths and pitches, and with their formants
// kept, by pitch-synchronous overlap-add. The tune is in octaves above 1 Hz.
func revoice(dst, x []float32, script []delivery, tune func(at float64) float64) {
	var grain [4 * longestPeriod]float32
	at, begins := float64(margin), float64(margin)
	clear(dst)
	for i := range len(script) - 1 {
		this, next := script[i], script[i+1]
		for at < begins+this.lasts && at < float64(len(dst)-margin) {
			step, half, along, gain := float64(this.length), this.length, float32(0), this.gain
			if this.voiced {
				step = rate / max(math.Exp2(tune(at)+this.bend), 50)
				half = min(half, int(1.5*step))
				gain *= vec.Sqrt(float32(step) / float32(half))
				if next.voiced {
					along = float32((at - begins) / this.lasts)
				}
			}
			g := grain[:2*half]
			vec.Mix(g, x[this.at-half:], x[next.at-half:], gain*(1-along), gain*along*next.gain/(this.gain+vec.Tiny))
			vec.Multiply(g, g, windows()[half])
			whole, part := math.Modf(at)
			for shift, share := range [2]float32{float32(1 - part), float32(part)} {
				place := dst[int(whole)-half+shift:][:len(g)]
				vec.Mix(place, place, g, 1, share)
			}
			at += step
		}
		begins += this.lasts
	}
	// A grain has a mean of its own, which no microphone would pass.
	var mean float32
	for i, v := range dst {
		mean += (v + vec.Tiny - mean) * (2 * math.Pi * 30 / rate)
		dst[i] = v - mean
	}
}

// asSpoken delivers the periods at their own pace, and with a share of their own intonation around a usual pitch in octaves.
func asSpoken(periods []period, usual, liveliness float64) []delivery {
	script, smooth := make([]delivery, len(periods)), 0.0
	for i, p := range periods {
		// Whole samples are too coarse for a period.
		if spoken := math.Log2(rate/float64(p.length)) - usual; math.Abs(spoken-smooth) < 0.14 {
			smooth += (spoken - smooth) / 2
		} else {
			smooth = spoken
		}
		script[i] = delivery{p, float64(p.length), 1, liveliness * smooth}
	}
	return script
}

// respeak gives speech another pitch and liveliness. That makes more speakers, and it keeps the
// network from knowing singers by what revoice does to them.
func respeak(dst, x []float32, ratio, liveliness float64) {
	periods := periodsOf(x)
	usual := usualPitch(periods)
	revoice(dst, x, asSpoken(periods, usual, liveliness), func(float64) float64 { return usual + math.Log2(ratio) })
}
