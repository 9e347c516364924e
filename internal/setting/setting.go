// Package setting describes the settings of processors and elements, each in one row of a Table.
// Range checks, properties, LADSPA ports, options, presets and the manual are made from those rows.
package setting

import (
	"reflect"

	"github.com/gst-soundstage/soundstage/core"
)

// Kind is the type of a setting's value.
type Kind int

// The kinds, with the Go types of their fields.
const (
	Number   Kind = iota // float64
	Integer              // int
	Duration             // time.Duration
	Boolean              // bool
	Enum                 // an int type, in a row with Choices
	Text                 // any type, in a row with Parse or File
)

// Group is a heading under which users find a setting. The zero value is none.
type Group string

// The groups.
const (
	Common       Group = "Common"
	Balance      Group = "Balance"
	Bass         Group = "Bass"
	Loudspeakers Group = "Loudspeakers"
	// Messages has the settings of bus messages, which jobs set for themselves and do not offer.
	Messages Group = "Messages"
)

// Choice is one value of an enum.
type Choice struct {
	Value             int
	Nick, Description string
}

// Choices makes an enum's values, numbered from 0, from pairs of a nick and a description.
func Choices(pairs ...string) []Choice {
	choices := make([]Choice, len(pairs)/2)
	for i := range choices {
		choices[i] = Choice{i, pairs[2*i], pairs[2*i+1]}
	}
	return choices
}

// Setting is one row of a Table. A config, in its methods, is a pointer to the struct that the table was defined for.
type Setting struct {
	Name, Description string
	// Field is the path to the value in the config, such as "Crosstalk.Gain".
	Field string
	// Min and Max bound a number. Those of a boolean or an enum are filled in.
	Min, Max float64
	Unit     string // such as "dB", "ms", "Hz", "degrees" or "m"
	Choices  []Choice
	// Parse reads a text. It may be slow, and is never called on the audio path. See Parser.
	Parse func(text string) (any, error)
	// File marks a text that names a file. Remote control must refuse it.
	File bool
	// Controllable settings can follow a GstControlSource, as the processor glides to each new value.
	Controllable bool
	Group        Group
	// Port is the number of the LADSPA control, from 1, or 0 for none. Hosts store these numbers, so none may change.
	Port int
	// PortMax, unless it is 0, is the control's upper bound in place of Max.
	PortMax float64
	// AfterSet runs each time that the setting has been set, even to the value that it had. See Hook.
	AfterSet func(owner any)
	// Children, in a row whose Field is an array, are the settings of each item. They cannot be texts.
	Children []Setting

	// Define fills in the rest.
	Kind    Kind
	Default float64 // a text's default is empty
	path    []int   // the indices of the fields and items that lead to the value
}

// Gain completes the row of a gain in dB.
func Gain(row Setting) Setting {
	row.Description += ", in dB"
	row.Min, row.Max, row.Unit, row.Controllable = core.MinGain, core.MaxGain, "dB", true
	return row
}

// Limiter is the row of the output limiter, in a field of that name, with its LADSPA port or 0.
func Limiter(port int) Setting {
	return Setting{
		Name: "limiter", Field: "Limiter", Port: port,
		Description: "Keep the output within full scale, with one gain for all channels; does nothing below it",
	}
}

// Parser makes a row's Parse from a function that returns the field's type.
func Parser[T any](parse func(string) (T, error)) func(string) (any, error) {
	return func(text string) (any, error) { return parse(text) }
}

// Hook makes a row's AfterSet from a function of a struct that holds the field, at any depth.
// The function must be quick. It may change other fields, but nothing that they point to.
func Hook[T any](hook func(*T)) func(any) {
	return func(owner any) {
		if typed, ok := owner.(*T); ok {
			hook(typed)
		}
	}
}

// part returns a field of a struct, or an item of an array. Reflection is used in place of
// accessor functions, which would move every config that is checked on the audio path to the heap.
func part(whole reflect.Value, index int) reflect.Value {
	if whole.Kind() == reflect.Array {
		return whole.Index(index)
	}
	return whole.Field(index)
}

func (s *Setting) field(config any) reflect.Value {
	value := reflect.ValueOf(config).Elem()
	for _, index := range s.path {
		value = part(value, index)
	}
	return value
}

// Number returns the value of any setting but a text. A boolean is 0 or 1.
func (s *Setting) Number(config any) float64 {
	field := s.field(config)
	switch s.Kind {
	case Number:
		return field.Float()
	case Boolean:
		if field.Bool() {
			return 1
		}
		return 0
	default:
		return float64(field.Int())
	}
}

// SetNumber changes any setting but a text. It checks nothing, and allocates nothing.
func (s *Setting) SetNumber(config any, number float64) {
	field := s.field(config)
	switch s.Kind {
	case Number:
		field.SetFloat(number)
	case Boolean:
		field.SetBool(number != 0)
	default:
		field.SetInt(int64(number))
	}
	s.runHook(config)
}

// SetValue changes any setting to a value from Read. A text's nil is the field's zero value.
func (s *Setting) SetValue(config, value any) {
	if s.Kind != Text {
		s.SetNumber(config, value.(float64))
		return
	}
	if value == nil {
		s.field(config).SetZero()
	} else {
		s.field(config).Set(reflect.ValueOf(value))
	}
	s.runHook(config)
}

func (s *Setting) runHook(config any) {
	if s.AfterSet == nil {
		return
	}
	owner := reflect.ValueOf(config).Elem()
	for _, index := range s.path {
		s.AfterSet(owner.Addr().Interface())
		owner = part(owner, index)
	}
}

// checkRange refuses a number outside the range, and NaN.
func (s *Setting) checkRange(config any) error {
	switch s.Kind {
	case Text, Boolean:
		return nil
	case Number:
		return Within(s.Name, s.Number(config), s.Min, s.Max)
	default:
		return Within(s.Name, s.field(config).Int(), int64(s.Min), int64(s.Max))
	}
}
