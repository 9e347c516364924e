package remix

// Levels are mean squares, and ratios are of those.
const (
	ditherCeiling = 1e-8  // -80 dBFS: an idle channel is below this, with room for shaped 16-bit dither
	ditherFloor   = 1e-11 // -110 dBFS: whatever is below this is idle
	ditherCrest   = 8     // 9 dB: how far above its mean the level of dither may get in one hop
	stereoMargin  = 1e3   // 30 dB: the front pair must be this far above the idle channels
	confirmTime   = 2     // s for which they must be idle, once the front pair sounds
	fadeTime      = 0.5   // s of the fade to the upmix
)

// HiddenStereoDetector tells when only the front pair of a surround stream is in use.
// A quiet scene is quiet in front too, so it does not keep the margin.
type HiddenStereoDetector struct {
	hopSeconds float32
	found      bool
	share      float32 // of the upmix in the output

	// Since the front pair began to sound alone: the hops, and the sums of their levels.
	hops, front, others float32
}

// NewHiddenStereoDetector starts from surround.
func NewHiddenStereoDetector(rate, hop int) *HiddenStereoDetector {
	return &HiddenStereoDetector{hopSeconds: float32(hop) / float32(rate)}
}

// Reset goes back to surround.
func (d *HiddenStereoDetector) Reset() { *d = HiddenStereoDetector{hopSeconds: d.hopSeconds} }

// Found says that the programme is stereo.
func (d *HiddenStereoDetector) Found() bool { return d.found }

// Update takes a hop, and returns the share of the upmix at the start and at the end of the hop before it.
func (d *HiddenStereoDetector) Update(src [][]float32) (from, to float32) {
	from = d.share
	front, others := highestLevel(src[:2]), highestLevel(src[2:])
	risesAboveDither := d.found && others > max(ditherCrest*d.others/d.hops, ditherFloor)
	switch {
	case others > ditherCeiling || risesAboveDither:
		d.Reset()
	case d.found:
		d.share = min(1, d.share+d.hopSeconds/fadeTime)
	case d.hops > 0 || front > stereoMargin*max(others, ditherFloor):
		d.confirm(front, others)
	}
	return from, d.share
}

// confirm adds a hop in which only the front pair sounds, and decides once there are enough.
func (d *HiddenStereoDetector) confirm(front, others float32) {
	d.hops++
	d.front += front
	d.others += others
	if d.hops*d.hopSeconds < confirmTime {
		return
	}
	d.found = d.front > stereoMargin*d.others
	if !d.found {
		d.Reset()
	}
}

// highestLevel is that of the loudest plane. It reads white noise true, and
// counts the top of the spectrum, where shaped dither lies, up to 9 dB less.
func highestLevel(planes [][]float32) (level float32) {
	for _, x := range planes {
		all, lowPassed := energies(x[:len(x)-2], x)
		// The low-pass keeps 3/8 of the power of white noise.
		level = max(level, max(all/8, lowPassed*8/3)/float32(len(x)-2))
	}
	return level
}

// energies sums the squares of x as it is, and through a low-pass. padded is x with two more samples.
func energies(x, padded []float32) (all, lowPassed float32) {
	for k := energiesLanes(x, padded, &all, &lowPassed); k < len(x); k++ {
		low := (padded[k]+padded[k+2])/4 + padded[k+1]/2
		all += x[k] * x[k]
		lowPassed += low * low
	}
	return all, lowPassed
}
