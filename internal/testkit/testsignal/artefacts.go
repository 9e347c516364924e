package testsignal

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

// spectrogram is indexed by bin and frame. Its Hann windows overlap by half.
func spectrogram(x []float32, block int) [][]complex128 {
	transform, hann := fourier.NewFFT(block), window.NewValues(window.Hann, block)
	bins, frame, spectrum := make([][]complex128, block/2+1), make([]float64, block), make([]complex128, block/2+1)
	for at := 0; at+block <= len(x); at += block / 2 {
		for i := range frame {
			frame[i] = float64(x[at+i]) * hann[i]
		}
		for k, value := range transform.Coefficients(spectrum, frame) {
			bins[k] = append(bins[k], value)
		}
	}
	return bins
}

// Artefacts is the share of a, in dB, that no fixed filtering of the sources gives: the
// artefact term of Vincent, Gribonval and Févotte's BSS Eval. It looks up to a quarter
// of the rate, and takes only delays that are short against 8192 frames for filters.
func (a Audio) Artefacts(sources Audio) float64 {
	const block = 8192
	var basis [][][]complex128
	remove := func(x []complex128, k int) {
		for _, b := range basis {
			cmplxs.AddScaled(x, -cmplxs.Dot(b[k], x), b[k])
		}
	}
	for _, source := range sources {
		bins := spectrogram(source, block)[:block/4]
		for k, x := range bins {
			remove(x, k)
			cmplxs.ScaleReal(1/(cmplxs.Norm(x, 2)+1e-30), x)
		}
		basis = append(basis, bins)
	}
	var all, rest float64
	for _, channel := range a {
		for k, x := range spectrogram(channel, block)[:block/4] {
			all += real(cmplxs.Dot(x, x))
			remove(x, k)
			rest += real(cmplxs.Dot(x, x))
		}
	}
	return DB(rest / all)
}

// Kurtosis is that of the spectral power from 200 Hz to 14 kHz, as a mean over the
// channels. It is 6 for white noise, and the blips of musical noise raise it.
func (a Audio) Kurtosis() (mean float64) {
	for _, channel := range a {
		var count, second, fourth float64
		for _, bin := range spectrogram(channel, 2048)[8:600] {
			for _, value := range bin {
				power := real(value * cmplx.Conj(value))
				count, second, fourth = count+1, second+power*power, fourth+power*power*power*power
			}
		}
		mean += fourth * count / (second * second) / float64(len(a))
	}
	return mean
}

// OtherTones is the share of a's power, in dB, at other frequencies than these. Each
// must have a whole number of periods in a.
func (a Audio) OtherTones(hz ...float64) float64 {
	var power float64
	for channel := range a {
		for _, f := range hz {
			power += math.Pow(cmplx.Abs(a.Phasor(channel, f)), 2) / 2
		}
	}
	return DB(1 - power/a.Power())
}

// Turned returns a with the phase of every frequency turned by some degrees.
func (a Audio) Turned(degrees float64) Audio {
	transform, turned := fourier.NewFFT(a.Frames()), Silence(len(a), a.Frames())
	for c, plane := range a {
		x := make([]float64, len(plane))
		for i, sample := range plane {
			x[i] = float64(sample) / float64(len(x))
		}
		spectrum := transform.Coefficients(nil, x)
		cmplxs.Scale(cmplx.Rect(1, degrees*math.Pi/180), spectrum)
		for i, sample := range transform.Sequence(x, spectrum) {
			turned[c][i] = float32(sample)
		}
	}
	return turned
}
