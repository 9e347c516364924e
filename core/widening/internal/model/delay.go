package model

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

// The range of the delay model's delay, in ms.
const (
	MinDelay = 1
	MaxDelay = 100
)

// Echo holds the delay model's settings, with the meanings of FFmpeg's stereowiden. Delay is in ms.
type Echo struct{ Delay, Feedback, Crossfeed, DryMix float64 }

// Combs are Gain + Tap z^-lag, on the mid and on the side signal.
type Combs struct{ Gain, Tap [2]float64 }

// Combs returns the filters that the settings make.
func (e Echo) Combs() Combs {
	return Combs{
		Gain: [2]float64{mid: e.DryMix - e.Crossfeed, side: e.DryMix + e.Crossfeed},
		Tap:  [2]float64{mid: -e.Feedback, side: e.Feedback},
	}
}

// Lag is the delay in frames, rounded down in single precision as FFmpeg 5.1 does it.
func (e Echo) Lag(rate int) int { return int(float32(e.Delay) * float32(rate) / 1000) }

// Invertible reports whether the echo is weaker than the direct sound, by enough for the inverse to decay.
func (e Echo) Invertible() bool {
	const margin = 1e-3
	combs := e.Combs()
	return math.Abs(combs.Tap[mid]) < math.Abs(combs.Gain[mid])-margin
}

// Depth is the echo's gain against the direct sound, in the mid signal.
func (e Echo) Depth() float64 { return math.Abs(e.Combs().inverse().Tap[mid]) }

// inverse gives the coefficients of the recursive combs that undo c.
func (c Combs) inverse() Combs {
	for signal, gain := range c.Gain {
		c.Gain[signal] = 1 / gain
		c.Tap[signal] = -c.Tap[signal] / gain
	}
	return c
}

// Delay is the model of delayed crossfeed.
type Delay struct{ Rate int }

// MaxLag is the longest delay, in frames.
func (m Delay) MaxLag() int { return m.Rate*MaxDelay/1000 + 1 }

// NewEffect implements Model.
func (m Delay) NewEffect(inverse bool) Effect {
	longest, tick := m.MaxLag()+1, dsp.TickAt(m.Rate)
	return &combEffect{rate: m.Rate, inverse: inverse, combs: [2]comb{newComb(longest, tick), newComb(longest, tick)}}
}

// combEffect has a comb for each signal.
type combEffect struct {
	rate, lag int
	inverse   bool
	combs     [2]comb
}

func (e *combEffect) StartTick(target *Settings, step float64, jump bool) {
	// The lag can only change while it is not heard, so the combs close first.
	if target != nil && (jump || e.Idle()) {
		e.lag = target.Echo.Lag(e.rate)
	}
	wanted := Combs{Gain: [2]float64{1, 1}}
	if target != nil && target.Echo.Lag(e.rate) == e.lag {
		wanted = target.Echo.Combs()
		if e.inverse {
			wanted = wanted.inverse()
		}
	}
	for signal := range e.combs {
		e.combs[signal].gain.Towards(wanted.Gain[signal], step, jump)
		e.combs[signal].tap.Towards(wanted.Tap[signal], step, jump)
	}
}

func (e *combEffect) Idle() bool { return e.combs[mid].idle() && e.combs[side].idle() }

func (e *combEffect) Apply(signals [2][]float32, part ramp.Span) {
	for signal, x := range signals {
		e.combs[signal].apply(x, part, e.lag, e.inverse)
	}
}

func (e *combEffect) Reset() {
	e.combs[mid].line.Reset()
	e.combs[side].line.Reset()
}

// comb is gain + tap z^-lag on one signal or, if recursive, gain / (1 - tap z^-lag).
type comb struct {
	gain, tap ramp.Line
	line      filter.Delay
	delayed   []float32
}

func newComb(longestLag, tick int) comb {
	return comb{line: filter.NewDelay(longestLag + tick), delayed: make([]float32, tick)}
}

func (c *comb) idle() bool { return c.gain.RestsAt(1) && c.tap.RestsAt(0) }

// apply filters x, the given part of a tick, in place.
func (c *comb) apply(x []float32, part ramp.Span, lag int, recursive bool) {
	if c.idle() {
		c.line.Write(x) // ready for when the tap opens
		return
	}
	for len(x) > 0 {
		n := min(len(x), lag)
		run, delayed := x[:n], c.delayed[:n]
		part.Frames = n
		c.line.Read(delayed, lag)
		c.tap.Scale(delayed, part)
		if recursive {
			vec.Mix(run, run, delayed, 1, 1)
			vec.Flush(run)
		}
		c.line.Write(run)
		c.gain.Scale(run, part)
		if !recursive {
			vec.Mix(run, run, delayed, 1, 1)
		}
		x, part.First = x[n:], part.First+n
	}
}
