package binaural

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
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
	*hrtf.Synthesizer
	head   *Head
	window []float32 // over a response; its second half fades out, and it undoes the gain of the inverse transform
	ears   []vec.Spectrum
}

// newDesigner returns one for responses of some length.
func newDesigner(head *Head, rate float64, s reference, length int) *designer {
	d := &designer{Synthesizer: hrtf.NewSynthesizer(rate), head: head}
	size := len(d.Frame)
	d.equalize(d.powerAtEars(s))
	d.ears = vec.NewSpectra(2, d.Transform.Bins())
	d.window = make([]float32, length)
	for n := range d.window {
		faded := max(0, 2*float64(n)/float64(length)-1)
		d.window[n] = float32(0.5+0.5*math.Cos(math.Pi*faded)) / float32(size)
	}
	return d
}

// powerAtEars is the power that the ears get from a reference of unit power, for each bin.
func (d *designer) powerAtEars(s reference) []float64 {
	power := make([]float64, d.Transform.Bins())
	var previous []vec.Spectrum
	for _, azimuth := range s.azimuths {
		ears := vec.NewSpectra(2, len(power))
		extraLag := d.spectra(ears, azimuth, 0)
		for ear, spectrum := range ears {
			for k := range power {
				halfLag := vec.Unit(hrtf.EarSides[ear] * extraLag * math.Pi * float64(k) / float64(len(d.Frame)))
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
	for k, mean := range hrtf.Smoothed(power) {
		d.Equalizer[k] = -10 * math.Log10(mean)
	}
}

// spectra works as hrtf.Synthesizer.Spectra does, for a direction in degrees.
func (d *designer) spectra(ears []vec.Spectrum, azimuth, elevation float64) (extraLag float64) {
	c := d.head.cues(hrtf.Toward(azimuth, elevation))
	return d.Spectra(ears, &c)
}

// design fills in the response for a direction.
func (d *designer) design(r *response, azimuth, elevation float64) {
	r.extraLag = d.spectra(d.ears, azimuth, elevation)
	r.designed = true
	for ear, spectrum := range d.ears {
		d.Transform.Inverse(d.Frame, spectrum)
		vec.Multiply(r.taps[ear], d.Frame, d.window)
	}
}
