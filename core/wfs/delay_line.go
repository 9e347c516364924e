package wfs

import "math"

// The copies of a delay line's signal. A delay is linearly interpolated between two
// neighbours, which loses 1.3 dB at a third of the rate at worst.
const (
	onTime = iota
	halfFrameLate
	oneFrameLate
	phases
)

// splitHalfFrames splits a delay into whole half frames and the share of one that is left.
func splitHalfFrames(frames float64) (whole int, rest float32) {
	floor := math.Floor(2 * frames)
	return int(floor), float32(2*frames - floor)
}

// delayLine carries one source's filtered signal to the loudspeakers, with a tap for each.
// It plays on when its source has left it, so that it can fade out from where it was.
type delayLine struct {
	index  int
	source *virtualSource // nil once it only fades out
	// planes has the block to play. A front end fills the first two.
	planes       [phases][]float32
	origins      [phases]int32 // where the tile of silence before each starts in the mixer's pool
	interpolates bool          // so it needs the last plane
	lastSample   float32       // of the block before
	feeds        []feed        // at the start of the block
	// While it glides to its source's feeds, these are the feeds at the end of each step to come.
	trajectory [][]feed
	wholeHop   [][]feed // the memory of a trajectory
}

func newDelayLine(index int, t timing, channels int, pool []float32) *delayLine {
	l := &delayLine{index: index, feeds: make([]feed, channels), wholeHop: make([][]feed, t.steps())}
	for phase := range l.planes {
		l.origins[phase] = int32((phases*index + phase) * (t.block + tile))
		l.planes[phase] = pool[l.origins[phase]+tile:][:t.block]
	}
	for step := range l.wholeHop {
		l.wholeHop[step] = make([]feed, channels)
	}
	return l
}

// attach starts to play a source, at rest.
func (l *delayLine) attach(s *virtualSource) {
	s.line, l.source = l, s
	l.lastSample = 0
	l.trajectory = nil
	copy(l.feeds, s.feeds)
}

// detach lets the line fade out, and leaves its source to get another.
func (l *delayLine) detach() {
	if l.source != nil {
		l.source.line, l.source = nil, nil
	}
}

func (l *delayLine) gliding() bool { return len(l.trajectory) > 0 }

// planGlide plans the way to the source's new design, from one with the same driving function,
// and reports whether there is one. A sudden change of delay would be a chirp.
func (l *delayLine) planGlide(d *designer, step int) bool {
	const steepest = 1.0 / 8 // frames of delay a frame: a source at 20 m/s, or more
	limit := steepest * float64(step)
	before := l.feeds
	for i, feeds := range l.wholeHop {
		copy(feeds, l.source.feeds)
		if i < len(l.wholeHop)-1 {
			placement := d.place(l.source.placeAt(i), l.source.from.wave)
			if placement.Method != l.source.placement.Method {
				return false
			}
			d.drive(feeds, placement)
		}
		for c, f := range feeds {
			if math.Abs(f.delay-before[c].delay) > limit {
				return false
			}
		}
		before = feeds
	}
	l.trajectory = l.wholeHop
	return true
}

// glide adds the block to the sums, with gains and delays that change from
// sample to sample. upsampled is room for the block at twice the rate.
func (l *delayLine) glide(sums [][]float32, upsampled []float32, step int) {
	for i, x := range l.planes[onTime] {
		upsampled[2*i] = l.planes[oneFrameLate][i]
		upsampled[2*i+1] = l.planes[halfFrameLate][i]
		upsampled[2*i+2] = x
	}
	for at := 0; at < len(l.planes[onTime]); at += step {
		for c, to := range l.trajectory[0] {
			from := l.feeds[c]
			if from.gain != 0 || to.gain != 0 {
				addResampled(sums[c][at:], upsampled[2*at:], step, from, to)
			}
		}
		copy(l.feeds, l.trajectory[0])
		l.trajectory = l.trajectory[1:]
	}
}

// addResampled adds some frames to a sum while its feed changes in a line. upsampled starts one
// frame before them, has two samples for each frame, and one to spare.
func addResampled(sum, upsampled []float32, frames int, from, to feed) {
	first := int(from.delay)
	pace := float64(2*frames) / (float64(frames) + to.delay - from.delay) // of upsampled, for each frame of the sum
	start := (float64(first+1) - from.delay) * pace
	slope := float64(to.gain-from.gain) / float64(2*frames)
	// Fixed point keeps the position exact, and needs no conversion to be an index.
	const fractionBits = 32
	const one = 1 << fractionBits
	position, positionStep := uint64(start*one), uint64(pace*one)
	gain, gainStep := from.gain+float32(slope*start), float32(slope*pace)
	out := sum[first : frames+int(to.delay)]
	for n := range out {
		pair := upsampled[position>>fractionBits:][:2]
		out[n] += gain * (pair[0] + (pair[1]-pair[0])*float32(uint32(position))*(1.0/one))
		position += positionStep
		gain += gainStep
	}
}

// fillLastPlane derives it from the first.
func (l *delayLine) fillLastPlane() {
	x := l.planes[onTime]
	l.planes[oneFrameLate][0] = l.lastSample
	l.lastSample = x[len(x)-1]
	if l.interpolates {
		copy(l.planes[oneFrameLate][1:], x)
	}
}
