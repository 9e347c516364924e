package convolve

// TailGrowth is how many times longer the blocks of a Tail's first segment are than the caller's, and so on for each next.
const TailGrowth = 4

// TapReader fills dst with a filter's taps from the first on, and with zeros after their end.
type TapReader func(dst []float32, first int)

// Tail is the late part of a matrix of long filters. Its work is spread evenly over the caller's blocks.
// For each block, Feed every input, then Add.
type Tail struct {
	block    int
	segments []*segment
}

// NewTail returns a silent tail for the taps from start up to end. If there are any, start is at least
// 2 TailGrowth blocks. The block, the delays and the outputs are as in NewMatrix.
func NewTail(block, start, end int, delays []int, outputs int) *Tail {
	t := &Tail{block: block}
	for long := TailGrowth * block; start < end; long *= TailGrowth {
		nextStart := 2 * TailGrowth * long // the earliest at which longer blocks can take over
		if end <= 2*nextStart {            // they would cover too little to pay
			nextStart = end
		}
		if nextStart > start {
			s := newSegment(long, start, nextStart, delays, outputs, nil)
			t.segments = append(t.segments, s)
			start = s.end()
		}
	}
	return t
}

// LongestRead is the most taps that Load asks for at a time.
func (t *Tail) LongestRead() (taps int) {
	for _, s := range t.segments {
		taps = max(taps, s.block)
	}
	return taps
}

// Load sets one filter, without a fade. Taps are counted from the start of the whole filter.
func (t *Tail) Load(input, output int, read TapReader) {
	for _, s := range t.segments {
		s.load(input, output, read)
	}
}

// Feed takes an input's next block.
func (t *Tail) Feed(input int, block []float32) {
	for _, s := range t.segments {
		s.inputs[input].Write(block)
	}
}

// Add mixes a block into each output.
func (t *Tail) Add(dst [][]float32) {
	for _, s := range t.segments {
		s.add(dst, 0, t.block)
	}
}

// Reset forgets the audio, and keeps the filters.
func (t *Tail) Reset() {
	for _, s := range t.segments {
		s.reset()
	}
}
