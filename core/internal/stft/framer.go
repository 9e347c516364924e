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
	limiter Limiter
	in      [][]float32
	out     [][]float32 // the hop being played, then the limiter's look-ahead
	fresh   [][]float32 // the newest hop in out
	filled  int
}

// Limiter is one of the package limiter that looks ahead.
type Limiter interface {
	Apply(planes [][]float32, enabled bool)
	LookAhead() int
	GainReduction() float64
	Reset()
}

// LimiterBlock is the length of a limiter's blocks, in frames.
func LimiterBlock(rate, hop int) int {
	const usualBlock, shortestBlock = 32, 8 // 0.7 ms at 48 kHz, and one vector
	block := max(shortestBlock, Scaled(usualBlock, rate))
	return min(block, max(2, hop/4)) // a short hop asks for a short look-ahead
}

// NewFramer returns a framer around render, which may overwrite its source. It limits to full scale.
func NewFramer(rate, hop, inputs, outputs int, render func(dst, src [][]float32)) *Framer {
	return NewFramerWith(limiter.New(rate, LimiterBlock(rate, hop), hop), hop, inputs, outputs, render)
}

// NewFramerWith is NewFramer with another limiter.
func NewFramerWith(l Limiter, hop, inputs, outputs int, render func(dst, src [][]float32)) *Framer {
	f := &Framer{render: render, limiter: l, in: vec.Planes(inputs, hop)}
	f.out = vec.Planes(outputs, hop+f.limiter.LookAhead())
	for _, plane := range f.out {
		f.fresh = append(f.fresh, plane[f.limiter.LookAhead():])
	}
	return f
}

// Latency is the delay that framing and limiting add to that of render.
func (f *Framer) Latency() int { return len(f.out[0]) }

// GainReduction works as core.Limited describes.
func (f *Framer) GainReduction() float64 { return f.limiter.GainReduction() }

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
