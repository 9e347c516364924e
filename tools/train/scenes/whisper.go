package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// whisperer turns speech into a whisper: noise takes the place of the voice, under the voice's spectral envelope.
// Real whispers differ widely, and the network must not learn one method's traces, so every number is drawn anew.
type whisperer struct {
	transform *stft.Transform
	// The envelope is either the first terms of the cepstrum, or the power smoothed from bin to bin.
	cepstralTerms int     // 0 for the second method
	smoothingPole float32 // what that keeps from one bin to the next

	contrast     float32   // the exponent of the envelope: below 1, formants are broader
	formantShift float64   // the ratio by which the first formant rises. It fades towards 4 kHz
	vowelGain    float64   // dB against the fricatives, which whispering does not weaken
	equaliser    []float32 // the spectrum of breath against that of a voice
	roughness    float32   // the depth by which the noise's level flutters
	voicing      float32   // the gain of the voice that is left, as in a stage whisper
}

func newWhisperer() *whisperer {
	w := &whisperer{
		transform: stft.New(256 << random.IntN(2)), contrast: float32(between(0.65, 1.15)), formantShift: between(0.98, 1.3),
		vowelGain: between(-16, 2), roughness: float32(max(between(-1, 0.9), 0)),
	}
	binWidth := rate / float64(2*w.transform.Hop)
	if chance(0.5) {
		w.cepstralTerms = int(between(0.0009, 0.0022) * rate) // shorter than any voice's period
	} else {
		w.smoothingPole = float32(math.Exp(-binWidth / logBetween(50, 150)))
	}
	if chance(0.15) {
		w.voicing = vec.Decibels(between(-30, -14))
	}
	lowCut, tilt := logBetween(120, 900), between(0, 7) // Hz, and dB an octave up to 4 kHz
	w.equaliser = make([]float32, w.transform.Bins())
	for k := range w.equaliser {
		hz := (float64(k) + 0.3) * binWidth
		octaves := math.Log2(min(max(hz, 300), 4000) / 1000)
		w.equaliser[k] = vec.Decibels(tilt*octaves) / float32(math.Sqrt(1+math.Pow(lowCut/hz, 4)))
	}
	return w
}

// whisper replaces x. The noise is at least as long.
func (w *whisperer) whisper(x, noise []float32) {
	hop, bins := w.transform.Hop, w.transform.Bins()
	spectra, hops, perBin := vec.NewSpectra(2, bins), vec.Planes(4, hop), vec.Planes(2, bins)
	voice, breath := spectra[0], spectra[1]
	lastVoice, lastBreath, air, tail := hops[0], hops[1], hops[2], hops[3]
	power, gains := perBin[0], perBin[1]
	// Frames 25 dB below the mean fade, or the recording's own hiss would become the whisper.
	floor := 0.003*vec.Dot(x, x)/float32(len(x))*float32(hop*hop) + vec.Tiny
	whole := len(x) / hop * hop
	for at := 0; at < whole; at += hop {
		w.transform.Analyze(voice, lastVoice, x[at:at+hop])
		copy(air, noise[at:])
		w.flutter(air)
		w.transform.Analyze(breath, lastBreath, air)

		vec.Power(power, voice)
		level := w.level(power, floor)
		w.envelope(power)
		w.shift(gains, power)
		vec.Scale(gains, gains, vec.Sqrt(level/float32(hop)/(vec.Dot(gains, gains)+vec.Tiny)))
		breath.Weight(breath, gains)
		breath.Mix(breath, voice, 1, w.voicing)
		breath.Weight(breath, w.equaliser)
		w.transform.Synthesize(x[at:], tail, breath)
	}
	clear(x[whole:])
}

// level is the power that a frame keeps. A vowel is known by its share of power below 1.5 kHz.
func (w *whisperer) level(power []float32, floor float32) float32 {
	var all, low float32
	for k, p := range power {
		all += p
		if k == len(power)*1500/(rate/2) {
			low = all
		}
	}
	vowel := vec.Decibels(w.vowelGain * float64(low/(all+floor)))
	return all * vowel * vowel * all / (all + floor)
}

// envelope replaces a frame's power with amplitudes that are without its harmonics.
func (w *whisperer) envelope(power []float32) {
	if w.cepstralTerms > 0 {
		vec.Log(power, power, 1)
		w.lifter(power)
	} else {
		for k := 1; k < len(power); k++ {
			power[k] += w.smoothingPole * (power[k-1] - power[k])
		}
		for k := len(power) - 2; k >= 0; k-- {
			power[k] += w.smoothingPole * (power[k+1] - power[k])
		}
		vec.Log(power, power, 1)
	}
	vec.Scale(power, power, w.contrast/2)
	vec.Exp(power, power)
}

// lifter keeps the first terms of the cepstrum of a logarithmic spectrum.
func (w *whisperer) lifter(logs []float32) {
	spectrum, cepstrum := vec.Spectrum{Re: logs, Im: make([]float32, len(logs))}, make([]float32, 2*w.transform.Hop)
	w.transform.Inverse(cepstrum, spectrum)
	clear(cepstrum[w.cepstralTerms : len(cepstrum)-w.cepstralTerms+1])
	vec.Scale(cepstrum, cepstrum, 1/float32(len(cepstrum)))
	w.transform.Forward(spectrum, cepstrum)
}

// shift raises the lower formants, as the open glottis does.
func (w *whisperer) shift(dst, envelope []float32) {
	top := float64(len(envelope)) * 4000 / (rate / 2)
	for k := range dst {
		ratio := 1 + (w.formantShift-1)*max(1-float64(k)/top, 0)
		whole, part := math.Modf(float64(k) / ratio)
		below, above := envelope[int(whole)], envelope[min(int(whole)+1, len(envelope)-1)]
		dst[k] = below + float32(part)*(above-below)
	}
}

// flutter gives each 2.7 ms of noise its own level.
func (w *whisperer) flutter(noise []float32) {
	const step = 64
	for at := 0; at < len(noise); at += step {
		vec.Scale(noise[at:at+step], noise[at:at+step], 1+w.roughness*float32(between(-1, 1)))
	}
}
