package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Matrix has a factor for each bin of a tiling, by output and input.
type Matrix [2]Tiles

// NewMatrix returns zeros.
func (t *Tiling) NewMatrix() *Matrix { return &Matrix{t.NewTiles(), t.NewTiles()} }

// Clear sets m to zero.
func (m *Matrix) Clear() {
	for _, row := range m {
		row[mid].Clear()
		row[side].Clear()
	}
}

// Apply sets dst = m x.
func (m *Matrix) Apply(dst, x Tiles) {
	for out := range dst {
		dst[out].Product(m[out][mid], x[mid])
		dst[out].AddProduct(m[out][side], x[side])
	}
}

// Mix sets m = (1 - α) I + α h, as in eq. 3-5.
func (m *Matrix) Mix(amount float64, h *Matrix) {
	for out := range m {
		for in := range m[out] {
			m[out][in].Scale(h[out][in], float32(amount))
		}
		AddConstant(m[out][out].Re, float32(1-amount))
	}
}

// AddConstant adds a constant to x.
func AddConstant(x []float32, by float32) {
	for k := addConstantLanes(x, by); k < len(x); k++ {
		x[k] += by
	}
}

// Adjugate swaps the direct paths of m and negates the crossing ones. That is its
// inverse times the determinant: as good for the score, and always stable.
func (m *Matrix) Adjugate() *Matrix {
	m[mid][mid], m[side][side] = m[side][side], m[mid][mid]
	m[mid][side].Scale(m[mid][side], -1)
	m[side][mid].Scale(m[side][mid], -1)
	return m
}

// KeepPhase leaves of a matrix without crossing paths only the phase between the other two. Wideners
// with the same phases then score the same, where the score's floor would favour the narrowest result.
func (m *Matrix) KeepPhase() { keepPhase(m[mid][mid], m[side][side]) }

func keepPhase(m, s vec.Spectrum) {
	for k := keepPhaseLanes(m, s); k < len(m.Re); k++ {
		z := m.At(k).TimesConjugate(s.At(k))
		m.Set(k, z.Scaled(1/vec.Sqrt(z.Power()+vec.Tiny)))
		s.Set(k, vec.Bin{Re: 1, Im: 0})
	}
}

// RotatesPhase reports whether m leaves a trace that the score can see: a phase
// between its paths, once their common phase is taken out.
func (m *Matrix) RotatesPhase() bool {
	var sum float64
	for k := range m[mid][mid].Re {
		var square vec.Bin
		var power float32
		for _, z := range [...]vec.Bin{m[mid][mid].At(k), m[mid][side].At(k), m[side][mid].At(k), m[side][side].At(k)} {
			square = square.Plus(z.Times(z))
			power += z.Power()
		}
		sum += float64((vec.Sqrt(square.Power()) + vec.Tiny) / (power + vec.Tiny))
	}
	return sum/float64(len(m[mid][mid].Re)) < math.Cos(tuning.MinPhaseDegrees*math.Pi/180)
}

// Crosses reports whether mid reaches side, or side mid.
func (m *Matrix) Crosses() bool {
	return m[mid][side].Dot(m[mid][side])+m[side][mid].Dot(m[side][mid]) > 0
}
