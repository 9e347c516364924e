package binaural

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// lfe plays the LFE channels to both ears, unless they only repeat the bass of the front channels.
type lfe struct {
	channels       []int
	line           filter.Delay
	readAge        int // frames back in the line, which keeps it in time with the other channels
	gain           ramp.Fader
	carrierChannel int // the channel that takes it through a measured room

	copies *bass.CopyDetector
	sum    []float32
}

func newLFE(s scene, t timing) *lfe {
	hop, delay := t.hop, t.lead()
	l := &lfe{
		gain:     ramp.FaderOver(fadeHops),
		channels: s.lfe,
		line:     filter.NewDelay(hop + delay),
		readAge:  hop + delay,
		sum:      make([]float32, hop),
	}
	var fronts []bass.Front
	for _, front := range s.speakers {
		if math.Abs(front.azimuth) < 90 && front.elevation == 0 {
			fronts = append(fronts, bass.Front{Channel: front.channel, Central: front.central()})
		}
	}
	l.copies = bass.NewCopyDetector(t.rate, hop, fronts, fadeHops)
	return l
}

func (l *lfe) reset() {
	l.line.Reset()
	l.copies.Reset()
}

// gather sets sum to the hop that is to be played, and reports whether there is one.
func (l *lfe) gather(src [][]float32) bool {
	if len(l.channels) == 0 {
		return false
	}
	before, share := l.copies.Gather(l.sum, src, l.channels)
	from, to := l.gain.Next()
	vec.Ramp(l.sum, from*before, to*share)
	return true
}

// addToEars mixes a hop into the ears.
func (l *lfe) addToEars(ears, src [][]float32) {
	if !l.gather(src) {
		return
	}
	l.line.Write(l.sum)
	l.line.Read(l.sum, l.readAge)
	for _, ear := range ears {
		vec.Mix(ear, ear, l.sum, 1, math.Sqrt2/2)
	}
}

// withCarrier returns the loudspeakers, with one straight ahead to carry the LFE. A measured
// room has a level and a delay of its own, which the LFE channel must share.
func (l *lfe) withCarrier(speakers []speaker) []speaker {
	if len(l.channels) == 0 {
		return speakers
	}
	central := slices.IndexFunc(speakers, speaker.central)
	if central >= 0 {
		l.carrierChannel = speakers[central].channel
		return speakers
	}
	l.carrierChannel = l.channels[0]
	return append(slices.Clip(speakers), speaker{channel: l.carrierChannel, gain: 1})
}

// addToCarrier mixes a hop into the channel of that loudspeaker.
func (l *lfe) addToCarrier(src [][]float32) {
	if !l.gather(src) {
		return
	}
	clear(src[l.channels[0]])
	vec.Mix(src[l.carrierChannel], src[l.carrierChannel], l.sum, 1, 1)
}
