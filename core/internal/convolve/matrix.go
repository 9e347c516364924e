package convolve

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// Matrix has a filter from each input to each output, and works a block at a time.
// For each block, Feed every input, then Render. Its filters can change while it plays.
type Matrix struct {
	sums    accumulator
	inputs  []matrixInput
	fading  bool      // the next block is a cross-fade
	fadeOut []float32 // a block through the filters that are being replaced
}

type matrixInput struct {
	*Input
	delay int // frames
	// There are two sets of filters, each with one for every output. They differ in the block of a cross-fade.
	sets              [2][]Filter
	current, previous int
}

// NewMatrix returns a silent matrix for filters of up to length taps. The block is a power of two.
// It has one input for each entry of delays, which holds that input back by so many frames.
func NewMatrix(block, length int, delays []int, outputs int) *Matrix {
	m := &Matrix{sums: newAccumulator(block, blocksFor(length, block), outputs, nil), fadeOut: make([]float32, block)}
	for input, delay := range delays {
		sets := [2][]Filter{m.sums.newFilters(input), m.sums.newFilters(input)}
		m.inputs = append(m.inputs, matrixInput{Input: m.sums.NewInput(delay), delay: delay, sets: sets})
	}
	return m
}

// blocksFor is the number of blocks that hold so many frames.
func blocksFor(frames, block int) int { return (frames + block - 1) / block }

// Load sets one filter. It takes effect with the next block: at once, unless BeginFade was called for its input.
func (m *Matrix) Load(input, output int, taps []float32) {
	in := &m.inputs[input]
	m.sums.Load(in.sets[in.current][output], taps)
}

// BeginFade makes the next block a linear cross-fade from an input's filters to new ones.
// Load its filter for every output after this call.
func (m *Matrix) BeginFade(input int) {
	in := &m.inputs[input]
	in.current = 1 - in.previous
	m.fading = true
}

// Feed takes an input's next block. It returns the block after that input's delay, until the next call of any method.
func (m *Matrix) Feed(input int, block []float32) []float32 {
	in := &m.inputs[input]
	in.Write(block)
	frame := m.sums.Transform(in.Input, in.delay)
	return frame[len(frame)-m.sums.block:]
}

// Render writes a block to each output.
func (m *Matrix) Render(dst [][]float32) {
	for i := range m.inputs {
		in := &m.inputs[i]
		m.sums.accumulate(in.Input, in.sets[in.current])
	}
	for output, block := range dst {
		m.sums.finish(block, output)
	}
	if m.fading {
		m.crossFade(dst)
	}
}

func (m *Matrix) crossFade(dst [][]float32) {
	for i := range m.inputs {
		in := &m.inputs[i]
		m.sums.accumulate(in.Input, in.sets[in.previous])
		in.previous = in.current
	}
	for output, block := range dst {
		m.sums.finish(m.fadeOut, output)
		vec.Blend(block, m.fadeOut, 1, 0)
	}
	m.fading = false
}

// Reset forgets the audio, and keeps the filters.
func (m *Matrix) Reset() {
	for i := range m.inputs {
		m.inputs[i].Reset()
	}
}
