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

func (p planes) frames() int {
	if p.whole == nil {
		return 0
	}
	return len(p.whole[0])
}

// window returns the frames from first up to end. The next call reuses the result.
func (p planes) window(first, end int) [][]float32 {
	for c, plane := range p.whole {
		p.view[c] = plane[first:end]
	}
	return p.view
}

// history is a ring of the latest input.
type history struct {
	planes
	next, filled int
}

func (h *history) write(in [][]float32) {
	frames := min(len(in[0]), h.frames())
	for c, ring := range h.whole {
		latest := in[c][len(in[c])-frames:]
		copy(ring, latest[copy(ring[h.next:], latest):])
	}
	h.next, h.filled = (h.next+frames)%h.frames(), min(h.filled+frames, h.frames())
}

// recall returns a copy, oldest first. If that starts in mid-sound it fades in
// over edge frames, as a filter with an echo would repeat a hard edge.
func (h *history) recall(edge int) planes {
	p := newPlanes(len(h.whole), h.filled)
	oldest := (h.next - h.filled + h.frames()) % h.frames()
	for c, plane := range p.whole {
		copy(plane[copy(plane, h.whole[c][oldest:]):], h.whole[c])
		for i := 0; i < edge && h.filled == h.frames(); i++ {
			plane[i] *= float32(i) / float32(edge)
		}
	}
	return p
}
