package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

func rectify(x []float32) {
	for k := rectifyLanes(x); k < len(x); k++ {
		x[k] = vec.Max(x[k], 0)
	}
}

// tanh is Lambert's continued fraction to seven terms: within 1e-4, and never beyond ±1.
func tanh(x float32) float32 {
	x = vec.Max(vec.Min(x, 4.97), -4.97)
	u := x * x
	return x * (135135 + u*(17325+u*(378+u))) / (135135 + u*(62370+u*(3150+u*28)))
}

func sigmoid(x float32) float32 { return 0.5 + 0.5*tanh(0.5*x) }

type gates struct{ reset, update, candidate []float32 }

func gatesOf(x []float32) gates {
	size := len(x) / 3
	return gates{x[:size], x[size : 2*size], x[2*size:]}
}

// remember is a step of PyTorch's GRU. The state is a mean of values within ±1, so it cannot run away.
func remember(state []float32, fromNew, fromOld gates) {
	for k := rememberLanes(state, fromNew, fromOld); k < len(state); k++ {
		candidate := tanh(fromNew.candidate[k] + sigmoid(fromNew.reset[k]+fromOld.reset[k])*fromOld.candidate[k])
		state[k] = candidate + sigmoid(fromNew.update[k]+fromOld.update[k])*(state[k]-candidate)
	}
}

// follow moves each mean towards its target, by a share whose log odds are its pace. It stays within its targets' range.
func follow(means, targets, paces []float32) {
	for k := followLanes(means, targets, paces); k < len(means); k++ {
		means[k] += sigmoid(paces[k]) * (targets[k] - means[k])
	}
}

func squash(dst, src []float32) {
	for k := squashLanes(dst, src); k < len(dst); k++ {
		dst[k] = sigmoid(src[k])
	}
}
