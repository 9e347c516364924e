package binaural

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// lfe plays the LFE channels to both ears, unless they only repeat the bass of
// the front channels, as an upmixer's do. Such a copy has been through a crossover:
// added to its original, it would double the lowest octave and halve the next.
type lfe struct {
	channels       []int
	fronts         []speaker
	line           filter.Delay
	readAge        int // frames back in the line, which keeps it in time with the other channels
	gain           ramp.Fader
	carrierChannel int // the channel that takes it through a measured room

	low              filter.Crossover
	decay            float32 // of the energies, from one hop to the next
	energy, residual float32 // of the LFE, and of its difference from the fronts' bass
	share            float32 // of the LFE that is played
	sum, difference  []float32
}

func newLFE(s scene, t timing) *lfe {
	const timeConstant = 0.5 // s, of the energies; many periods of the lowest bass
	hop, delay := t.hop, t.lead()
	l := &lfe{
		gain:       ramp.FaderOver(fadeHops),
		channels:   s.lfe,
		line:       filter.NewDelay(hop + delay),
		readAge:    hop + delay,
		sum:        make([]float32, hop),
		difference: make([]float32, hop),
		decay:      float32(math.Exp(-float64(hop) / t.rate / timeConstant)),
	}
	l.low.Tune(bass.DefaultCutoff / t.rate)
	for _, front := range s.speakers {
		if math.Abs(front.azimuth) < 90 && front.elevation == 0 {
			l.fronts = append(l.fronts, front)
		}
	}
	return l
}

func (l *lfe) reset() {
	l.line.Reset()
	l.low.Reset()
	l.energy, l.residual, l.share = 0, 0, 1
}

// gather sets sum to the hop that is to be played, and reports whether there is one.
func (l *lfe) gather(src [][]float32) bool {
	if len(l.channels) == 0 {
		return false
	}
	clear(l.sum)
	for _, c := range l.channels {
		vec.Mix(l.sum, l.sum, src[c], 1, 1)
	}
	before := l.share
	l.updateShare(src)
	from, to := l.gain.Next()
	vec.Ramp(l.sum, from*before, to*l.share)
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

// updateShare sets the share by how much of the LFE's energy is left once the fronts'
// bass is taken from it. That is next to none for a copy, and all or more for
// effects, and for bass that a crossover has moved.
func (l *lfe) updateShare(src [][]float32) {
	const copied, own = 0.25, 0.6 // shares of the energy that are left: up to the first it is muted, from the second played whole
	clear(l.difference)
	for _, front := range l.fronts {
		gain := float32(math.Sqrt2 / 2)
		if front.central() {
			gain = 1
		}
		vec.Mix(l.difference, l.difference, src[front.channel], 1, gain)
	}
	l.low.LowPass(l.difference, l.difference)
	vec.Mix(l.difference, l.sum, l.difference, 1, -1)
	l.energy = l.decay*l.energy + vec.Dot(l.sum, l.sum) + vec.Tiny
	l.residual = l.decay*l.residual + vec.Dot(l.difference, l.difference) + vec.Tiny
	wanted := max(0, min((l.residual/l.energy-copied)/(own-copied), 1))
	l.share += max(-1.0/fadeHops, min(wanted-l.share, 1.0/fadeHops))
}
