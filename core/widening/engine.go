package widening

import (
	"github.com/gst-soundstage/soundstage/core/internal/limiter"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	// tickLength is the grid, in frames at 44.1 kHz, on which settings move and
	// analysis runs. It is fixed to the stream, so buffer sizes do not matter.
	tickLength = 512
	// settingTime is how long a changed setting takes to move by 1, in seconds.
	settingTime = 0.05
	// dropTicks is how long a drop takes: 0.07 s.
	dropTicks = 6
)

// span is some of the frames of a tick.
type span struct{ first, frames, tick int }

// glide is a value that moves in a line during one tick.
type glide struct{ from, to float64 }

// towards starts the next tick, which gets up to stride closer to target.
func (g *glide) towards(target, stride float64) {
	g.from, g.to = g.to, max(g.to-stride, min(target, g.to+stride))
}

func (g glide) restsAt(value float64) bool { return g.from == value && g.to == value }

func (g glide) during(part span) (from, to float64) {
	slope := (g.to - g.from) / float64(part.tick)
	return g.from + slope*float64(part.first), g.from + slope*float64(part.first+part.frames)
}

func (g glide) scale(x []float32, part span) {
	from, to := g.during(part)
	vec.Ramp(x, float32(from), float32(to))
}

// target is where the engine's settings are heading.
type target struct {
	amount   float64
	echo     echo
	lag      int
	crossing crossing
}

// engine runs the models forwards or inverted.
type engine struct {
	rate, tick int
	inverse    bool
	limit      bool
	// listen, if set, hears the mid and side signals of the input.
	listen func(signals [2][]float32)
	// plan is asked at the start of each tick where to go, and how many seconds a move by 1 takes.
	plan func() (target, float64)

	amount   glide
	shapers  [2]shaper
	combs    [2]comb
	lag      int
	crosser  crossFader
	guard    *limiter.Guard
	dropping bool
	dry      glide // the input's share of the output, during a drop

	signals, inputs [][]float32
	position        int // in the tick
	started         bool
	touched         bool // by the last Process
}

func newEngine(rate int, p pair, inverse bool) engine {
	tick := stft.Scaled(tickLength, rate)
	e := engine{
		rate: rate, tick: tick, inverse: inverse, crosser: newCrossFader(rate, tick), guard: limiter.NewGuard(rate),
		signals: vec.Planes(2, tick), inputs: vec.Planes(2, tick),
	}
	for signal, f := range p {
		e.shapers[signal], e.combs[signal] = newShaper(f), newComb(rate*maxDelay/1000+2, tick)
	}
	return e
}

func (e *engine) reset() {
	for signal := range e.shapers {
		e.shapers[signal].reset()
		e.combs[signal].line.Reset()
	}
	e.guard.Reset()
	e.position, e.started, e.dropping, e.dry = 0, false, false, glide{}
}

// drop fades quickly to the input, past the limiter too, and goes on from there
// with what is planned by then.
func (e *engine) drop() { e.dropping = e.dropping || e.started && (e.active() || !e.guard.Idle()) }

func (e *engine) active() bool { return !e.amount.restsAt(0) || !e.combsIdle() || !e.crosser.idle() }

func (e *engine) combsIdle() bool { return e.combs[mid].idle() && e.combs[side].idle() }

func (e *engine) startTick() {
	goal, seconds := e.plan()
	stride, jump := float64(e.tick)/float64(e.rate)/seconds, !e.started
	if e.dry.to == 1 {
		e.guard.Reset()
		e.dropping, e.dry, jump = false, glide{}, true
	} else if e.dropping {
		e.dry.towards(1, 1.0/dropTicks+1e-9)
	}
	if jump || e.combsIdle() {
		e.lag = goal.lag
	} else if goal.lag != e.lag {
		goal.echo = neutral // a lag can only change while it is not heard
	}
	move := func(g *glide, to float64) {
		if jump {
			g.to = to
		}
		g.towards(to, stride)
	}
	move(&e.amount, goal.amount)
	for signal := range e.combs {
		move(&e.combs[signal].gain, goal.echo.gain[signal])
		move(&e.combs[signal].tap, goal.echo.tap[signal])
	}
	if jump {
		e.crosser.jump(goal.crossing)
	}
	e.crosser.towards(goal.crossing, stride)
	e.started = true
}

func (e *engine) process(dst, src [][]float32) {
	e.touched = false
	for done := 0; done < len(src[0]); {
		if e.position == 0 {
			e.startTick()
		}
		part := span{e.position, min(len(src[0])-done, e.tick-e.position), e.tick}
		left, right := dst[0][done:done+part.frames], dst[1][done:done+part.frames]
		vec.Sanitize(left, src[0][done:])
		vec.Sanitize(right, src[1][done:])
		if e.dry.restsAt(0) {
			e.filter(left, right, part)
		} else {
			e.filterAndFade(left, right, part)
		}
		done, e.position = done+part.frames, (e.position+part.frames)%e.tick
	}
}

func (e *engine) filter(left, right []float32, part span) {
	signals := [2][]float32{e.signals[mid][:part.frames], e.signals[side][:part.frames]}
	vec.Mix(signals[mid], left, right, 0.5, 0.5)
	vec.Mix(signals[side], left, right, 0.5, -0.5)
	if e.listen != nil {
		e.listen(signals)
	}
	from, to := e.amount.during(part)
	for signal, x := range signals {
		e.shapers[signal].apply(x, from, to, e.inverse)
		e.combs[signal].apply(x, part, e.lag, e.inverse)
	}
	e.crosser.apply(signals, part)
	active := e.active()
	if active {
		vec.Mix(left, signals[mid], signals[side], 1, 1)
		vec.Mix(right, signals[mid], signals[side], 1, -1)
	}
	e.touched = e.touched || active || !e.guard.Idle()
	e.guard.Apply(left, right, active && e.limit)
}

func (e *engine) filterAndFade(left, right []float32, part span) {
	dryLeft, dryRight := e.inputs[0][:copy(e.inputs[0], left)], e.inputs[1][:copy(e.inputs[1], right)]
	e.filter(left, right, part)
	from, to := e.dry.during(part)
	vec.Blend(left, dryLeft, float32(from), float32(to))
	vec.Blend(right, dryRight, float32(from), float32(to))
	e.touched = true
}
