package wfs

import "math"

// glide smooths a setting that arrives in jumps, with a Hann window over the
// means of the latest steps. Regular jumps that are at most half the window
// apart become a straight line. Plain numbers are kept as the real part.
type glide struct {
	window []float64
	recent []complex128
	target complex128
	early  []complex128 // what earlier targets add to the mean of each step of the block
	left   int          // steps until it rests
}

func newGlide(seconds float64, c cadence) glide {
	steps := max(2, int(math.Round(seconds/c.seconds(c.step))))
	g := glide{window: make([]float64, steps), recent: make([]complex128, steps), early: make([]complex128, c.block/c.step)}
	for i := range g.window {
		g.window[i] = (1 - math.Cos(2*math.Pi*(float64(i)+0.5)/float64(steps))) / float64(steps)
	}
	return g
}

// aim sets the target, when some steps of the block have already passed.
func (g *glide) aim(target complex128, passed float64) {
	if target != g.target {
		for i := range g.early {
			g.early[i] += (g.target - target) * complex(min(max(passed-float64(i), 0), 1), 0)
		}
		g.target, g.left = target, len(g.recent)+len(g.early)
	}
}

// settle goes to the target at once.
func (g *glide) settle() {
	for i := range g.recent {
		g.recent[i] = g.target
	}
	clear(g.early)
	g.left = 0
}

// next ends a step, and returns the value there.
func (g *glide) next() (value complex128) {
	if g.left <= 1 {
		if g.left == 1 {
			g.settle()
		}
		return g.target
	}
	g.recent[copy(g.recent, g.recent[1:])] = g.target + g.early[0]
	g.early[copy(g.early, g.early[1:])] = 0
	g.left--
	for i, weight := range g.window {
		value += g.recent[i] * complex(weight, 0)
	}
	return value
}
