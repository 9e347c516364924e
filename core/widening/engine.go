package widening

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/limiter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/decision"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
)

const (
	// settingTime is how long a changed setting takes to move by 1, in seconds.
	settingTime = 0.05
	// findingTime is the same for a finding: slow enough to be no jump in loudness.
	findingTime = 1
	// fadeTicks is how long a fade between the input and the filtered sound takes: 0.07 s.
	fadeTicks = 6
)

const mid, side = dsp.Mid, dsp.Side

// layer deals with one widener. It has an effect for each model that may be it.
type layer []model.Effect

func (s modelSet) newLayer(inverse bool) (l layer) {
	for _, m := range s.models {
		l = append(l, m.NewEffect(inverse))
	}
	return l
}

func (l layer) active() bool {
	return slices.ContainsFunc(l, func(e model.Effect) bool { return !e.Idle() })
}

// target is what a layer is to apply or undo.
type target struct {
	active   bool
	model    int // an index into the layer
	settings model.Settings
}

// plan is where an engine is heading.
type plan struct {
	targets [decision.Layers]target
	seconds float64 // for a move by 1
	bypass  bool    // the layers work, but the output is the input
}

// engine runs layers in a row.
type engine struct {
	rate, tick int
	layers     []layer
	limit      bool
	// tap, if set, gets the mid and side signals that go into each layer.
	tap func(layer int, signals [2][]float32)
	// nextPlan is asked at the start of each tick.
	nextPlan func() plan
	plan     plan

	guard      *limiter.Guard
	fadingOut  bool
	hurryTicks int       // for which the filters still move at the pace of a setting
	dry        ramp.Line // the input's share of the output

	signals, inputs [][]float32
	position        int // in the tick
	started         bool
	touched         bool // by the last Process
}

func newEngine(rate int, layers ...layer) engine {
	tick := dsp.TickAt(rate)
	return engine{
		rate: rate, tick: tick, layers: layers, guard: limiter.NewGuard(rate),
		signals: vec.Planes(2, tick), inputs: vec.Planes(2, tick),
	}
}

func (e *engine) reset() {
	for _, l := range e.layers {
		for _, effect := range l {
			effect.Reset()
		}
	}
	e.guard.Reset()
	e.hurryTicks = 0
	e.position, e.started, e.fadingOut, e.dry = 0, false, false, ramp.Line{}
}

// fadeOut goes quickly to the input, past the limiter too, and goes on from there with what is planned by then.
func (e *engine) fadeOut() {
	if e.started && (e.active() || !e.guard.Idle()) {
		e.fadingOut = true
	}
}

// hurry has the filters reach their next targets as fast as a changed setting.
func (e *engine) hurry() {
	const ticks = 32 // 0.37 s, which leaves time to design the inverse of a response
	e.hurryTicks = ticks
}

func (e *engine) active() bool { return slices.ContainsFunc(e.layers, layer.active) }

func (e *engine) startTick() {
	e.plan = e.nextPlan()
	jump := !e.started
	if e.fadingOut && e.dry.To == 1 {
		e.guard.Reset()
		e.fadingOut, jump = false, true
	}
	if e.hurryTicks > 0 {
		e.hurryTicks--
		e.plan.seconds = settingTime
	}
	step := float64(e.tick) / float64(e.rate) / e.plan.seconds
	for i, l := range e.layers {
		target := &e.plan.targets[i]
		for index, effect := range l {
			if target.active && target.model == index {
				effect.StartTick(&target.settings, step, jump)
			} else {
				effect.StartTick(nil, step, jump)
			}
		}
	}
	dry := 0.0
	if e.plan.bypass || e.fadingOut {
		dry = 1
	}
	const fadeStep = 1.0/fadeTicks + 1e-9 // so that rounding adds no tick
	e.dry.Towards(dry, fadeStep, !e.started || jump && !e.active())
	e.started = true
}

func (e *engine) process(dst, src [][]float32) {
	e.touched = false
	for done := 0; done < len(src[0]); {
		if e.position == 0 {
			e.startTick()
		}
		part := ramp.Span{First: e.position, Frames: min(len(src[0])-done, e.tick-e.position), Tick: e.tick}
		left, right := dst[0][done:done+part.Frames], dst[1][done:done+part.Frames]
		vec.Sanitize(left, src[0][done:])
		vec.Sanitize(right, src[1][done:])
		e.filter(left, right, part)
		switch {
		case e.dry.RestsAt(1):
			e.guard.Reset()
		case e.dry.RestsAt(0):
			e.write(left, right)
		default:
			e.writeAndFade(left, right, part)
		}
		done += part.Frames
		e.position = (e.position + part.Frames) % e.tick
	}
}

// filter leaves its result in e.signals.
func (e *engine) filter(left, right []float32, part ramp.Span) {
	signals := [2][]float32{e.signals[mid][:part.Frames], e.signals[side][:part.Frames]}
	vec.Mix(signals[mid], left, right, 0.5, 0.5)
	vec.Mix(signals[side], left, right, 0.5, -0.5)
	for i, l := range e.layers {
		if e.tap != nil {
			e.tap(i, signals)
		}
		for _, effect := range l {
			effect.Apply(signals, part)
		}
	}
}

// write replaces the input with the filtered signals, unless they are the same.
func (e *engine) write(left, right []float32) {
	active := e.active()
	if active {
		vec.Mix(left, e.signals[mid], e.signals[side], 1, 1)
		vec.Mix(right, e.signals[mid], e.signals[side], 1, -1)
	}
	e.touched = e.touched || active || !e.guard.Idle()
	e.guard.Apply(left, right, active && e.limit)
}

func (e *engine) writeAndFade(left, right []float32, part ramp.Span) {
	if !e.active() && e.guard.Idle() {
		return
	}
	dryLeft, dryRight := e.inputs[0][:len(left)], e.inputs[1][:len(right)]
	copy(dryLeft, left)
	copy(dryRight, right)
	e.write(left, right)
	from, to := e.dry.During(part)
	vec.Blend(left, dryLeft, float32(from), float32(to))
	vec.Blend(right, dryRight, float32(from), float32(to))
}
