package wfs

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// precursorLength is how long a pre-filter may sound before its main pulse: 5.3 ms.
// That of a focused source is a point source's backwards, so it needs some.
const precursorLength = 256

// convolver is the front end with low latency. It filters each block as it
// comes, by overlap-save over the last hop of each input.
type convolver struct {
	*desk
	overlapSave *convolve.OverlapSave // over a hop
	design      *fft.FFT              // of a frame, as the pre-filters are
	precursor   int
	window      []float32 // cuts a pre-filter to the length that overlap-save allows
	lanes       []lane    // for each input
	done        int       // blocks since the start of the hop

	late             vec.Spectrum
	signal, response []float32
}

// lane is one input's state.
type lane struct {
	recent          *convolve.Input
	silent          int                // frames at its end that are zero, up to all
	filters, former [2]convolve.Filter // on time and half a frame late
	fading          *strip             // plays the former filters in this hop; it may be the voice's own
}

func newConvolver(s *desk, design *fft.FFT) *convolver {
	o := convolve.NewOverlapSave(s.hop, s.block, 1)
	c := &convolver{
		desk: s, overlapSave: o, design: design, precursor: stft.Scaled(precursorLength, s.rate), window: make([]float32, s.hop-s.block+1),
		lanes: make([]lane, len(s.inputs)),
		late:  vec.NewSpectrum(design.Bins()), signal: make([]float32, s.hop), response: make([]float32, 2*s.hop),
	}
	for n := range c.window {
		// The outer half of each side fades. The scale undoes that of the inverse transform.
		edge := min(float64(n+1)/float64(c.precursor+1), float64(len(c.window)-n)/float64(len(c.window)-c.precursor), 0.5)
		c.window[n] = float32((0.5 - 0.5*math.Cos(2*math.Pi*edge)) / float64(2*s.hop))
	}
	for i := range c.lanes {
		c.lanes[i] = lane{recent: o.NewInput(0)}
		for late := range c.lanes[i].filters {
			c.lanes[i].filters[late], c.lanes[i].former[late] = o.NewFilter(), o.NewFilter()
		}
	}
	s.open(len(s.inputs))
	return c
}

func (c *convolver) latency() int { return c.precursor }

func (c *convolver) configure(*Config) bool { return false }

func (c *convolver) prepare() {}

func (c *convolver) reset() {
	for i := range c.lanes {
		l := &c.lanes[i]
		l.recent.Reset()
		l.silent, l.fading = c.hop, nil
	}
	c.done = 0
}

func (c *convolver) feed(src [][]float32) {
	if c.done == 0 {
		c.sources = c.sources[:0]
	}
	for i, x := range src {
		l, v := &c.lanes[i], &c.voices[i]
		l.recent.Write(x)
		if l.silent = min(l.silent+c.block, c.hop); vec.Peak(x) > 0 {
			l.silent = 0
		}
		if c.done == 0 || l.silent == c.hop {
			c.endFade(l)
		}
		if l.silent < c.hop {
			c.play(l, v)
		} else if v.strip != nil {
			c.mixer.stop(v.strip)
		}
	}
	c.done = (c.done + 1) % c.steps()
}

func (c *convolver) endFade(l *lane) {
	if l.fading != nil && l.fading.voice == nil {
		c.mixer.stop(l.fading)
	}
	l.fading = nil
}

func (c *convolver) play(l *lane, v *voice) {
	if before := v.strip; (c.done == 0 || before == nil) && c.mixer.cue(v) {
		l.filters, l.former, l.fading = l.former, l.filters, before
		c.shorten(l.filters[0], v.prefilter)
		c.late.Product(v.prefilter, c.designer.equalizer.halfDelay)
		c.shorten(l.filters[1], c.late)
	}
	hop := c.overlapSave.Transform(l.recent, 0)
	if c.done == 0 {
		c.list(v, float64(vec.Dot(hop, hop))/float64(c.hop))
	}
	from, to := float32(c.done)/float32(c.steps()), float32(c.done+1)/float32(c.steps())
	for late, filter := range l.filters {
		plane := v.strip.planes[late]
		copy(plane, c.overlapSave.Convolve(l.recent, filter))
		if l.fading == v.strip {
			vec.Blend(plane, c.overlapSave.Convolve(l.recent, l.former[late]), 1-from, 1-to)
		} else if l.fading != nil {
			vec.Ramp(plane, from, to)
			copy(l.fading.planes[late], c.overlapSave.Convolve(l.recent, l.former[late]))
			vec.Ramp(l.fading.planes[late], 1-from, 1-to)
		}
	}
}

// shorten makes a causal filter of a pre-filter, whose response wraps around a frame.
func (c *convolver) shorten(dst convolve.Filter, prefilter vec.Spectrum) {
	c.design.Inverse(c.response, prefilter)
	vec.Multiply(c.signal[:c.precursor], c.response[len(c.response)-c.precursor:], c.window)
	vec.Multiply(c.signal[c.precursor:len(c.window)], c.response, c.window[c.precursor:])
	c.overlapSave.Load(dst, c.signal[:len(c.window)])
}
