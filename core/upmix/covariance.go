package upmix

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// moments are the means of |M|², |S|² and Re(M S*), for the mid and side signals
// M = (L + R)/√2 and S = (L - R)/√2.
type moments struct{ mid, side, cross float32 }

// covariance holds the moments of each bin or band.
type covariance struct{ mid, side, cross []float32 }

func newCovariance(plane func() []float32) covariance { return covariance{plane(), plane(), plane()} }

func (c *covariance) at(k int) moments { return moments{c.mid[k], c.side[k], c.cross[k]} }

func (c *covariance) set(k int, m moments) { c.mid[k], c.side[k], c.cross[k] = m.mid, m.side, m.cross }

func (c *covariance) clear() { vec.Clear(c.mid, c.side, c.cross) }

// follow is the next value of a running mean, which keeps a share of the last.
func follow(mean, value, keep float32) float32 { return value + keep*(mean-value) }

func (m moments) following(value moments, keep float32) moments {
	return moments{follow(m.mid, value.mid, keep), follow(m.side, value.side, keep), follow(m.cross, value.cross, keep)}
}

func (m moments) power() float32 { return m.mid + m.side }

// coherence is 1 for one panned source, and 0 where the side says nothing about the mid.
func (m moments) coherence() float32 {
	return vec.Min(m.cross*m.cross/(m.mid*m.side+vec.Tiny*vec.Tiny), 1)
}

// slope is the least-squares factor from side to mid. For a source at side x, from
// -1 (right) to 1 (left), it is 1/x, and sound in the centre does not change it.
func (m moments) slope() float32 {
	const nearestSide = 0.004 // a source nearer to the centre than this counts as centred
	return m.cross / (m.side + nearestSide*nearestSide*m.mid + vec.Tiny)
}

// weights make one signal of the mid and the side.
type weights struct{ mid, side float32 }

// through is the power of the signal that w makes.
func (m moments) through(w weights) float32 {
	return vec.Max(w.mid*w.mid*m.mid+2*w.mid*w.side*m.cross+w.side*w.side*m.side, 0)
}

// row holds weights for each band.
type row struct{ mid, side []float32 }

func newRow(b *bands) row { return row{b.plane(), b.plane()} }

func (r *row) at(k int) weights { return weights{r.mid[k], r.side[k]} }

func (r *row) set(k int, w weights) { r.mid[k], r.side[k] = w.mid, w.side }
