package upmix

// Levels are mean squares: 1e-8 is -80 dBFS.
const (
	ditherCeiling = 1e-8  // an idle channel is below this, with room for shaped 16-bit dither
	ditherFloor   = 1e-11 // and whatever is below this is idle
	ditherSwing   = 8     // how far above its mean the level of dither may get in one hop
	stereoMargin  = 1e3   // the front pair must be this far above the idle channels
	proofTime     = 2     // s for which they must be idle, once the front pair sounds
	entryTime     = 0.5   // s of the fade to the upmix
)

// stereoFinder tells when only the front pair of a surround stream is in use.
// A quiet scene is quiet in front too, so it does not keep the margin.
type stereoFinder struct {
	hopSeconds float32
	found      bool
	share      float32 // of the upmix in the output

	// Since the front pair began to sound alone: the hops, and the sums of their levels.
	hops, front, others float32
}

func newStereoFinder(rate, hop int) *stereoFinder {
	return &stereoFinder{hopSeconds: float32(hop) / float32(rate)}
}

func (f *stereoFinder) reset() { *f = stereoFinder{hopSeconds: f.hopSeconds} }

// follow judges a hop, and returns the share of the upmix at the start and at the end of the hop before it.
func (f *stereoFinder) follow(src [][]float32) (from, to float32) {
	from = f.share
	front, others := loudest(src[:2]), loudest(src[2:])
	switch {
	case others > ditherCeiling || f.found && others > max(ditherSwing*f.others/f.hops, ditherFloor):
		f.reset()
	case f.found:
		f.share = min(1, f.share+f.hopSeconds/entryTime)
	case f.hops > 0 || front > stereoMargin*max(others, ditherFloor):
		f.hops, f.front, f.others = f.hops+1, f.front+front, f.others+others
		if f.hops*f.hopSeconds < proofTime {
			break
		}
		if f.found = f.front > stereoMargin*f.others; !f.found {
			f.reset()
		}
	}
	return from, f.share
}

// loudest is the highest level of some planes. It reads white noise true, and
// counts the top of the spectrum, where shaped dither lies, up to 9 dB less.
func loudest(planes [][]float32) (level float32) {
	for _, x := range planes {
		all, dull := energies(x[:len(x)-2], x)
		level = max(level, max(all/8, dull*8/3)/float32(len(x)-2))
	}
	return level
}

// energies sums the squares of x as it is, and through a low-pass. padded is x with two more samples.
func energies(x, padded []float32) (all, dull float32) {
	for k := energiesLanes(x, padded, &all, &dull); k < len(x); k++ {
		low := (padded[k]+padded[k+2])/4 + padded[k+1]/2
		all += x[k] * x[k]
		dull += low * low
	}
	return all, dull
}
