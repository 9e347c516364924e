package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

func relu(x []float32) {
	for k := reluLanes(x); k < len(x); k++ {
		x[k] = vec.Max(x[k], 0)
	}
}

// tanh is Lambert's continued fraction to seven terms: within 1e-4, and never beyond ±1.
func tanh(x float32) float32 {
	const limit = 4.97 // where the fraction reaches 1
	x = vec.Max(vec.Min(x, limit), -limit)
	u := x * x
	return x * (135135 + u*(17325+u*(378+u))) / (135135 + u*(62370+u*(3150+u*28)))
}

func sigmoid(x float32) float32 { return 0.5 + 0.5*tanh(0.5*x) }

func sigmoids(dst, src []float32) {
	for k := sigmoidsLanes(dst, src); k < len(dst); k++ {
		dst[k] = sigmoid(src[k])
	}
}

const gruGates = 3

// gates are sums for each gate of a GRU, in PyTorch's order.
type gates struct{ reset, update, candidate []float32 }

func gatesOf(x []float32) gates {
	size := len(x) / gruGates
	return gates{x[:size], x[size : 2*size], x[2*size:]}
}

// gruStep is a step of PyTorch's GRU. The state is a mean of values within ±1, so it cannot run away.
func gruStep(state []float32, fromInput, fromState gates) {
	for k := gruStepLanes(state, fromInput, fromState); k < len(state); k++ {
		reset := sigmoid(fromInput.reset[k] + fromState.reset[k])
		candidate := tanh(fromInput.candidate[k] + reset*fromState.candidate[k])
		update := sigmoid(fromInput.update[k] + fromState.update[k])
		state[k] = candidate + update*(state[k]-candidate)
	}
}

// minimalGRUStep is a GRU whose one gate does not depend on the state. It moves each state
// towards its candidate, by a share whose log odds are its update, and so stays within the candidates' range.
func minimalGRUStep(state, candidates, updates []float32) {
	for k := minimalGRUStepLanes(state, candidates, updates); k < len(state); k++ {
		state[k] += sigmoid(updates[k]) * (candidates[k] - state[k])
	}
}
