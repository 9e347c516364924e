package stream

import "github.com/gst-soundstage/soundstage/core"

const (
	warmUpsPerSecond = 8   // a new processor first hears 125 ms that were already played
	fadesPerSecond   = 200 // and then fades in over 5 ms
	// A substitute must sound as the processor would, so it hears 500 ms, if they fit in 4 MiB.
	substituteWarmUpsPerSecond, substituteSamples = 2, 1 << 20
)

// warmUpFrames is the most that any processor hears before the held frames.
func warmUpFrames(rate, inputs int) int {
	return max(rate/warmUpsPerSecond, min(rate/substituteWarmUpsPerSecond, substituteSamples/inputs))
}

// crossfade fades from the processor that has been replaced.
type crossfade struct {
	old           core.Processor
	in, out       planes // out is what old would have played next
	filled, mixed int
}

func (s *Stream) fadeFrames() int { return s.rate / fadesPerSecond }

func (s *Stream) fadeFrom(old core.Processor) {
	frames := s.fadeFrames()
	s.crossfade = &crossfade{old: old, in: newPlanes(len(s.in.whole), frames), out: newPlanes(len(s.out.whole), frames)}
}

// Fading reports whether a fade is under way, or due with the next frame.
func (s *Stream) Fading() bool { return s.crossfade != nil || s.declicker != nil }

// TakeOver makes a new stream carry on from old, which has the same input and
// may have another latency. No frame is lost or repeated. With fade, the two
// must have the same outputs, and one fades into the other.
func (s *Stream) TakeOver(old *Stream, fade bool) {
	if fade && old.Fading() {
		s.joinTo(old)
	} else if fade && old.started {
		s.outputHistory, s.started = old.outputHistory, true
		s.fadeFrom(old.processor)
	}
	if s.crossfade != nil && s.Latency() < s.crossfade.old.Latency() {
		// The new one runs ahead of the input that the old one would need.
		s.crossfade.follow(old.history.predict(s.fadeFrames()).whole)
	}
	s.warmUp(old, old.Latency()+s.rate/warmUpsPerSecond)
}

// joinTo carries on from another stream without the help of its processor.
func (s *Stream) joinTo(other *Stream) {
	if other.crossfade != nil && other.crossfade.mixed == 0 {
		s.outputHistory, s.started, s.crossfade = other.outputHistory, other.started, other.crossfade
	} else if other.started {
		s.declickAfter(other)
	}
}

// warmUp has the processor hear the latest frames of another stream, and makes
// those which that one holds the first to come out.
func (s *Stream) warmUp(other *Stream, frames int) {
	other.prime()
	past := other.history.latest(frames)
	if past.frames() == frames {
		past.fadeIn(s.rate / warmUpsPerSecond / 5)
	}
	// Silence first puts its blocks where the other's are, so that the two hear alike.
	silence := newPlanes(len(past.whole), (other.phase-past.frames())&(other.grid()-1))
	s.skip += silence.frames() + past.frames() - other.held()
	s.catchUp(silence)
	s.catchUp(past)
}

// Join makes a new stream start in the middle of a sound that has so far passed
// unprocessed. With fade, it must have as many outputs as inputs.
func (s *Stream) Join(fade bool) {
	s.buffering = s.skip > 0
	if fade {
		s.fadeFrom(Passthrough{})
	}
}

// ChangeInputs makes a new stream carry on from old, which has the same outputs but
// other inputs. Neither can hear the other's input, so each is given a prediction
// of its own on the far side of the change.
func (s *Stream) ChangeInputs(old *Stream) {
	s.ready = old.endWithPrediction()
	if old.started {
		s.buffering = s.skip > 0
		s.declickAfter(old)
	}
}

// Release makes the held frames ready although the sound may go on. They come from
// a substitute, built as the stream's own processor was, which hears the history and
// a prediction. The stream's own hears neither, so what follows is as it would have been.
func (s *Stream) Release(substitute core.Processor) {
	substituteStream := New(substitute, s.rate, len(s.in.whole), len(s.out.whole))
	substituteStream.joinTo(s)
	substituteStream.warmUp(s, s.history.frames())
	s.ready = substituteStream.endWithPrediction()
	s.skip = s.Latency()
	s.declickAfter(substituteStream)
}

// endWithPrediction ends the stream with a prediction, and returns the frames that it held.
func (s *Stream) endWithPrediction() planes {
	s.prime()
	if s.crossfade != nil {
		s.crossfade.follow(s.history.predict(s.fadeFrames()).whole)
	}
	s.catchUp(s.history.predict(s.Latency()))
	return s.ready
}

// prime ends the buffering: the processor hears what may have come before the
// buffered frames, and then those.
func (s *Stream) prime() {
	if !s.buffering {
		return
	}
	known, lead := s.history.latest(s.history.filled), s.rate/warmUpsPerSecond
	past := newPlanes(len(known.whole), lead+known.frames())
	for c, plane := range past.whole {
		predictBefore(plane[:lead], known.whole[c])
		copy(plane[lead:], known.whole[c])
	}
	past.fadeIn(lead / 5)
	s.buffering, s.history.filled, s.skip = false, 0, s.skip+past.frames()
	s.catchUp(past)
}

// catchUp processes some input at once, and adds the output to what is ready.
func (s *Stream) catchUp(in planes) {
	for at := 0; at < in.frames(); at += s.in.frames() {
		for c, plane := range s.process(in.window(at, min(at+s.in.frames(), in.frames()))) {
			s.ready.whole[c] = append(s.ready.whole[c], plane...)
		}
	}
}

// follow feeds the old processor until it has played enough for the fade.
func (h *crossfade) follow(in [][]float32) {
	frames := min(len(in[0]), h.out.frames()-h.filled)
	if frames == 0 {
		return
	}
	h.old.Process(h.out.window(h.filled, h.filled+frames), planes{in, h.in.view}.window(0, frames))
	h.filled += frames
}

// fade mixes the old sound into out, and reports whether it has ended.
func (h *crossfade) fade(out [][]float32) bool {
	frames := min(len(out[0]), h.filled-h.mixed)
	for c, old := range h.out.window(h.mixed, h.mixed+frames) {
		for i, x := range old {
			out[c][i] = x + (out[c][i]-x)*fadeGain(h.mixed+i, h.out.frames())
		}
	}
	h.mixed += frames
	return h.mixed == h.out.frames()
}

// fadeGain is the gain of a frame in a fade-in. The curve is level at both ends.
func fadeGain(frame, length int) float32 {
	x := float32(frame+1) / float32(length)
	return x * x * (3 - 2*x)
}

// Passthrough is the processor that changes nothing, to fade from or to.
type Passthrough struct{}

// Process implements core.Processor, but lets bad samples through.
func (Passthrough) Process(dst, src [][]float32) {
	for c, plane := range src {
		copy(dst[c], plane)
	}
}

// Latency implements core.Processor.
func (Passthrough) Latency() int { return 0 }

// Reset implements core.Processor.
func (Passthrough) Reset() {}

// Transparent is always true.
func (Passthrough) Transparent() bool { return true }

var _ core.TransparencyReporter = Passthrough{}
