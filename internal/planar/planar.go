// Package planar has what the processors that wrap another share: planes of samples, and a delay line for them.
package planar

import (
	"math"
	"slices"
)

// ChunkFrames is the most that a Line takes at once.
const ChunkFrames = 1024

// loudestSample is the level beyond which a core.Processor takes a sample for silence.
const loudestSample = 256

// New returns silent planes.
func New(channels, frames int) [][]float32 {
	all := make([][]float32, channels)
	for c := range all {
		all[c] = make([]float32, frames)
	}
	return all
}

// Resize gives each plane a length. It allocates only for one that has never been as long.
func Resize(planes [][]float32, frames int) {
	for c, plane := range planes {
		planes[c] = slices.Grow(plane[:0], frames)[:frames]
	}
}

// Window sets views to the frames of whole from first up to end.
func Window(views, whole [][]float32, first, end int) {
	for c, plane := range whole {
		views[c] = plane[first:end]
	}
}

// Line delays some channels. One without a delay copies nothing when it is written.
type Line struct {
	rings  [][]float32 // nil without a delay
	next   int         // where they are written
	delay  int
	latest [][]float32 // the last chunk
}

// NewLine returns a silent line.
func NewLine(channels, delay int) Line {
	if delay == 0 {
		return Line{}
	}
	return Line{rings: New(channels, delay+ChunkFrames), delay: delay}
}

// Write takes the next chunk, which must stay as it is until it has been read.
func (l *Line) Write(chunk [][]float32) {
	l.latest = chunk
	if l.rings == nil {
		return
	}
	for c, ring := range l.rings {
		beforeWrap := copy(ring[l.next:], chunk[c])
		copy(ring, chunk[c][beforeWrap:])
	}
	l.next = (l.next + len(chunk[0])) % len(l.rings[0])
}

// Read fills dst with a channel as it was the delay before the last chunk, from a frame of that on.
// Bad samples become silence, as they do in a core.Processor.
func (l *Line) Read(dst []float32, channel, first int) {
	l.copyTo(dst, channel, first)
	for i, x := range dst {
		if !(math.Abs(float64(x)) <= loudestSample) {
			dst[i] = 0
		}
	}
}

func (l *Line) copyTo(dst []float32, channel, first int) {
	if l.rings == nil {
		copy(dst, l.latest[channel][first:])
		return
	}
	ring := l.rings[channel]
	oldest := (l.next - len(l.latest[0]) + first - l.delay + len(ring)) % len(ring)
	beforeWrap := copy(dst, ring[oldest:])
	copy(dst[beforeWrap:], ring)
}

// Reset forgets all audio.
func (l *Line) Reset() {
	for _, ring := range l.rings {
		clear(ring)
	}
}
