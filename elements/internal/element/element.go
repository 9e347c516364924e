// Package element is the GStreamer element behind every soundstage processor:
// caps, sample formats, time, draining, flushing, latency and properties.
//
// It calls GStreamer through cgo and not through go-gst, whose wrappers allocate
// for each buffer, and whose GTypes clash with those of a Go host.
package element

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxChannels is the most channels on any pad.
const MaxChannels = 512

// Element describes one element, whose settings are an S. Its writable properties are the rows of setting.Of[S].
type Element[S any] struct {
	Info
	// Parsers read the texts whose rows have no Parse, by their names.
	Parsers map[string]func(string) (any, error)
	Results []Result

	// Validate refuses settings that no stream could make possible.
	Validate func(s *S) error
	// Inputs, if not nil, takes the place of those in Info, which then only give
	// the pad template and must include them all.
	Inputs func(s *S) Inputs
	// Outputs lists the layouts that the element can write, best first. If it
	// is nil, they are the input's. The list may hold AskedMasks.
	Outputs func(s *S) []core.Layout
	// Build returns a processor, or nil to let the stream pass.
	Build func(s *S, rate int, in, out core.Layout) (core.Processor, error)
	// Update applies changed settings to a processor without allocating, or
	// returns false to have a new one built.
	Update func(s *S, p core.Processor) bool
	// Routing gives the gains, by output and input, of an element in bypass. If it is nil,
	// each channel goes to itself. It needs an S that embeds catalog.Switch.
	Routing func(s *S, in, out core.Layout) ([][]float32, error)
	// Report fills an element message. It needs an S that embeds catalog.Monitor.
	Report func(p core.Processor, m Message)
}

// Info is the part of an Element that does not depend on its settings.
type Info struct {
	Name, TypeName        string
	LongName, Description string
	// The channel counts that the element processes.
	MinInputs, MaxInputs int
	// PassesOthers lets all other counts through untouched.
	PassesOthers bool
	// KeepsFormat is that of Inputs.
	KeepsFormat bool
	// Levels makes the element's messages those of a meter on its output, in place of a Report.
	Levels bool
}

// FactoryName is Name, for lists of elements with different settings.
func (i Info) FactoryName() string { return i.Name }

// GTypeName is TypeName, likewise.
func (i Info) GTypeName() string { return i.TypeName }

func (e *Element[S]) inputs(s *S) Inputs {
	if e.Inputs != nil {
		return e.Inputs(s)
	}
	return Inputs{Min: e.MinInputs, Max: e.MaxInputs, PassesOthers: e.PassesOthers, KeepsFormat: e.KeepsFormat}
}

func (e *Element[S]) outputs(s *S) []core.Layout {
	if e.Outputs == nil {
		return nil
	}
	return e.Outputs(s)
}

// Result is a read-only property. It is taken from the processor after each buffer, and is 0 while there is none.
type Result struct {
	spec setting.Setting
	read func(core.Processor) float64
}

// FloatResult is a double from low to high, a range that must include 0. Its changes are not notified.
func FloatResult(name, description string, low, high float64, read func(core.Processor) float64) Result {
	return Result{setting.Setting{Name: name, Description: description, Kind: setting.Number, Min: low, Max: high}, read}
}

// BoolResult is a boolean, whose changes are notified.
func BoolResult(name, description string, read func(core.Processor) bool) Result {
	spec := setting.Setting{Name: name, Description: description, Kind: setting.Boolean}
	return Result{spec, func(p core.Processor) float64 { return fromBool(read(p)) }}
}

// EnumResult is an enum, whose changes are notified.
func EnumResult[E ~int](name, description string, choices []setting.Choice, read func(core.Processor) E) Result {
	spec := setting.Setting{Name: name, Description: description, Kind: setting.Enum, Choices: choices}
	return Result{spec, func(p core.Processor) float64 { return float64(read(p)) }}
}

func fromBool(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
