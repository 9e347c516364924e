package analysis

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// covariance has the powers of mid and side, and their cross term, for each tile.
type covariance struct {
	mid, side []float32
	cross     vec.Spectrum
}

func (t *Tiling) newCovariance() covariance {
	return covariance{mid: make([]float32, t.Count), side: make([]float32, t.Count), cross: vec.NewSpectrum(t.Count)}
}

func (c *covariance) set(x Tiles) {
	vec.Clear(c.mid, c.side, c.cross.Re, c.cross.Im)
	for at, count := 0, len(c.mid); at < len(x[mid].Re); at += count {
		c.add(x[mid].Slice(at, at+count), x[side].Slice(at, at+count))
	}
}

// add takes in one bin of each tile.
func (c *covariance) add(m, s vec.Spectrum) {
	for k := addCovarianceLanes(c, m, s); k < len(c.mid); k++ {
		x, y := m.At(k), s.At(k)
		c.mid[k] += x.Power()
		c.side[k] += y.Power()
		c.cross.Set(k, c.cross.At(k).Plus(x.TimesConjugate(y)))
	}
}

// determinantRatio is the determinant of the real part of a covariance over its own, for the powers a and b and the cross term.
func determinantRatio(a, b float32, cross vec.Bin) float32 {
	scale := 1 / (a + b + vec.Tiny)
	cross = cross.Scaled(scale)
	return 1 + cross.Im*cross.Im/(vec.Max(a*scale*b*scale-cross.Power(), 0)+tuning.TileNoise)
}

func (c *covariance) determinantRatios(dst []float32) {
	for k := determinantRatiosLanes(c, dst); k < len(dst); k++ {
		dst[k] = determinantRatio(c.mid[k], c.side[k], c.cross.At(k))
	}
}

// Score is a phase cost, or the fall of one, in parts by frequency.
//
// The phase cost is the mean, over all tiles, of the logarithm of determinantRatio: how much better they fit
// a complex covariance than a real one. Pan-potted sources have a real one, and neither a real matrix nor
// a filter on both channels changes that. So its fall compares any two inverses fairly.
type Score [ScoreParts]float32

// Plus is s + weight o.
func (s Score) Plus(weight float32, o Score) Score {
	for part := range s {
		s[part] += weight * o[part]
	}
	return s
}

// Beyond is what each part has over that of a control, where that has gained.
func (s Score) Beyond(control Score) Score {
	for part := range s {
		s[part] -= max(control[part], 0)
	}
	return s
}

// Split adds up the parts that codecs leave alone, and those of the treble.
func (t *Tiling) Split(s Score) (low, treble float64) {
	return float64(dsp.Sum(s[:t.treblePart])), float64(dsp.Sum(s[t.treblePart:]))
}

// Total adds up the parts. The treble counts in favour only, as coding may have made it real again.
func (t *Tiling) Total(s Score) float64 {
	low, treble := t.Split(s)
	return low + max(treble, 0)
}

// Scorer scores long frames at one rate. It keeps nothing between calls, so layers share it.
type Scorer struct {
	*Tiling
	undone, mirrored Tiles
	covariance       covariance
	transform        Transform
	spectrum         vec.Spectrum
	ratios, weights  []float32 // by tile
}

// NewScorer returns a Scorer for a rate.
func NewScorer(rate int) *Scorer {
	t := newTiling(rate)
	s := &Scorer{
		Tiling: t, undone: t.NewTiles(), mirrored: t.NewTiles(), covariance: t.newCovariance(),
		transform: NewTransform(stft.Sine(t.Size)), spectrum: vec.NewSpectrum(t.Size/2 + 1),
		ratios: make([]float32, t.Count), weights: make([]float32, t.Count),
	}
	AddConstant(s.weights, 1/float32(t.Count))
	return s
}

// costOfRatios overwrites the ratios.
func (s *Scorer) costOfRatios() (parts Score) {
	vec.Log(s.ratios, s.ratios, 0)
	count := s.Count / ScoreParts
	for part := range parts {
		parts[part] = vec.Dot(s.ratios[part*count:][:count], s.weights)
	}
	return parts
}

func (s *Scorer) phaseCost(x Tiles) Score {
	s.covariance.set(x)
	s.covariance.determinantRatios(s.ratios)
	return s.costOfRatios()
}

// Score is the fall of a frame's phase cost that an inverse brings.
func (s *Scorer) Score(f *Frame, inverse *Matrix) Score {
	inverse.Apply(s.undone, f.Tiles)
	return f.PhaseCost.Plus(-1, s.phaseCost(s.undone))
}

// ReversedScore is that of the frame played backwards. Unwidened sound is about as likely either way round,
// so this is a control: an inverse that is nearly singular makes any sound more real.
func (s *Scorer) ReversedScore(f *Frame, inverse *Matrix) Score {
	for signal, x := range f.Tiles {
		copy(s.mirrored[signal].Re, x.Re)
		vec.Scale(s.mirrored[signal].Im, x.Im, -1)
	}
	return s.Score(&Frame{s.mirrored, f.PhaseCost}, inverse)
}

// SwappedScore is that of the frame with left and right exchanged: a control for what a room's own phase can gain.
func (s *Scorer) SwappedScore(f *Frame, inverse *Matrix) Score {
	s.mirrored[mid].Scale(f.Tiles[mid], 1)
	s.mirrored[side].Scale(f.Tiles[side], -1)
	return s.Score(&Frame{s.mirrored, f.PhaseCost}, inverse)
}

// Scores are those of a frame played forwards and backwards.
type Scores struct{ Forward, Reversed Score }

// Scores returns both.
func (s *Scorer) Scores(f *Frame, inverse *Matrix) Scores {
	return Scores{Forward: s.Score(f, inverse), Reversed: s.ReversedScore(f, inverse)}
}

// Plus is s + weight o.
func (s Scores) Plus(weight float32, o Scores) Scores {
	return Scores{Forward: s.Forward.Plus(weight, o.Forward), Reversed: s.Reversed.Plus(weight, o.Reversed)}
}

// Net is the score beyond its control.
func (s Scores) Net() Score { return s.Forward.Beyond(s.Reversed) }
