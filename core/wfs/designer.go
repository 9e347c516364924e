package wfs

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/driving"
)

// designer gives sources their feeds and pre-filters. Every source reaches the reference point at
// the same time and level, so that the parts of one channel stay together.
type designer struct {
	array          Array
	aperture       *driving.Aperture
	subwoofers     int
	framesPerMetre float64
	rate           float64
	// A path lies from -lead to lag, in metres. The earliest is a focused source's: its
	// selection makes s² + |xs|² < r², and so s + |xs| < √2 r.
	lead, lag float64
	// Separated sources are many, and their places are coarse. Rounding their delays to half frames halves their cost.
	separating, mayRound bool
	drives               []driving.Drive
	equalizer            *equalizer
}

func newDesigner(speakers Array, rate int, speedOfSound float64, t *stft.Transform) *designer {
	const highestRoundedAliasing = 1.0 / 12 // of the rate; below it, a quarter of a frame turns no phase by 8°
	aliasing := speakers.AliasingFrequency(speedOfSound) / float64(rate)
	d := &designer{
		array:          speakers,
		aperture:       driving.NewAperture(speakers),
		framesPerMetre: float64(rate) / speedOfSound,
		rate:           float64(rate),
		mayRound:       aliasing < highestRoundedAliasing,
		equalizer:      newEqualizer(t, aliasing),
	}
	d.drives = make([]driving.Drive, len(d.aperture.Speakers))
	for _, s := range d.aperture.Speakers {
		d.lag = max(d.lag, s.Distance)
	}
	d.lead = math.Sqrt2 * d.lag
	for _, s := range speakers {
		if s.Kind == Subwoofer {
			d.subwoofers++
			d.lead = max(d.lead, geometry.Length(array.Place(s.Point)))
		}
	}
	return d
}

// latency is the delay of the nearest loudspeaker for a source straight behind it.
func (d *designer) latency() int { return int((d.lead - d.aperture.Nearest) * d.framesPerMetre) }

// longestDelay is that of a channel in frames: rounded up, and with one more for interpolation.
func (d *designer) longestDelay(channel int) int { return int(d.delay(channel, d.lag)) + 2 }

// delay turns a path into frames.
func (d *designer) delay(channel int, path float64) float64 {
	return (d.lead+max(-d.lead, min(path, d.lag)))*d.framesPerMetre + d.array[channel].Delay*d.rate
}

func (d *designer) feed(channel int, gain, path float64) feed {
	return feed{float32(gain * d.array[channel].Weight), d.delay(channel, path)}
}

func (d *designer) place(wanted complex128, wave Wave) driving.Placement {
	return d.aperture.Place(wanted, wave == PlaneWave)
}

// drive sets the feed of each channel that takes part in the synthesis.
func (d *designer) drive(feeds []feed, p driving.Placement) {
	d.aperture.Drive(d.drives, p)
	for i := range d.drives {
		channel := d.aperture.Speakers[i].Channel
		feeds[channel] = d.feed(channel, d.drives[i].Gain, d.drives[i].Path)
	}
}

// refresh designs a source if it has changed, and reports whether it had.
func (d *designer) refresh(s *virtualSource) bool {
	key := s.designKey(d.separating && d.mayRound)
	if key == s.designedFor {
		return false
	}
	s.designedFor = key
	s.placement = driving.Placement{Method: driving.WholeArray}
	clear(s.feeds)
	switch {
	case key.discrete.role == roleSource:
		s.placement = d.place(key.place, key.discrete.wave)
		d.designForArray(s)
	case d.subwoofers > 0:
		d.designForSubwoofers(s)
	default:
		d.designForArray(s)
	}
	return true
}

func (d *designer) designForArray(s *virtualSource) {
	d.drive(s.feeds, s.placement)
	for i := range d.aperture.Speakers {
		speaker, drive := &d.aperture.Speakers[i], &d.drives[i]
		arrival := (drive.Path + speaker.Distance) * d.framesPerMetre
		if s.designedFor.rounded {
			f := &s.feeds[speaker.Channel]
			f.delay = roundToHalf(f.delay)
			arrival = roundToHalf(arrival)
		}
		d.equalizer.addArrival(float32(drive.Gain*d.aperture.Nearest/speaker.Distance), arrival)
	}
	d.equalizer.invert(s.prefilter)
}

func roundToHalf(frames float64) float64 { return math.Round(2*frames) / 2 }

// designForSubwoofers shares a source among the subwoofers, in time with the array.
// The bass of the other channels must also match the array's level, whatever their distance.
func (d *designer) designForSubwoofers(s *virtualSource) {
	for channel, speaker := range d.array {
		if speaker.Kind != Subwoofer {
			continue
		}
		gain := 1 / float64(d.subwoofers)
		distance := geometry.Length(array.Place(speaker.Point))
		if s.from.role == roleBass && !speaker.Unplaced() {
			gain *= distance / d.aperture.Nearest
		}
		s.feeds[channel] = d.feed(channel, gain, -distance)
	}
	for k := range s.prefilter.Re {
		s.prefilter.Set(k, vec.Bin{Re: 1})
	}
}
