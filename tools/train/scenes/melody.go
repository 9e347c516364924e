package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// note starts at a sample. Its pitch is in octaves above 1 Hz.
type note struct{ start, pitch float64 }

// pitchPicker finds what a singer would sing to an accompaniment.
type pitchPicker struct {
	fft                  *fft.FFT
	window, block, power []float32
	spectrum             vec.Spectrum
}

func newPitchPicker() *pitchPicker {
	const size = 4096
	f := fft.New(size)
	return &pitchPicker{f, stft.Hann(size), make([]float32, size), make([]float32, f.Bins()), vec.NewSpectrum(f.Bins())}
}

// inTune returns the pitch of a strong partial of the music at a place, in the octave nearest to the target.
func (p *pitchPicker) inTune(music []float32, at int, target float64) (pitch float64) {
	size := len(p.block)
	vec.Multiply(p.block, music[min(at, len(music)-size):], p.window)
	p.fft.Forward(p.spectrum, p.block)
	vec.Power(p.power, p.spectrum)
	vec.Log(p.power, p.power, 1)
	pitch, best := target, math.Inf(-1)
	for k := 130 * size / rate; k < 1300*size/rate; k++ {
		below, here, above := float64(p.power[k-1]), float64(p.power[k]), float64(p.power[k+1])
		if here <= below || here <= above {
			continue
		}
		partial := math.Log2((float64(k) + (above-below)/(4*here-2*above-2*below)) * rate / float64(size))
		off := partial - target - math.Round(partial-target)
		if score := here - 14*math.Abs(off); score > best {
			pitch, best = target+off, score
		}
	}
	return pitch
}

// onBeat moves a time by up to leeway samples, to where the music's level rises most.
func onBeat(music []float32, at, leeway float64) float64 {
	const step = rate / 100
	var best float32
	for i, end := max(int(at-leeway), step), min(int(at+leeway), len(music)-step); i < end; i += step {
		before, after := music[i-step:i], music[i:i+step]
		if rise := vec.Dot(after, after) - vec.Dot(before, before); rise > best {
			at, best = float64(i), rise
		}
	}
	return at
}

const contourStep = rate / 400

// contour is the pitch with which one singer sings the notes, for each contourStep samples. A damped
// spring pulls it to each note, from below at times, and vibrato, drift and jitter are added.
func contour(notes []note) []float64 {
	const seconds = float64(contourStep) / rate
	agility, damping := logBetween(25, 90), between(0.5, 1.1)
	vibrato, depth, delay := between(4.3, 7), max(between(-30, 90), 0)/1200, between(0.05, 0.4)*rate
	wander, tremble, scoop := logBetween(5, 35)/1200, logBetween(2, 10)/1200, between(0, 2.5)/12
	pitches := make([]float64, samples/contourStep+1)
	pitch, speed, drift, jitter, phase := notes[0].pitch, 0.0, 0.0, 0.0, 0.0
	var below float64 // how far under its pitch this note starts
	for i := range pitches {
		at := float64(i * contourStep)
		if len(notes) > 1 && at >= notes[1].start {
			notes = notes[1:]
			below = max(between(-scoop, scoop), 0)
		}
		below *= 1 - seconds/0.07
		speed += seconds * agility * (agility*(notes[0].pitch-below-pitch) - 2*damping*speed)
		pitch += seconds * speed
		drift, jitter = randomWalk(drift, seconds/0.2), randomWalk(jitter, seconds/0.015)
		phase += 2 * math.Pi * vibrato * (1 + 0.08*drift) * seconds
		swell := max(0, min((at-notes[0].start)/delay-0.5, 1))
		pitches[i] = pitch + wander*drift + tremble*jitter + depth*swell*math.Sin(phase)
	}
	return pitches
}

// randomWalk is the next value of noise with unit variance, after a share of its time constant.
func randomWalk(x, share float64) float64 {
	return x*(1-share) + math.Sqrt(share*(2-share))*random.NormFloat64()
}
