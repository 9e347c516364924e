package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// plugin is one effect from stereo to some outputs.
type plugin struct {
	id          int
	label, name string
	outputs     []string
	controls    []control
	// configure returns a processor for the controls' values: the current one if
	// it can follow, and else a new one. current may be nil.
	configure func(current core.Processor, values []float32, rate int) (core.Processor, error)
}

// control is an input control port: a setting that has a Port, with the port's upper bound as its Max.
type control struct{ setting.Setting }

// controlsOf lists the controls of a table in the order of their ports.
func controlsOf(table *setting.Table) (controls []control) {
	for _, s := range table.Settings {
		if s.Port > 0 {
			s.Max = cmp.Or(s.PortMax, s.Max)
			controls = append(controls, control{s})
		}
	}
	slices.SortFunc(controls, func(a, b control) int { return a.Port - b.Port })
	return controls
}

// clamp makes any value one of the control's own, as hosts need not keep to bounds.
func (c *control) clamp(value float64) float64 {
	switch {
	case math.IsNaN(value):
		return c.Default
	case c.Kind == setting.Boolean:
		value = math.Ceil(value) // LADSPA has all above zero as on
	case c.Kind != setting.Number:
		value = math.Round(value)
	}
	return max(c.Min, min(value, c.Max))
}

type updatable[C any] interface {
	core.Processor
	Update(C) bool
}

// configured is a processor with room for its next configuration, which would
// otherwise be allocated while audio runs.
type configured[C any, P updatable[C]] struct {
	core.Processor
	cfg C
}

// describe gives a plugin its controls and its processor. Unless it is nil, adjust has the last word on each configuration.
func describe[C any, P updatable[C]](p *plugin, build func(C, int) (P, error), adjust func(*C)) *plugin {
	p.controls = controlsOf(setting.Of[C]())
	p.configure = func(current core.Processor, values []float32, rate int) (core.Processor, error) {
		c, exists := current.(*configured[C, P])
		if !exists {
			c = &configured[C, P]{cfg: setting.Defaults[C]()}
		}
		for i := range p.controls {
			port := &p.controls[i]
			port.SetNumber(&c.cfg, port.clamp(float64(values[i])))
		}
		if adjust != nil {
			adjust(&c.cfg)
		}
		if exists && c.Processor.(P).Update(c.cfg) {
			return c, nil
		}
		processor, err := build(c.cfg, rate)
		if err == nil {
			c.Processor = processor
		}
		return c, err
	}
	return p
}
