// Package decision chooses among the models' estimates, and says when a finding begins and ends.
package decision

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// The layers of a cascade, in the order in which they are undone.
const Outer, Inner, Layers = 0, 1, 2

// The inner detector's times, in ticks from when the outer one has chosen a model.
const (
	searchStart = tuning.InnerWaitTicks
	searchEnd   = searchStart + tuning.InnerSearchTicks
	pauseEnd    = searchEnd + tuning.InnerPauseTicks
)

// Cascade finds up to two wideners in a row. The inner detector gets what the outer layer leaves.
type Cascade struct {
	detectors [Layers]*detector
	chosen    *candidate // by the outer detector, at the last tick
	ticks     int        // since then, or since the last pause
}

// NewCascade returns the first reason why a model could never be found, if there is one.
func NewCascade(models []model.Model, factory *estimate.Factory, rate int) (*Cascade, error) {
	c, scorer := &Cascade{}, analysis.NewScorer(rate)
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
	chosen := c.detectors[layer].chosen
	if chosen == nil {
		return nil, 0
	}
	return chosen.Estimate(), chosen.model
}

func (c *Cascade) searchingInner() bool { return c.ticks >= searchStart && c.ticks < searchEnd }

// Write takes the mid and side signals that go into a layer.
func (c *Cascade) Write(layer int, signals [2][]float32) {
	if layer == Outer || c.searchingInner() {
		c.detectors[layer].analysis.Input.Write(signals)
	}
}

// Tick follows each tick of input. It reports whether a new programme has failed to confirm a finding.
func (c *Cascade) Tick() (refuted bool) {
	for layer, d := range c.detectors {
		if layer == Inner && !c.searchingInner() {
			break
		}
		failed := d.tick()
		if failed {
			d.forget()
			refuted = true
		}
	}
	c.scheduleInner()
	return refuted
}

func (c *Cascade) scheduleInner() {
	switch {
	case c.detectors[Outer].chosen != c.chosen:
		c.chosen = c.detectors[Outer].chosen
		c.restartInner(0)
	case c.chosen == nil:
	case c.detectors[Inner].chosen != nil:
		c.ticks = searchStart
	case c.ticks == pauseEnd:
		c.restartInner(searchStart)
	default:
		c.ticks++
	}
}

func (c *Cascade) restartInner(ticks int) {
	if c.ticks >= searchStart {
		c.detectors[Inner].reset()
	}
	c.ticks = ticks
}

// NewProgramme makes the findings depend on the next long frame. It reports whether there was none.
func (c *Cascade) NewProgramme() (none bool) {
	if c.chosen != nil && c.detectors[Inner].chosen == nil {
		c.restartInner(min(c.ticks, searchStart))
	}
	for _, d := range c.detectors {
		if d.chosen != nil {
			d.ticksToConfirm = ConfirmTicks
		} else {
			d.forget()
		}
	}
	return c.chosen == nil
}

// Reset forgets everything.
func (c *Cascade) Reset() {
	c.detectors[Outer].reset()
	c.restartInner(0)
	c.chosen = nil
}
