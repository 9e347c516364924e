package binaural

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// reference is the sound whose timbre and loudness are kept: equal powers from
// some azimuths, with a correlation between neighbours.
type reference struct {
	azimuths    []float64
	correlation float64
}

// designer turns a head's cues into filters at the stream's rate.
type designer struct {
	head           *Head
	rate, binWidth float64
	transform      *fft.FFT
	frame          []float32
	equalizer      []float64 // dB for each bin, alike for both ears and all directions
	window         []float32 // over a response; its second half fades out, and it undoes the gain of the inverse transform
	ears           []vec.Spectrum
}

// newDesigner returns one for responses of some length.
func newDesigner(head *Head, rate float64, s reference, length int) *designer {
	size := powerOfTwoAbove(int(2*rate/levelStep) - 1)
	d := &designer{head: head, rate: rate, binWidth: rate / float64(size), transform: fft.New(size), frame: make([]float32, size)}
	d.equalizer = make([]float64, d.transform.Bins())
	d.equalize(d.powerAtEars(s))
	d.ears = vec.NewSpectra(2, d.transform.Bins())
	d.window = make([]float32, length)
	for n := range d.window {
		faded := max(0, 2*float64(n)/float64(length)-1)
		d.window[n] = float32(0.5+0.5*math.Cos(math.Pi*faded)) / float32(size)
	}
	return d
}

// powerAtEars is the power that the ears get from a reference of unit power, for each bin.
func (d *designer) powerAtEars(s reference) []float64 {
	power := make([]float64, d.transform.Bins())
	var previous []vec.Spectrum
	for _, azimuth := range s.azimuths {
		ears := vec.NewSpectra(2, len(power))
		extraLag := d.spectra(ears, azimuth, 0)
		for ear, spectrum := range ears {
			for k := range power {
				halfLag := vec.Unit(earSides[ear] * extraLag * math.Pi * float64(k) / float64(len(d.frame)))
				h := spectrum.At(k).Times(halfLag)
				spectrum.Set(k, h)
				power[k] += float64(h.Power()) / float64(len(s.azimuths))
				if previous != nil {
					power[k] += 2 * s.correlation * float64(h.Dot(previous[ear].At(k))) / float64(len(s.azimuths))
				}
			}
		}
		previous = ears
	}
	return power
}

// equalize undoes a power, smoothed over a third of an octave. That takes out the
// ear canal, which the listener's own adds again, and the measuring equipment.
func (d *designer) equalize(power []float64) {
	for k, mean := range smoothed(power) {
		d.equalizer[k] = -10 * math.Log10(mean)
	}
}

// smoothed is the mean power over a third of an octave round each bin.
func smoothed(power []float64) []float64 {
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

// spectra sets the ears' minimum-phase spectra for a direction, and returns the
// frames by which the right ear must also be delayed to have the head's lag.
func (d *designer) spectra(ears []vec.Spectrum, azimuth, elevation float64) (extraLag float64) {
	const lastPoint = levelPoints - 1.001 // just below the last, so that it has one above to interpolate to
	c := d.head.cues(toward(azimuth, elevation))
	for ear, spectrum := range ears {
		spectrum.Clear()
		for k := range spectrum.Re {
			point, part := math.Modf(min(d.binWidth*float64(k)/levelStep, lastPoint))
			level := (1-part)*float64(c.levels[ear][int(point)]) + part*float64(c.levels[ear][int(point)+1])
			spectrum.Re[k] = float32((level + d.equalizer[k]) * math.Ln10 / 20)
		}
		d.minimumPhase(spectrum)
	}
	return (c.lag - phaseLag(ears, d.binWidth, 0, math.Inf(1))) * d.rate
}

// minimumPhase turns the natural logarithm of a magnitude into a spectrum, by folding the cepstrum onto positive times.
func (d *designer) minimumPhase(spectrum vec.Spectrum) {
	cepstrum, half := d.frame, len(d.frame)/2
	d.transform.Inverse(cepstrum, spectrum)
	vec.Scale(cepstrum, cepstrum, 1/float32(half))
	cepstrum[0] /= 2
	cepstrum[half] /= 2
	clear(cepstrum[half+1:])
	d.transform.Forward(spectrum, cepstrum)
	for k, logMagnitude := range spectrum.Re {
		magnitude := float32(math.Exp(float64(logMagnitude)))
		spectrum.Set(k, vec.Unit(float64(spectrum.Im[k])).Scaled(magnitude))
	}
}

// design fills in the response for a direction.
func (d *designer) design(r *response, azimuth, elevation float64) {
	r.extraLag = d.spectra(d.ears, azimuth, elevation)
	r.designed = true
	for ear, spectrum := range d.ears {
		d.transform.Inverse(d.frame, spectrum)
		vec.Multiply(r.taps[ear], d.frame, d.window)
	}
}
