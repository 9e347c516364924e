package binaural

const glideHops = 8 // about 20 ms

// glide is a gain that moves to its target in a line.
type glide struct {
	now, target float32
	hopsLeft    int
}

func (g *glide) aim(target float32) {
	if target != g.target {
		g.target, g.hopsLeft = target, glideHops
	}
}

func (g *glide) settle() { g.now, g.hopsLeft = g.target, 0 }

// next returns the gain before and after the next hop.
func (g *glide) next() (from, to float32) {
	from = g.now
	if g.hopsLeft > 1 {
		g.now += (g.target - g.now) / float32(g.hopsLeft)
		g.hopsLeft--
	} else {
		g.settle()
	}
	return from, g.now
}
