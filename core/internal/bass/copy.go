package bass

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// CopyDetector finds an LFE channel that only repeats the bass of the front channels, as an upmixer's does. Such a
// copy has been through a crossover: added to its original, it would double the lowest octave and halve the next.
type CopyDetector struct {
	fronts           []Front
	low              filter.Crossover
	decay            float32 // of the energies, from one hop to the next
	energy, residual float32 // of the LFE, and of its difference from the fronts' bass
	share, maxStep   float32 // of the LFE that is to be played, and its greatest change in a hop
	difference       []float32
}

// Front is a channel in front of the listener.
type Front struct {
	Channel int
	Central bool
}

// NewCopyDetector returns one whose share takes some hops from 0 to 1. It still needs Reset.
func NewCopyDetector(rate float64, hop int, fronts []Front, fadeHops int) *CopyDetector {
	const timeConstant = 0.5 // s, of the energies; many periods of the lowest bass
	d := &CopyDetector{
		fronts: fronts, decay: float32(math.Exp(-float64(hop) / rate / timeConstant)),
		maxStep: 1 / float32(fadeHops), difference: make([]float32, hop),
	}
	d.low.Tune(DefaultCutoff / rate)
	return d
}

// Reset forgets all audio.
func (d *CopyDetector) Reset() {
	d.low.Reset()
	d.energy, d.residual, d.share = 0, 0, 1
}

// Gather sets lfe to the sum of a hop's LFE channels, and returns the share of it to play at the hop's start and at its end.
// That goes by how much of the LFE's energy is left once the fronts' bass is taken from it:
// next to none for a copy, and all or more for effects, and for bass that a crossover has moved.
func (d *CopyDetector) Gather(lfe []float32, src [][]float32, lfeChannels []int) (from, to float32) {
	const copied, own = 0.25, 0.6 // shares of the energy that are left: up to the first it is muted, from the second played whole
	clear(lfe)
	for _, c := range lfeChannels {
		vec.Mix(lfe, lfe, src[c], 1, 1)
	}
	clear(d.difference)
	for _, front := range d.fronts {
		gain := float32(math.Sqrt2 / 2)
		if front.Central {
			gain = 1
		}
		vec.Mix(d.difference, d.difference, src[front.Channel], 1, gain)
	}
	d.low.LowPass(d.difference, d.difference)
	vec.Mix(d.difference, lfe, d.difference, 1, -1)
	d.energy = d.decay*d.energy + vec.Dot(lfe, lfe) + vec.Tiny
	d.residual = d.decay*d.residual + vec.Dot(d.difference, d.difference) + vec.Tiny
	wanted := max(0, min((d.residual/d.energy-copied)/(own-copied), 1))
	from = d.share
	d.share += max(-d.maxStep, min(wanted-d.share, d.maxStep))
	return from, d.share
}
