package hrtf

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Synthesizer turns cues into spectra at a stream's rate.
type Synthesizer struct {
	Transform *fft.FFT
	BinWidth  float64   // Hz: at most half of LevelStep
	Frame     []float32 // as long as the transform; Spectra overwrites it
	Equalizer []float64 // dB for each bin, alike for both ears and all directions
	rate      float64
}

// NewSynthesizer returns one whose Equalizer is flat.
func NewSynthesizer(rate float64) *Synthesizer {
	size := 1 << bits.Len(uint(2*rate/LevelStep)-1)
	return &Synthesizer{
		Transform: fft.New(size), BinWidth: rate / float64(size), Frame: make([]float32, size),
		Equalizer: make([]float64, size/2+1), rate: rate,
	}
}

// Spectra sets the ears' minimum-phase spectra, and returns the
// frames by which the right ear must also be delayed to have the head's lag.
func (s *Synthesizer) Spectra(ears []vec.Spectrum, c *Cues) (extraLag float64) {
	for ear, spectrum := range ears {
		spectrum.Clear()
		for k := range spectrum.Re {
			level := c.LevelAt(ear, s.BinWidth*float64(k))
			spectrum.Re[k] = float32((level + s.Equalizer[k]) * math.Ln10 / 20)
		}
		s.minimumPhase(spectrum)
	}
	return (c.Lag - PhaseLag(ears, s.BinWidth, 0, math.Inf(1))) * s.rate
}

// minimumPhase turns the natural logarithm of a magnitude into a spectrum, by folding the cepstrum onto positive times.
func (s *Synthesizer) minimumPhase(spectrum vec.Spectrum) {
	cepstrum, half := s.Frame, len(s.Frame)/2
	s.Transform.Inverse(cepstrum, spectrum)
	vec.Scale(cepstrum, cepstrum, 1/float32(half))
	cepstrum[0] /= 2
	cepstrum[half] /= 2
	clear(cepstrum[half+1:])
	s.Transform.Forward(spectrum, cepstrum)
	for k, logMagnitude := range spectrum.Re {
		magnitude := float32(math.Exp(float64(logMagnitude)))
		spectrum.Set(k, vec.Unit(float64(spectrum.Im[k])).Scaled(magnitude))
	}
}

// Smoothed is the mean power over a third of an octave round each bin.
func Smoothed(power []float64) []float64 {
	const edge = 1.122 // a sixth of an octave
	sums, means := make([]float64, len(power)+1), make([]float64, len(power))
	floats.CumSum(sums[1:], power)
	for k := range means {
		low := int(math.Round(float64(k) / edge))
		high := min(int(math.Round(float64(k)*edge))+1, len(power))
		means[k] = max((sums[high]-sums[low])/float64(high-low), power[k]/float64(high-low)) // rounding may lose a faint band
	}
	return means
}

// InterauralPhase is the angle by which the left ear leads in bin k.
func InterauralPhase(ears []vec.Spectrum, k int) float64 {
	cross := ears[0].At(k).TimesConjugate(ears[1].At(k))
	return math.Atan2(float64(cross.Im), float64(cross.Re))
}

// PhaseLag is the mean phase delay of the right ear against the left from LagLow to lagHigh,
// in seconds. It leaves out the bins that are further than a tolerance from a rough lag.
func PhaseLag(ears []vec.Spectrum, binWidth, rough, tolerance float64) float64 {
	var sum, count float64
	for k := int(LagLow/binWidth) + 1; k <= int(lagHigh/binWidth); k++ {
		omega := 2 * math.Pi * binWidth * float64(k)
		deviation := math.Remainder(InterauralPhase(ears, k)-rough*omega, 2*math.Pi) / omega
		if math.Abs(deviation) <= tolerance {
			sum += deviation
			count++
		}
	}
	return rough + sum/max(count, 1)
}
