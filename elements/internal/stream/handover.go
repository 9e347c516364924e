package stream

import "github.com/gst-soundstage/soundstage/core"

const (
	warmUpsPerSecond = 8   // a new processor first hears 125 ms that were already played
	fadesPerSecond   = 200 // and then fades in over 5 ms
)

// handover fades from the processor that has been replaced.
type handover struct {
	old           core.Processor
	in, out       planes // out is what old would have played next
	filled, mixed int
}

// TakeOver makes a new stream carry on from old, which has the same input and
// may have another latency. No frame is lost or repeated. With fade, the two
// must have the same outputs, and one fades into the other.
func (s *Stream) TakeOver(old *Stream, fade bool) {
	held := old.processor.Latency() - old.skip + old.backlog.frames()
	if s.backlog = old.backlog; s.backlog.frames() == 0 { // else old has only just taken over itself
		s.backlog = old.history.recall(s.rate / warmUpsPerSecond / 5)
	}
	s.skip += s.backlog.frames() - held
	if !fade || !old.started {
		return
	}
	frames := s.rate / fadesPerSecond
	s.handover = &handover{old: old.processor, in: newPlanes(len(s.in.whole), frames), out: newPlanes(len(s.out.whole), frames)}
	if s.processor.Latency() < old.processor.Latency() {
		// The new one runs ahead of the input that old would need. What old
		// plays next hardly depends on that input, so silence will do.
		s.handover.follow(s.handover.in.whole)
	}
}

// HandingOver reports whether the fade that TakeOver began is still under way.
func (s *Stream) HandingOver() bool { return s.handover != nil }

// follow feeds the old processor until it has played enough for the fade.
func (h *handover) follow(in [][]float32) {
	frames := min(len(in[0]), h.out.frames()-h.filled)
	if frames == 0 {
		return
	}
	h.old.Process(h.out.window(h.filled, h.filled+frames), planes{in, h.in.view}.window(0, frames))
	h.filled += frames
}

// fade mixes the old sound into out, and reports whether it has ended.
func (h *handover) fade(out [][]float32) bool {
	frames := min(len(out[0]), h.filled-h.mixed)
	for c, old := range h.out.window(h.mixed, h.mixed+frames) {
		for i, x := range old {
			out[c][i] = x + (out[c][i]-x)*float32(h.mixed+i+1)/float32(h.out.frames())
		}
	}
	h.mixed += frames
	return h.mixed == h.out.frames()
}
