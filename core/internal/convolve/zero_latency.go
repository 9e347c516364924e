package convolve

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	headTaps     = 128  // that are convolved directly; also the block of the first segment
	tapGroup     = 8    // taps of the head that one pass over the signal applies
	growth       = 8    // from the block of one segment to that of the next
	longestBlock = 8192 // frames; a segment transforms a block at once, which must not hold up a buffer
)

// ZeroLatency is a matrix of filters that takes any number of frames, and answers at once.
// It convolves with the first taps directly, and with the rest in ever longer blocks.
type ZeroLatency struct {
	heads    [][]*[headTaps]float32 // by output and input: the first taps backwards, or nil where there is no path
	recent   [][]float32            // for each input, the block of headTaps frames before, and the one that is filling
	filled   int                    // frames of that block
	segments []*segment
}

// NewZeroLatency returns a silent matrix for filters of up to length taps.
func NewZeroLatency(length, inputs, outputs int, paths Paths) *ZeroLatency {
	z := &ZeroLatency{heads: make([][]*[headTaps]float32, outputs), recent: vec.Planes(inputs, 2*headTaps)}
	for output := range z.heads {
		z.heads[output] = make([]*[headTaps]float32, inputs)
		for input := range inputs {
			if paths == nil || paths(input, output) {
				z.heads[output][input] = new([headTaps]float32)
			}
		}
	}
	for block := headTaps; block < length; {
		end := growth * block
		if length <= 2*end || block >= longestBlock { // a few more partitions cost less than another segment
			end = length
		}
		z.segments = append(z.segments, newSegment(block, block, end, make([]int, inputs), outputs, paths))
		block = end
	}
	return z
}

// Load sets the filter of a path that exists, without a fade.
func (z *ZeroLatency) Load(input, output int, taps []float32) {
	read := func(dst []float32, first int) {
		count := copy(dst, taps[min(first, len(taps)):])
		clear(dst[count:])
	}
	head := z.heads[output][input][:]
	read(head, 0)
	slices.Reverse(head)
	for _, s := range z.segments {
		s.load(input, output, read)
	}
}

// Add mixes the filtered inputs into the outputs. The two must not share memory.
func (z *ZeroLatency) Add(dst, src [][]float32) {
	for offset := 0; offset < len(src[0]); {
		frames := min(len(src[0])-offset, headTaps-z.filled)
		for input, x := range src {
			z.write(input, x[offset:offset+frames])
		}
		for output, y := range dst {
			z.addHeads(y[offset:offset+frames], output)
		}
		for _, s := range z.segments {
			s.add(dst, offset, frames)
		}
		z.advance(frames)
		offset += frames
	}
}

func (z *ZeroLatency) write(input int, x []float32) {
	copy(z.recent[input][headTaps+z.filled:], x)
	for _, s := range z.segments {
		s.inputs[input].Write(x)
	}
}

func (z *ZeroLatency) addHeads(dst []float32, output int) {
	for input, head := range z.heads[output] {
		if head == nil {
			continue
		}
		oldest := z.recent[input][z.filled+1:] // the first frame that the head reaches back to
		for first := 0; first < headTaps; first += tapGroup {
			addTaps(dst, oldest[first:], (*[tapGroup]float32)(head[first:]))
		}
	}
}

// addTaps adds the correlation of x with the taps.
func addTaps(dst, x []float32, taps *[tapGroup]float32) {
	for k := addTapsLanes(dst, x, taps); k < len(dst); k++ {
		dst[k] += (taps[0]*x[k] + taps[1]*x[k+1] + taps[2]*x[k+2] + taps[3]*x[k+3]) +
			(taps[4]*x[k+4] + taps[5]*x[k+5] + taps[6]*x[k+6] + taps[7]*x[k+7])
	}
}

func (z *ZeroLatency) advance(frames int) {
	z.filled += frames
	if z.filled < headTaps {
		return
	}
	z.filled = 0
	for _, x := range z.recent {
		copy(x, x[headTaps:])
	}
}

// Reset forgets the audio, and keeps the filters.
func (z *ZeroLatency) Reset() {
	vec.Clear(z.recent...)
	z.filled = 0
	for _, s := range z.segments {
		s.reset()
	}
}
