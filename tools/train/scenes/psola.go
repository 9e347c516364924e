package main

import (
	"math"
	"sync"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// segment says how a period is played again.
type segment struct {
	period
	duration float64 // samples
	gain     float32
	bend     float64 // octaves from the tune
}

// windows has the Hann window of each half length.
var windows = sync.OnceValue(func() (all [2 * longestPeriod][]float32) {
	for half := 1; half < len(all); half++ {
		all[half] = stft.Hann(2 * half)
	}
	return all
})

// psola plays the periods of x into dst, with other lengths and pitches, and with their formants
// kept, by pitch-synchronous overlap-add. The tune is in octaves above 1 Hz.
func psola(dst, x []float32, segments []segment, tune func(at float64) float64) {
	var grain [4 * longestPeriod]float32
	at, begins := float64(margin), float64(margin)
	clear(dst)
	for i := range len(segments) - 1 {
		this, next := segments[i], segments[i+1]
		for at < begins+this.duration && at < float64(len(dst)-margin) {
			step, half, along, gain := float64(this.length), this.length, float32(0), this.gain
			if this.voiced {
				step = rate / max(math.Exp2(tune(at)+this.bend), 50)
				half = min(half, int(1.5*step))
				gain *= vec.Sqrt(float32(step) / float32(half))
				if next.voiced {
					along = float32((at - begins) / this.duration)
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
		begins += this.duration
	}
	// A grain has a mean of its own, which no microphone would pass.
	var mean float32
	for i, v := range dst {
		mean += (v + vec.Tiny - mean) * (2 * math.Pi * 30 / rate)
		dst[i] = v - mean
	}
}

// asSpoken delivers the periods at their own pace, and with a share of their own intonation around a median pitch in octaves.
func asSpoken(periods []period, median, intonation float64) []segment {
	segments, smooth := make([]segment, len(periods)), 0.0
	for i, p := range periods {
		// Whole samples are too coarse for a period.
		if spoken := math.Log2(rate/float64(p.length)) - median; math.Abs(spoken-smooth) < 0.14 {
			smooth += (spoken - smooth) / 2
		} else {
			smooth = spoken
		}
		segments[i] = segment{p, float64(p.length), 1, intonation * smooth}
	}
	return segments
}

// shiftPitch gives speech another pitch and intonation. That makes more speakers, and it keeps the
// network from knowing singers by what psola does to them.
func shiftPitch(dst, x []float32, ratio, intonation float64) {
	periods := periodsOf(x)
	median := medianPitch(periods)
	psola(dst, x, asSpoken(periods, median, intonation), func(float64) float64 { return median + math.Log2(ratio) })
}
