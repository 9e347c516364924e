// Package decision chooses among the models' estimates, and says when a finding begins and ends.
package decision

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// The layers of a cascade, in the order in which they are undone.
const (
	Outer  = 0
	Inner  = 1
	Layers = 2
)

// The inner detector's times, in ticks from when the outer one has chosen a model.
const (
	searchStart = tuning.InnerWaitTicks
	searchEnd   = searchStart + tuning.InnerSearchTicks
	pauseEnd    = searchEnd + tuning.InnerPauseTicks
)

const noModel = -1

// Cascade finds up to two wideners in a row. The inner detector gets what the outer layer leaves.
type Cascade struct {
	detectors [Layers]*detector
	now       int64 // in ticks since the start or Reset
	outer     int   // the outer finding's model at the last tick, or noModel
	ticks     int   // since that changed, or since the last pause
}

// NewCascade returns the first reason why a model could never be found, if there is one.
func NewCascade(models []model.Model, factory *estimate.Factory, rate int) (*Cascade, error) {
	c, scorer := &Cascade{outer: noModel}, analysis.NewScorer(rate)
	for layer := range c.detectors {
		d, err := newDetector(models, factory, scorer)
		if err != nil {
			return nil, err
		}
		c.detectors[layer] = d
	}
	return c, nil
}

// Finding returns a layer's widener and the index of its model, or nil.
func (c *Cascade) Finding(layer int) (found *estimate.Estimate, model int) {
	f := c.detectors[layer].current
	if f == nil {
		return nil, noModel
	}
	return &f.estimate, f.model
}

// Mono reports whether a layer's input has been mono for some time.
func (c *Cascade) Mono(layer int) bool { return c.detectors[layer].monoFrames == tuning.MonoFrames }

// ChangedAt is the number of ticks after which the sound changed to the outer finding, or to none.
func (c *Cascade) ChangedAt() int64 { return c.detectors[Outer].changedAt }

// Assume makes an estimate a layer's finding, which is tested like any other. The outer layer's comes first.
func (c *Cascade) Assume(layer int, e *estimate.Estimate, model int) {
	c.detectors[layer].assume(model, e, c.now)
	if layer == Outer {
		c.outer = model
		c.restartInner(0)
	} else {
		c.ticks = searchStart
	}
}

func (c *Cascade) searchingInner() bool { return c.ticks >= searchStart && c.ticks < searchEnd }

// Write takes the mid and side signals that go into a layer.
func (c *Cascade) Write(layer int, signals [2][]float32) {
	if layer == Outer || c.searchingInner() {
		c.detectors[layer].analysis.Input.Write(signals)
	}
}

// Tick follows each tick of input.
func (c *Cascade) Tick() Event {
	c.now++
	event := c.detectors[Outer].tick(c.now)
	if c.searchingInner() {
		inner := c.detectors[Inner].tick(c.now)
		event = cmp.Or(event, inner)
	}
	c.scheduleInner()
	return event
}

func (c *Cascade) scheduleInner() {
	_, outer := c.Finding(Outer)
	switch {
	case outer != c.outer:
		c.outer = outer
		c.restartInner(0)
	case outer == noModel:
	case c.detectors[Inner].current != nil:
		c.ticks = searchStart
	case c.ticks == pauseEnd:
		c.restartInner(searchStart)
	default:
		c.ticks++
	}
}

func (c *Cascade) restartInner(ticks int) {
	if c.ticks >= searchStart {
		c.detectors[Inner].restart(c.now)
	}
	c.ticks = ticks
}

// NewProgramme makes the findings depend on the next long frame. It reports whether there was none.
func (c *Cascade) NewProgramme() (none bool) {
	if c.outer != noModel && c.detectors[Inner].current == nil {
		c.restartInner(min(c.ticks, searchStart))
	}
	for _, d := range c.detectors {
		if d.current != nil {
			d.ticksToConfirm = ConfirmTicks
		} else {
			d.search.forget()
		}
	}
	return c.outer == noModel
}

// Reset forgets everything.
func (c *Cascade) Reset() {
	for _, d := range c.detectors {
		d.reset()
	}
	c.now, c.outer, c.ticks = 0, noModel, 0
}
