package stft

import (
	"github.com/gst-soundstage/soundstage/core/internal/limiter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Framer lets a function that renders one hop at a time take any number of
// frames. It sanitises the input and limits the output.
type Framer struct {
	// Limit switches the limiter on. The latency stays the same.
	Limit bool

	render  func(dst, src [][]float32)
	limiter *limiter.Limiter
	in      [][]float32
	out     [][]float32 // the hop being played, then the limiter's look-ahead
	fresh   [][]float32 // the newest hop in out
	filled  int
}

// NewFramer returns a framer around render, which may overwrite its source.
func NewFramer(rate, hop, inputs, outputs int, render func(dst, src [][]float32)) *Framer {
	const usualBlock, shortestBlock = 32, 8 // frames of the limiter: 0.7 ms at 48 kHz, and one vector
	block := max(shortestBlock, Scaled(usualBlock, rate))
	block = min(block, max(2, hop/4)) // a short hop asks for a short look-ahead
	f := &Framer{render: render, limiter: limiter.New(rate, block, hop), in: vec.Planes(inputs, hop)}
	f.out = vec.Planes(outputs, hop+f.limiter.LookAhead())
	for _, plane := range f.out {
		f.fresh = append(f.fresh, plane[f.limiter.LookAhead():])
	}
	return f
}

// Latency is the delay that framing and limiting add to that of render.
func (f *Framer) Latency() int { return len(f.out[0]) }

// Process works as core.Processor describes.
func (f *Framer) Process(dst, src [][]float32) {
	hop := len(f.in[0])
	for done := 0; done < len(src[0]); {
		n := min(len(src[0])-done, hop-f.filled)
		for c, plane := range f.in {
			vec.Sanitize(plane[f.filled:f.filled+n], src[c][done:])
		}
		for c, plane := range f.out {
			copy(dst[c][done:done+n], plane[f.filled:])
		}
		done += n
		f.filled += n
		if f.filled == hop {
			for _, plane := range f.out {
				copy(plane, plane[hop:])
			}
			f.render(f.fresh, f.in)
			f.limiter.Apply(f.out, f.Limit)
			f.filled = 0
		}
	}
}

// Reset forgets all audio.
func (f *Framer) Reset() {
	vec.Clear(f.out...)
	f.limiter.Reset()
	f.filled = 0
}
