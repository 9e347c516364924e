// Package pipelines runs whole jobs with soundstage's elements: on files, folders,
// films and broadcasts. The elements are linked in, so no plugin has to be installed.
//
// Every job ends when its context is cancelled. Its errors and warnings are one
// line each, and begin with the name of the file that they are about.
package pipelines

import (
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// Settings are values for an element's properties, by name, as text: {"layout": "7.1"}.
// A child's property is "child::property".
type Settings map[string]string

func (s Settings) part(element string) graph.Part { return graph.Part{Factory: element, Settings: s} }

// Check returns an error if the element would refuse the settings.
func (s Settings) Check(element string) error { return s.part(element).Check() }

// Property describes a writable property of an element.
type Property = graph.Property

// Properties lists what Settings can hold for an element.
func Properties(element string) ([]Property, error) { return graph.Properties(element) }

// Observer hears from a job while it runs, maybe on several goroutines. Either function may be nil.
type Observer struct {
	// Warn is told of all that is damaged or left out.
	Warn func(error)
	// Progress is told how much is done, from 0 to 1.
	Progress func(done float64)
}

func (o Observer) warn(err error) {
	if o.Warn != nil && err != nil {
		o.Warn(err)
	}
}

func (o Observer) progress(done float64) {
	if o.Progress != nil {
		o.Progress(done)
	}
}
