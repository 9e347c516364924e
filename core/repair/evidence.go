package repair

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// evidence is what a correction does to one block. Nearly every mix has something in the centre of the image,
// alike in both channels. A fault takes all of that away, and the right correction brings it back.
type evidence struct {
	gain, loss float64 // the shares of the spectrum that it brings to the centre, and takes from there
}

// centreMeter measures evidence.
type centreMeter struct {
	*analysis
	weights           []float32 // of the band's bins; 1/√f gives the bass a say against the many bins of the treble
	before, corrected []float32 // how centred each bin is, from 0 to 1
}

func newCentreMeter(a *analysis) *centreMeter {
	bins := a.high - a.low
	m := &centreMeter{a, make([]float32, bins), make([]float32, bins), make([]float32, bins)}
	for k := range m.weights {
		m.weights[k] = float32(1 / math.Sqrt(float64(a.low+k)))
	}
	return m
}

// measure tries the correction of an alignment on the latest block.
func (m *centreMeter) measure(a alignment) evidence {
	l, r := m.aligned(a.lag)
	polarity := float32(1)
	if a.inverted {
		polarity = -1
	}
	centredness(m.corrected, l, r, polarity)
	l, r = m.aligned(0)
	centredness(m.before, l, r, 1)
	gain, loss, total := compare(m.before, m.corrected, m.weights, l, r, m.faintPower())
	return evidence{float64(gain / (total + vec.Tiny)), float64(loss / (total + vec.Tiny))}
}

// centredness sets dst = 1 / (1 + side / (centreWidth mid))², from the powers of the channels' difference and sum.
//
//kernel:inputs 0.05 1
func centredness(dst []float32, l, r vec.Spectrum, polarity float32) {
	for k := centrednessLanes(dst, l, r, polarity); k < len(dst); k++ {
		a, b := l.At(k), r.At(k).Scaled(polarity)
		mid := centreWidth * a.Plus(b).Power()
		side := a.Minus(b).Power()
		share := mid / (mid + side + vec.Tiny)
		dst[k] = share * share
	}
}

// compare sums the weighted rises and falls from before to after, and the weights. Faint bins count less.
//
//kernel:inputs 0.05 1
func compare(before, after, weights []float32, l, r vec.Spectrum, faint float32) (rise, fall, total float32) {
	for k := compareLanes(before, after, weights, l, r, faint, &rise, &fall, &total); k < len(before); k++ {
		power := l.At(k).Power() + r.At(k).Power()
		weight := weights[k] * power / (power + faint)
		change := after[k] - before[k]
		rise += weight * vec.Max(change, 0)
		fall += weight * vec.Max(-change, 0)
		total += weight
	}
	return rise, fall, total
}
