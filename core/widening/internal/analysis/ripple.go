package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

// Ripple reads one lag of the cepstrum of side over mid from a long frame. Echoes of depths -a in the mid
// signal and b in the side signal give a + b there. It uses only the tiles that codecs leave alone.
type Ripple struct {
	tiling *Tiling
	lag    int
	cosine []float32 // of each bin's phase at that lag, with a mean of zero
	levels []float32
}

// NewRipple returns a Ripple for frames of this tiling.
func (t *Tiling) NewRipple() *Ripple {
	bins := TileBins * t.lowTiles()
	return &Ripple{tiling: t, cosine: make([]float32, bins), levels: make([]float32, bins)}
}

// Depth takes a lag in frames. Part of a late echo falls outside the frame, so only the share visible of its depth is seen.
func (r *Ripple) Depth(f *Frame, lag int) (seen, visible float64) {
	const floor = 1e-4 // of a bin's power, for a side signal that a codec has set to zero
	if lag != r.lag {
		r.tune(lag)
	}
	for i := range r.levels {
		at := r.index(i)
		m, s := f.Tiles[mid].At(at).Power(), f.Tiles[side].At(at).Power()
		noise := floor*(m+s) + vec.Tiny
		r.levels[i] = (s + noise) / (m + noise)
	}
	vec.Log(r.levels, r.levels, 0)
	return float64(vec.Dot(r.levels, r.cosine)) / float64(len(r.levels)), sineWindowCorrelation(lag, r.tiling.Size)
}

// index is the place in the tiling of one of the bins that are used.
func (r *Ripple) index(i int) int { return i%TileBins*r.tiling.Count + i/TileBins }

func (r *Ripple) tune(lag int) {
	r.lag = lag
	radiansPerBin := 2 * math.Pi * float64(lag) / float64(r.tiling.Size)
	for i := range r.cosine {
		r.cosine[i] = float32(math.Cos(radiansPerBin * float64(r.tiling.Bins[r.index(i)])))
	}
	AddConstant(r.cosine, -dsp.Sum(r.cosine)/float32(len(r.cosine)))
}
