package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Contrast sums, for each tile, by how much an inverse scores better on the sound than on a control.
//
// A tile that is real to begin with, as after intensity stereo, scores the same on both and adds nothing. For
// unwidened sound each tile's sum is as likely negative as positive, even where a steady tone makes it large.
type Contrast struct {
	scorer *Scorer
	sums   []float32
}

// NewContrast returns a Contrast that works in the Scorer's buffers.
func (s *Scorer) NewContrast() *Contrast { return &Contrast{scorer: s, sums: make([]float32, s.Count)} }

// Reset forgets all frames.
func (c *Contrast) Reset() { clear(c.sums) }

// AddReversed adds a frame, with the same played backwards as the control.
func (c *Contrast) AddReversed(f *Frame, inverse *Matrix) {
	c.addFrame(f, inverse)
	c.scorer.ReversedScore(f, inverse)
	c.addControl()
}

// AddSwapped adds a frame, with the same with left and right exchanged as the control.
func (c *Contrast) AddSwapped(f *Frame, inverse *Matrix) {
	c.addFrame(f, inverse)
	c.scorer.SwappedScore(f, inverse)
	c.addControl()
}

// addFrame relies on Score to leave each tile's phase cost in the ratios. Earlier frames count less and less.
func (c *Contrast) addFrame(f *Frame, inverse *Matrix) {
	c.scorer.Score(f, inverse)
	vec.Mix(c.sums, c.sums, c.scorer.ratios, tuning.ContrastDecay, -1)
}

func (c *Contrast) addControl() { vec.Mix(c.sums, c.sums, c.scorer.ratios, 1, 1) }

// Significance is the sum over the tiles, in deviations of such a sum with random signs. It is that of
// all tiles or, if higher, of those that codecs leave alone.
func (c *Contrast) Significance() float64 {
	selfNormalised := func(x []float32) float64 { return float64(dsp.Sum(x)) / math.Sqrt(float64(vec.Dot(x, x))+1e-9) }
	return max(selfNormalised(c.sums), selfNormalised(c.sums[:c.scorer.lowTiles()]))
}
