package convolve

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// segment convolves with one stretch of a matrix of filters, in blocks that are longer than the caller's.
// It starts at least one block into the filters, so each block of output is ready before it is due.
//
// A block's work is one task for each input, then one for each output. A segment that starts two blocks in or
// later has a block of time to spare, and spreads the tasks evenly over it. Any other does them at the block's end.
type segment struct {
	accumulator
	start         int // the first tap
	inputs        []segmentInput
	playing, next [][]float32 // a block for each output
	played        int         // frames of the playing block
	done          int         // tasks for the next block
}

type segmentInput struct {
	*Input
	delay   int      // frames
	filters []Filter // for each output
}

// newSegment covers the taps from start up to end, and on to a whole number of blocks.
func newSegment(block, start, end int, delays []int, outputs int, paths Paths) *segment {
	s := &segment{
		accumulator: newAccumulator(block, blocksFor(end-start, block), outputs, paths),
		start:       start,
		playing:     vec.Planes(outputs, block),
		next:        vec.Planes(outputs, block),
	}
	for input, delay := range delays {
		s.inputs = append(s.inputs, segmentInput{s.NewInput(delay + start - block), delay, s.newFilters(input)})
	}
	return s
}

// end is the tap after its last.
func (s *segment) end() int { return s.start + s.partitions*s.block }

// load sets its stretch of one filter.
func (s *segment) load(input, output int, read TapReader) {
	taps := s.frame[:s.block]
	for i, partition := range s.inputs[input].filters[output] {
		read(taps, s.start+i*s.block)
		s.loadPartition(partition, taps)
	}
}

// add mixes some frames into dst from an offset on. They have been written to every input, and end within the block.
func (s *segment) add(dst [][]float32, offset, frames int) {
	for output, plane := range dst {
		part := plane[offset : offset+frames]
		vec.Mix(part, part, s.playing[output][s.played:], 1, 1)
	}
	s.played += frames
	for due := s.tasksDue(); s.done < due; s.done++ {
		s.runTask(s.done)
	}
	if s.played == s.block {
		s.playing, s.next = s.next, s.playing
		s.played, s.done = 0, 0
	}
}

func (s *segment) tasksDue() int {
	if s.start < 2*s.block && s.played < s.block {
		return 0
	}
	return s.played * (len(s.inputs) + len(s.sums)) / s.block
}

func (s *segment) runTask(task int) {
	if task >= len(s.inputs) {
		output := task - len(s.inputs)
		s.finish(s.next[output], output)
		return
	}
	in := &s.inputs[task]
	untilNextEnds := 2*s.block - s.played // frames from the last that was written to the end of the next block
	s.Transform(in.Input, in.delay+s.start-untilNextEnds)
	s.accumulate(in.Input, in.filters)
}

func (s *segment) reset() {
	for i := range s.inputs {
		s.inputs[i].Reset()
	}
	for _, sum := range s.sums {
		sum.Clear()
	}
	vec.Clear(s.playing...)
	s.played, s.done = 0, 0
}
