package stream

// planes is planar audio that can be sliced by frames without allocating.
type planes struct{ whole, view [][]float32 }

func newPlanes(channels, frames int) planes {
	p := planes{make([][]float32, channels), make([][]float32, channels)}
	for c := range p.whole {
		p.whole[c] = make([]float32, frames)
	}
	return p
}

func (p planes) frames() int { return len(p.whole[0]) }

// window returns the frames from first up to end. The next call reuses the result.
func (p planes) window(first, end int) [][]float32 {
	for c, plane := range p.whole {
		p.view[c] = plane[first:end]
	}
	return p.view
}

// drop takes frames off the start.
func (p planes) drop(frames int) {
	for c, plane := range p.whole {
		p.whole[c] = plane[frames:]
		if frames == len(plane) {
			p.whole[c] = nil
		}
	}
}

// fadeIn softens a start in mid-sound, as a filter with an echo would repeat a hard edge.
func (p planes) fadeIn(frames int) {
	for _, plane := range p.whole {
		for i := range frames {
			plane[i] *= float32(i) / float32(frames)
		}
	}
}

// history is a ring of the latest frames.
type history struct {
	planes
	next, filled int
}

func (h *history) write(in [][]float32) {
	frames := min(len(in[0]), h.frames())
	for c, ring := range h.whole {
		latest := in[c][len(in[c])-frames:]
		beforeWrap := copy(ring[h.next:], latest)
		copy(ring, latest[beforeWrap:])
	}
	h.next, h.filled = (h.next+frames)%h.frames(), min(h.filled+frames, h.frames())
}

// latest returns a copy of the latest frames, oldest first.
func (h *history) latest(most int) planes {
	p := newPlanes(len(h.whole), min(most, h.filled))
	oldest := (h.next - p.frames() + h.frames()) % h.frames()
	for c, plane := range p.whole {
		beforeWrap := copy(plane, h.whole[c][oldest:])
		copy(plane[beforeWrap:], h.whole[c])
	}
	return p
}

// predict returns what is likely to come next.
func (h *history) predict(frames int) planes {
	next := newPlanes(len(h.whole), frames)
	for c, known := range h.latest(trainingFrames).whole {
		predict(next.whole[c], known)
	}
	return next
}
