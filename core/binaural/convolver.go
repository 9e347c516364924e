package binaural

import (
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// convolver filters its inputs into two ears by overlap-save. The filters are cut
// into parts of one hop, so that its latency does not depend on their length.
type convolver struct {
	hop, parts int
	transform  *fft.FFT
	inputs     []input
	newest     int // index into each input's past
	// Two sets of filters, so as to fade from one to the other.
	current int
	fading  bool

	frame, old []float32
	sum        vec.Spectrum
}

type input struct {
	line    filter.Delay
	age     int                  // of a frame's first sample
	past    []vec.Spectrum       // the spectra of the latest frames, in a circle
	filters [2][2][]vec.Spectrum // by set, ear and part
}

// newConvolver has one input for each delay, which is in frames.
func newConvolver(hop, parts int, delays []int) *convolver {
	size := max(2*hop, fft.MinSize)
	c := &convolver{hop: hop, parts: parts, transform: fft.New(size), frame: make([]float32, size), old: make([]float32, hop)}
	bins := c.transform.Bins()
	c.sum = vec.NewSpectrum(bins)
	for _, delay := range delays {
		in := input{line: filter.NewDelay(size + delay), age: size + delay, past: vec.NewSpectra(parts, bins)}
		for set := range in.filters {
			in.filters[set] = [2][]vec.Spectrum{vec.NewSpectra(parts, bins), vec.NewSpectra(parts, bins)}
		}
		c.inputs = append(c.inputs, in)
	}
	return c
}

// replace begins a new set of filters, all of which must then be loaded. With
// fade, the next hop moves from the old set to the new one.
func (c *convolver) replace(fade bool) { c.current, c.fading = 1-c.current, fade }

// load sets one filter from taps that fill all its parts.
func (c *convolver) load(input, ear int, taps []float32) {
	clear(c.frame)
	for p, part := range c.inputs[input].filters[c.current][ear] {
		vec.Scale(c.frame[:c.hop], taps[p*c.hop:], 1/float32(len(c.frame)))
		c.transform.Forward(part, c.frame)
	}
}

// feed takes the next hop of one input.
func (c *convolver) feed(input int, x []float32) {
	in := &c.inputs[input]
	in.line.Write(x)
	in.line.Read(c.frame, in.age)
	c.transform.Forward(in.past[c.newest], c.frame)
}

// render writes a hop for each ear, once every input has been fed.
func (c *convolver) render(ears [][]float32) {
	for ear, dst := range ears {
		c.mix(dst, c.current, ear)
		if c.fading {
			c.mix(c.old, 1-c.current, ear)
			vec.Blend(dst, c.old, 1, 0)
		}
	}
	c.newest, c.fading = (c.newest+1)%c.parts, false
}

func (c *convolver) mix(dst []float32, set, ear int) {
	c.sum.Clear()
	for i := range c.inputs {
		in, frame := &c.inputs[i], c.newest
		for _, part := range in.filters[set][ear] {
			c.sum.AddProduct(in.past[frame], part)
			if frame--; frame < 0 {
				frame = c.parts - 1
			}
		}
	}
	c.transform.Inverse(c.frame, c.sum)
	copy(dst, c.frame[len(c.frame)-c.hop:])
}

func (c *convolver) reset() {
	for i := range c.inputs {
		c.inputs[i].line.Reset()
		for _, spectrum := range c.inputs[i].past {
			spectrum.Clear()
		}
	}
}
