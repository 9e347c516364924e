package method

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// moments are the means of |M|², |S|² and Re(M S*), for the mid and side signals
// M = (L + R)/√2 and S = (L - R)/√2.
type moments struct{ mid, side, cross float32 }

// covariance holds the moments of each bin or band.
type covariance struct{ mid, side, cross []float32 }

func newCovariance(newPlane func() []float32) covariance {
	return covariance{newPlane(), newPlane(), newPlane()}
}

func (c *covariance) at(k int) moments { return moments{c.mid[k], c.side[k], c.cross[k]} }

func (c *covariance) set(k int, m moments) { c.mid[k], c.side[k], c.cross[k] = m.mid, m.side, m.cross }

func (c *covariance) clear() { vec.Clear(c.mid, c.side, c.cross) }

// poleFor is the share of its last value that a running mean with a time constant keeps in one hop.
func poleFor(seconds, hopSeconds float64) float32 { return float32(math.Exp(-hopSeconds / seconds)) }

// smooth is the next value of a running mean: a one-pole low-pass.
func smooth(mean, value, pole float32) float32 { return value + pole*(mean-value) }

func (m moments) smoothed(value moments, pole float32) moments {
	return moments{smooth(m.mid, value.mid, pole), smooth(m.side, value.side, pole), smooth(m.cross, value.cross, pole)}
}

func (m moments) scaled(factor float32) moments {
	return moments{factor * m.mid, factor * m.side, factor * m.cross}
}

func (m moments) power() float32 { return m.mid + m.side }

// coherence is 1 for one panned source, and 0 where the side says nothing about the mid.
func (m moments) coherence() float32 {
	return vec.Min(m.cross*m.cross/(m.mid*m.side+vec.Tiny*vec.Tiny), 1)
}

// slope is the least-squares factor from side to mid. For a source at position x, from
// -1 (right) to 1 (left), it is 1/x, and sound in the centre does not change it.
func (m moments) slope() float32 {
	return m.cross / (m.side + centeredPosition*centeredPosition*m.mid + vec.Tiny)
}

// weights make one signal of the mid and the side.
type weights struct{ mid, side float32 }

// powerOf is the power of the signal that w makes.
func (m moments) powerOf(w weights) float32 {
	return vec.Max(w.mid*w.mid*m.mid+2*w.mid*w.side*m.cross+w.side*w.side*m.side, 0)
}

// row is one row of a mixing matrix, with weights for each band.
type row struct{ mid, side []float32 }

func newRow(b *bands) row { return row{b.newPlane(), b.newPlane()} }

func (r *row) at(k int) weights { return weights{r.mid[k], r.side[k]} }

func (r *row) set(k int, w weights) { r.mid[k], r.side[k] = w.mid, w.side }
