package analysis

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// AmountSteps is how many steps a Sweep takes from the amount 0 to 1.
const AmountSteps = 20

// Sweep scores all amounts α of a widener (1 - α) I + α H. The adjugate of that is linear
// in α, so the covariance after it is a parabola, which three amounts determine.
type Sweep struct {
	scorer *Scorer
	nodes  [3]covariance // at the amounts 0, ½ and 1
}

// NewSweep returns a Sweep that works in the Scorer's buffers.
func (s *Scorer) NewSweep() *Sweep {
	return &Sweep{scorer: s, nodes: [3]covariance{s.newCovariance(), s.newCovariance(), s.newCovariance()}}
}

// Scores takes the adjugate of H, and returns the score of each step.
func (w *Sweep) Scores(f *Frame, adjugate *Matrix) (scores [AmountSteps + 1]Score) {
	s := w.scorer
	w.nodes[0].set(f.Tiles)
	adjugate.Apply(s.undone, f.Tiles)
	w.nodes[2].set(s.undone)
	for signal, undone := range s.undone {
		undone.Mix(undone, f.Tiles[signal], 0.5, 0.5)
	}
	w.nodes[1].set(s.undone)
	for step := 1; step <= AmountSteps; step++ {
		a := float32(step) / AmountSteps
		lagrange := [3]float32{(1 - a) * (1 - 2*a), 4 * a * (1 - a), a * (2*a - 1)}
		interpolatedRatios(s.ratios, &w.nodes, lagrange)
		scores[step] = f.PhaseCost.Plus(-1, s.costOfRatios())
	}
	return scores
}

// interpolatedRatios sets dst to the determinantRatio of a weighted sum of covariances.
//
//kernel:inputs 0.5 1
func interpolatedRatios(dst []float32, nodes *[3]covariance, weights [3]float32) {
	for k := interpolatedRatiosLanes(dst, nodes, weights); k < len(dst); k++ {
		var a, b float32
		var cross vec.Bin
		for i := range 3 {
			a += weights[i] * nodes[i].mid[k]
			b += weights[i] * nodes[i].side[k]
			cross = cross.Plus(nodes[i].cross.At(k).Scaled(weights[i]))
		}
		dst[k] = determinantRatio(a, b, cross)
	}
}
