package method

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// centerExtractor follows section II-A of Luo, "Active Barycentric Beamformed
// Stereo Upmixing". The edges of the stage keep the remainder, so that adding
// the centre to each at -3 dB gives the input back.
type centerExtractor struct {
	stage   *stage.Stage
	extract func(mid, side vec.Bin) vec.Bin
	center  vec.Spectrum
}

func newCenterExtractor(out Output, extract func(mid, side vec.Bin) vec.Bin) *centerExtractor {
	return &centerExtractor{stage: out.Stage, extract: extract, center: vec.NewSpectrum(out.Bins)}
}

func (c *centerExtractor) Configure(Settings) {}

func (c *centerExtractor) Reset() {}

func (c *centerExtractor) Split(x [2]vec.Spectrum) *stage.Ambience {
	for k := range c.center.Re {
		c.center.Set(k, c.extract(midAndSide(x[0].At(k), x[1].At(k))))
	}
	c.stage.AddAt(c.center, c.stage.Center, math.Sqrt2*c.stage.PhantomGain)
	for side, remainder := range x {
		remainder.Mix(remainder, c.center, 1, -1)
		c.stage.AddAt(remainder, c.stage.Edge(side), 1)
	}
	return nil
}

func midAndSide(left, right vec.Bin) (mid, side vec.Bin) {
	return left.Plus(right).Scaled(0.5), left.Minus(right).Scaled(0.5)
}

// minimizer is the λ that makes |a + λ b| least (eq. 5).
func minimizer(a, b vec.Bin) float32 { return -a.Dot(b) / (b.Power() + vec.Tiny) }

// centerU is C_U of eq. 6.
func centerU(mid, side vec.Bin) vec.Bin {
	return mid.Scaled(1 - min(vec.Abs(minimizer(side, mid)), 1))
}

// centerV is C_V of eq. 6.
func centerV(mid, side vec.Bin) vec.Bin {
	return mid.Plus(side.Scaled(max(-1, min(minimizer(mid, side), 1))))
}
