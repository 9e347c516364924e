package wfs

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The response is averaged over this share of the frequency to each side, about
// half an octave in all. Finer detail differs from seat to seat.
const smoothing = 0.17

// deepestNotch is the least power that is inverted, as a share of the incoherent sum: -6 dB.
// Filling a deeper notch would be at the other seats' cost.
const deepestNotch = 0.25

// leastRealPart keeps the correction of the phase within ±90°, and defined where the response is zero.
const leastRealPart = 1e-9

// equalizer designs a source's pre-filter from the array's simulated free-field
// response at the reference point. Unlike a fixed √(jk), that also holds below
// the frequency where the array is long, and above the one where it aliases.
type equalizer struct {
	transform *stft.Transform
	aliasing  float32 // in bins
	halfDelay vec.Spectrum

	arrivals   [][]float32 // the impulse response at whole and at half samples, wrapped around
	incoherent float32     // its power if the arrivals had nothing in common
	spectra    []vec.Spectrum
	sums       []binSums // of the bins below each
}

// binSums has sums over bins of the response: of its power, and of its two parts.
type binSums struct{ power, re, im float64 }

// halfSampleDelay is the spectrum of a delay by half a sample.
func halfSampleDelay(bins int) vec.Spectrum {
	s := vec.NewSpectrum(bins)
	for k := range bins {
		s.Set(k, vec.Unit(-math.Pi/2*float64(k)/float64(bins-1)))
	}
	return s
}

// newEqualizer takes the aliasing frequency as a fraction of the rate.
func newEqualizer(t *stft.Transform, aliasing float64) *equalizer {
	return &equalizer{
		transform: t,
		aliasing:  float32(aliasing * float64(2*t.Hop)),
		halfDelay: halfSampleDelay(t.Bins()),
		arrivals:  vec.Planes(2, 2*t.Hop),
		spectra:   vec.NewSpectra(2, t.Bins()),
		sums:      make([]binSums, t.Bins()+1),
	}
}

// addArrival adds one loudspeaker's sound, timed from the ideal wave front.
func (e *equalizer) addArrival(gain float32, frames float64) {
	whole, rest := splitHalfFrames(frames)
	for i, share := range [2]float32{1 - rest, rest} {
		halfFrames := whole + i
		response := e.arrivals[halfFrames&1]
		response[(halfFrames>>1)&(len(response)-1)] += gain * share
	}
	e.incoherent += gain * gain
}

// invert writes the pre-filter for what has arrived, and starts afresh.
func (e *equalizer) invert(dst vec.Spectrum) {
	response, late := e.spectra[0], e.spectra[1]
	e.transform.Forward(response, e.arrivals[0])
	e.transform.Forward(late, e.arrivals[1])
	late.Product(late, e.halfDelay)
	response.Mix(response, late, 1, 1)
	var sum binSums
	for k := range response.Re {
		h := response.At(k)
		sum = binSums{sum.power + float64(h.Power()), sum.re + float64(h.Re), sum.im + float64(h.Im)}
		e.sums[k+1] = sum
	}
	for k := range dst.Re {
		reach := 1 + int(smoothing*float32(k))
		low, high := max(k-reach, 0), min(k+reach+1, len(dst.Re))
		from, to := &e.sums[low], &e.sums[high]
		meanPower := float32(to.power-from.power) / float32(high-low)
		gain := 1 / vec.Sqrt(max(meanPower, deepestNotch*e.incoherent))
		// The phase is corrected up to the aliasing frequency, and let go over the next octave.
		phase := vec.Bin{Re: 1}
		share := min(2-float32(k)/e.aliasing, 1)
		if share > 0 && k > 0 {
			conjugate := vec.Bin{Re: max(float32(to.re-from.re), 0) + leastRealPart, Im: float32(from.im - to.im)}
			phase = conjugate.Scaled(share / vec.Sqrt(conjugate.Power())).Plus(vec.Bin{Re: 1 - share})
			gain /= vec.Sqrt(phase.Power())
		}
		dst.Set(k, phase.Scaled(gain))
	}
	vec.Clear(e.arrivals...)
	e.incoherent = 0
}
