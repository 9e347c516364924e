package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// reverb convolves a whole scene at once. The reverberation of its end wraps round to its start.
type reverb struct {
	fft       *fft.FFT
	responses []frame // without the direct sound, and of unit energy
	dry, wet  vec.Spectrum
	scratch   []float32
}

func newReverb() *reverb {
	r := &reverb{fft: fft.New(samples), scratch: make([]float32, samples)}
	r.dry, r.wet = vec.NewSpectrum(r.fft.Bins()), vec.NewSpectrum(r.fft.Bins())
	for range 100 {
		response, seconds := frame(vec.NewSpectra(2, r.fft.Bins())), logBetween(0.12, 2.2)
		for _, spectrum := range response {
			impulseResponse(r.scratch, seconds)
			r.fft.Forward(spectrum, r.scratch)
		}
		r.responses = append(r.responses, response)
	}
	return r
}

// impulseResponse writes reflections that get denser and duller, and fall by 60 dB in the given time.
func impulseResponse(dst []float32, seconds float64) {
	clear(dst)
	var last float64
	for i := int(between(0.002, 0.015) * rate); i < int(seconds*rate); i++ {
		t := float64(i) / rate
		last *= min(0.3+t/seconds, 0.9)
		density := min(0.01+t*t/(0.05*0.05), 1)
		if chance(density) {
			last += random.NormFloat64() / math.Sqrt(density)
		}
		dst[i] = float32(last * math.Pow(1000, -t/seconds))
	}
	vec.Scale(dst, dst, 1/vec.Sqrt(vec.Dot(dst, dst)))
}

// reverberate adds a room at a level in dB. Unless it is wide, one microphone took it in.
func (r *reverb) reverberate(mid, side []float32, level float64, wide bool) {
	response, channels := r.responses[random.IntN(len(r.responses))], [][]float32{mid}
	if wide {
		channels = append(channels, side)
		level -= 3
	}
	r.fft.Forward(r.dry, mid)
	for i, x := range channels {
		r.wet.Product(r.dry, response[i])
		r.fft.Inverse(r.scratch, r.wet)
		vec.Mix(x, x, r.scratch, 1, vec.Decibels(level)/samples)
	}
}
