// Package bypass switches between a processor's output and its input, at the same latency and without a click.
package bypass

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
)

const (
	// fadesPerSecond gives a fade of 20 ms, which is one period of the deepest bass that loudspeakers commonly play.
	fadesPerSecond = 50
	// chunkFrames is the most that is handled at once.
	chunkFrames = 1024
	// loudestSample is the level beyond which a core.Processor takes a sample for silence.
	loudestSample = 256
)

// Switch is a core.Processor around another. That one keeps running while it is bypassed, so it has lost nothing when it returns.
type Switch struct {
	inner   core.Processor
	routing [][]float32 // the gain of each input in each output
	direct  bool        // each input goes to its own output alone, without delay

	lines    [][]float32 // rings of the latest input, or nil without latency
	next     int         // where the lines are written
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
	routing := planes(channels, channels)
	for c := range routing {
		routing[c][c] = 1
	}
	return routing
}

func planes(channels, frames int) [][]float32 {
	all := make([][]float32, channels)
	for c := range all {
		all[c] = make([]float32, frames)
	}
	return all
}

// New wraps a processor. routing[output][input] is the gain with which an output plays an input in bypass.
func New(inner core.Processor, rate int, routing [][]float32) *Switch {
	inputs, outputs := len(routing[0]), len(routing)
	s := &Switch{
		inner: inner, routing: routing, direct: inner.Latency() == 0 && isIdentity(routing), fadeFrames: rate / fadesPerSecond,
		delayed: planes(inputs, chunkFrames), src: make([][]float32, inputs), dst: make([][]float32, outputs),
	}
	if inner.Latency() > 0 {
		s.lines = planes(inputs, inner.Latency()+chunkFrames)
	}
	return s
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
	for first := 0; first < frames; first += chunkFrames {
		end := min(first+chunkFrames, frames)
		window(s.src, src, first, end)
		s.record()
		if s.bypassed || s.position > 0 {
			window(s.dst, dst, first, end)
			s.readDelayed()
			s.mix()
		}
	}
}

func window(views, whole [][]float32, first, end int) {
	for c, plane := range whole {
		views[c] = plane[first:end]
	}
}

// record adds the chunk to the delay lines.
func (s *Switch) record() {
	if s.lines == nil {
		return
	}
	for c, line := range s.lines {
		beforeWrap := copy(line[s.next:], s.src[c])
		copy(line, s.src[c][beforeWrap:])
	}
	s.next = (s.next + len(s.src[0])) % len(s.lines[0])
}

// readDelayed fetches the input that belongs with the chunk's output.
func (s *Switch) readDelayed() {
	frames := len(s.src[0])
	for c := range s.delayed {
		delayed := s.delayed[c][:frames]
		if s.lines == nil {
			copy(delayed, s.src[c])
		} else {
			line := s.lines[c]
			oldest := (s.next - frames - s.inner.Latency() + len(line)) % len(line)
			beforeWrap := copy(delayed, line[oldest:])
			copy(delayed[beforeWrap:], line)
		}
		for i, x := range delayed {
			if !(math.Abs(float64(x)) <= loudestSample) {
				delayed[i] = 0
			}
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
	for _, line := range s.lines {
		clear(line)
	}
	s.started, s.position = false, s.goal()
}

// Transparent reports whether the last Process left the audio alone.
func (s *Switch) Transparent() bool {
	reporter, ok := s.inner.(core.TransparencyReporter)
	innerIsTransparent := ok && reporter.Transparent()
	return (!s.playedInput || s.direct) && (!s.playedOutput || innerIsTransparent)
}
