package wfs

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// voice is all that it takes to play from one place. It is designed when it first sounds.
type voice struct {
	place    complex128
	bass     bool // the LFE channel, which has no place
	designed bool

	shown     Point
	focused   bool
	prefilter vec.Spectrum
	feeds     []feed // for each output channel
}

// feed is a gain and a delay. The delay is linearly interpolated between two
// neighbouring steps of half a sample, which loses 1.3 dB at a third of the rate at worst.
type feed struct {
	halves int32
	gains  [2]float32
}

func newFeed(gain, frames float64) feed {
	halves := math.Floor(2 * frames)
	later := 2*frames - halves
	return feed{int32(halves), [2]float32{float32(gain * (1 - later)), float32(gain * later)}}
}

func newVoices(count, bins, channels int) []voice {
	voices := make([]voice, count)
	for i := range voices {
		voices[i].prefilter, voices[i].feeds = vec.NewSpectrum(bins), make([]feed, channels)
	}
	return voices
}

func (v *voice) moveTo(place complex128) {
	if place != v.place {
		v.place, v.designed = place, false
	}
}

// designer turns places into voices. Every voice reaches the reference point at
// the same time and level, so that the parts of one channel stay together.
type designer struct {
	array      Array
	aperture   *aperture
	subwoofers int
	wave       Wave
	perMetre   float64 // frames
	rate       float64
	// A path lies from -lead to lag. The earliest is a focused source's: its
	// selection makes s² + |xs|² < r², and so s + |xs| < √2 r.
	lead, lag float64
	drives    []drive
	equalizer *equalizer
}

func newDesigner(array Array, rate int, speedOfSound float64, t *stft.Transform) *designer {
	d := &designer{array: array, aperture: newAperture(array), perMetre: float64(rate) / speedOfSound, rate: float64(rate)}
	for _, s := range array {
		if s.Kind == Subwoofer {
			d.subwoofers++
		}
		if s.Kind == Subwoofer || s.radiates() {
			d.lag = max(d.lag, cmplx.Abs(s.complex()))
		}
	}
	d.lead, d.drives = math.Sqrt2*d.lag, make([]drive, len(d.aperture.emitters))
	d.equalizer = newEqualizer(t, array.AliasingFrequency(speedOfSound)/float64(rate))
	return d
}

// latency is the delay of the nearest loudspeaker for a source straight behind it.
func (d *designer) latency() int { return int((d.lead - d.aperture.nearest) * d.perMetre) }

// longest is the greatest delay of a channel, in frames.
func (d *designer) longest(channel int) int {
	return int((d.lead+d.lag)*d.perMetre+d.array[channel].Delay*d.rate) + 2
}

func (d *designer) feed(channel int, gain, path float64) feed {
	s := &d.array[channel]
	return newFeed(gain*s.Weight, (d.lead+max(-d.lead, min(path, d.lag)))*d.perMetre+s.Delay*d.rate)
}

func (d *designer) design(v *voice) {
	v.designed = true
	clear(v.feeds)
	if v.bass && d.subwoofers > 0 {
		d.designSubwoofers(v)
		return
	}
	function, place := wholeArray, complex128(0)
	if v.focused = false; !v.bass {
		function = pointSource
		if place, v.focused = d.aperture.show(v.place); d.wave == PlaneWave {
			function, v.focused = planeWave, false
		} else if v.focused {
			function = focusedSource
		}
	}
	v.shown = Point{real(place), imag(place)}
	d.aperture.drive(d.drives, function, place)
	if !v.bass {
		d.aperture.taper(d.drives)
	}
	// Scaled so that, were all in phase, they would be as loud as the nearest loudspeaker alone.
	var total float64
	for i, e := range d.aperture.emitters {
		total += d.drives[i].gain * d.aperture.nearest / e.reach
	}
	for i, e := range d.aperture.emitters {
		if gain, path := d.drives[i].gain/total, d.drives[i].path; gain > 0 {
			v.feeds[e.channel] = d.feed(e.channel, gain, path)
			d.equalizer.arrive(newFeed(gain*d.aperture.nearest/e.reach, (path+e.reach)*d.perMetre))
		}
	}
	d.equalizer.invert(v.prefilter)
}

func (d *designer) designSubwoofers(v *voice) {
	for channel, s := range d.array {
		if s.Kind == Subwoofer {
			v.feeds[channel] = d.feed(channel, 1/float64(d.subwoofers), -cmplx.Abs(s.complex()))
		}
	}
	for k := range v.prefilter.Re {
		v.prefilter.Set(k, vec.Bin{Re: 1})
	}
}
