package stream

import (
	"math"
	"slices"
)

const (
	predictorOrder = 32
	trainingFrames = 4096
	loudestSample  = 256 // beyond which a processor hears silence
)

// predict fills next with a likely continuation of known, so that a processor
// which looks ahead meets no edge. A tone goes on, and noise dies away.
func predict(next, known []float32) {
	x, peak := make([]float64, len(known), len(known)+len(next)), 0.0
	for i, sample := range known {
		if level := math.Abs(float64(sample)); level <= loudestSample {
			x[i], peak = float64(sample), max(peak, level)
		}
	}
	weights := fitPredictor(x)
	for i := range next {
		var sum float64
		for lag, weight := range weights {
			sum += weight * x[len(x)-1-lag]
		}
		if math.Abs(sum) < 1e-20 { // denormals are slow
			sum = 0
		}
		sum = max(-8*peak, min(sum, 8*peak)) // rounding can make the predictor unstable
		x, next[i] = append(x, sum), float32(sum)
	}
}

// predictBefore is predict with time reversed.
func predictBefore(earlier, known []float32) {
	known = slices.Clone(known[:min(len(known), trainingFrames)])
	slices.Reverse(known)
	predict(earlier, known)
	slices.Reverse(earlier)
}

// fitPredictor returns the weights of the last samples, newest first, by Burg's
// method: each stage of a lattice minimises the forward and backward error.
func fitPredictor(x []float64) (weights []float64) {
	forward, backward := slices.Clone(x), slices.Clone(x)
	for order := range min(predictorOrder, len(x)/2) {
		forward, backward = forward[1:], backward[:len(backward)-1]
		var cross, energy float64
		for i, f := range forward {
			cross += f * backward[i]
			energy += f*f + backward[i]*backward[i]
		}
		if energy == 0 {
			break
		}
		reflection := 2 * cross / energy
		for i, f := range forward {
			forward[i], backward[i] = f-reflection*backward[i], backward[i]-reflection*f
		}
		previous := slices.Clone(weights)
		for lag := range weights {
			weights[lag] -= reflection * previous[order-1-lag]
		}
		weights = append(weights, reflection)
	}
	return weights
}
