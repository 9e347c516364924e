// Package bypass switches between a processor's output and its input, at the same latency and without a click.
package bypass

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/planar"
)

// fadesPerSecond gives a fade of 20 ms, which is one period of the deepest bass that loudspeakers commonly play.
const fadesPerSecond = 50

// Switch is a core.Processor around another. That one keeps running while it is bypassed, so it has lost nothing when it returns.
type Switch struct {
	inner   core.Processor
	routing [][]float32 // the gain of each input in each output
	direct  bool        // each input goes to its own output alone, without delay

	line     planar.Line
	delayed  [][]float32 // a chunk of input, as late as the output
	src, dst [][]float32 // views of a chunk

	bypassed bool
	started  bool
	// position runs from 0, where only the processor is heard, to fadeFrames.
	position, fadeFrames int
	// What the last Process has played.
	playedInput, playedOutput bool
}

var _ core.TransparencyReporter = (*Switch)(nil)

// Identity is the routing of each channel to itself.
func Identity(channels int) [][]float32 {
	routing := planar.New(channels, channels)
	for c := range routing {
		routing[c][c] = 1
	}
	return routing
}

// New wraps a processor. routing[output][input] is the gain with which an output plays an input in bypass.
func New(inner core.Processor, rate int, routing [][]float32) *Switch {
	inputs, outputs := len(routing[0]), len(routing)
	return &Switch{
		inner: inner, routing: routing, direct: inner.Latency() == 0 && isIdentity(routing), fadeFrames: rate / fadesPerSecond,
		line: planar.NewLine(inputs, inner.Latency()), delayed: planar.New(inputs, planar.ChunkFrames),
		src: make([][]float32, inputs), dst: make([][]float32, outputs),
	}
}

func isIdentity(routing [][]float32) bool {
	for output, gains := range routing {
		for input, gain := range gains {
			if len(gains) != len(routing) || input == output && gain != 1 || input != output && gain != 0 {
				return false
			}
		}
	}
	return true
}

// Set starts the fade to the input, or back. Before the first frame, it holds at once.
func (s *Switch) Set(bypassed bool) {
	s.bypassed = bypassed
	if !s.started {
		s.position = s.goal()
	}
}

func (s *Switch) goal() int {
	if s.bypassed {
		return s.fadeFrames
	}
	return 0
}

// Process implements core.Processor.
func (s *Switch) Process(dst, src [][]float32) {
	s.inner.Process(dst, src)
	frames := len(src[0])
	s.started = s.started || frames > 0
	s.playedInput = s.bypassed || s.position > 0
	s.playedOutput = !s.bypassed || s.position < s.fadeFrames
	for first := 0; first < frames; first += planar.ChunkFrames {
		end := min(first+planar.ChunkFrames, frames)
		planar.Window(s.src, src, first, end)
		s.line.Write(s.src)
		if s.bypassed || s.position > 0 {
			planar.Window(s.dst, dst, first, end)
			for c, delayed := range s.delayed {
				s.line.Read(delayed[:end-first], c, 0)
			}
			s.mix()
		}
	}
}

// mix fades between the chunk's output and the routed input. The two are alike, so their gains add up to one.
func (s *Switch) mix() {
	goal := s.goal()
	fading := min(len(s.dst[0]), max(goal-s.position, s.position-goal)) // frames
	step := 1
	if goal < s.position {
		step = -1
	}
	for output, plane := range s.dst {
		for i := range fading {
			x := float32(s.position+step*(i+1)) / float32(s.fadeFrames)
			share := x * x * (3 - 2*x) // level at both ends
			plane[i] += share * (s.routed(output, i) - plane[i])
		}
		if s.bypassed {
			s.route(plane[fading:], output, fading)
		}
	}
	s.position += step * fading
}

// routed is one frame of an output in bypass.
func (s *Switch) routed(output, frame int) float32 {
	var sample [1]float32
	s.route(sample[:], output, frame)
	return sample[0]
}

// route fills dst with what an output plays in bypass, from a frame of the chunk on.
func (s *Switch) route(dst []float32, output, first int) {
	clear(dst)
	for input, gain := range s.routing[output] {
		if gain == 0 {
			continue
		}
		for i, x := range s.delayed[input][first : first+len(dst)] {
			dst[i] += gain * x
		}
	}
}

// Latency implements core.Processor.
func (s *Switch) Latency() int { return s.inner.Latency() }

// Reset implements core.Processor.
func (s *Switch) Reset() {
	s.inner.Reset()
	s.line.Reset()
	s.started, s.position = false, s.goal()
}

// Transparent reports whether the last Process left the audio alone.
func (s *Switch) Transparent() bool {
	reporter, ok := s.inner.(core.TransparencyReporter)
	innerIsTransparent := ok && reporter.Transparent()
	return (!s.playedInput || s.direct) && (!s.playedOutput || innerIsTransparent)
}
