package element

import "github.com/gst-soundstage/soundstage/core"

type kind int

const (
	doubleKind kind = iota
	intKind
	uint64Kind
	boolKind
	enumKind
	stringKind
)

// Choice is one value of an enum.
type Choice struct {
	Value             int
	Nick, Description string
}

// spec is what GObject is told about a property.
type spec struct {
	name, blurb  string
	kind         kind
	min, max     float64
	choices      []Choice
	controllable bool
	// result reads a read-only property from the processor.
	result func(core.Processor) float64
}

// Property is one row of an element's table: a GParamSpec, which checks the
// range, and the field of the settings that holds the value.
type Property[S any] struct {
	spec
	get func(*S) float64
	set func(*S, float64)
	// parse, for a string, may be slow. The function that it returns is not.
	parse func(text string) (func(*S), error)
	then  func(*S)
}

func number[S any, T ~int | ~int64 | ~float64](p spec, field func(*S) *T) Property[S] {
	return Property[S]{spec: p, get: func(s *S) float64 { return float64(*field(s)) }, set: func(s *S, v float64) { *field(s) = T(v) }}
}

// Float is a double from low to high.
func Float[S any](name, blurb string, low, high float64, field func(*S) *float64) Property[S] {
	return number(spec{name: name, blurb: blurb, kind: doubleKind, min: low, max: high}, field)
}

// Gain is a controllable double in dB.
func Gain[S any](name, blurb string, field func(*S) *float64) Property[S] {
	return Float(name, blurb+", in dB", core.MinGain, core.MaxGain, field).Controllable()
}

// Controllable lets a GstControlSource drive the property.
func (p Property[S]) Controllable() Property[S] {
	p.controllable = true
	return p
}

// Then has a quick function run each time that the property has been set, even
// to the value that it had. It may change other fields, but nothing that they point to.
func (p Property[S]) Then(then func(*S)) Property[S] {
	p.then = then
	return p
}

func (p *Property[S]) follow(s *S) {
	if p.then != nil {
		p.then(s)
	}
}

// Int is an integer from low to high.
func Int[S any](name, blurb string, low, high int, field func(*S) *int) Property[S] {
	return number(spec{name: name, blurb: blurb, kind: intKind, min: float64(low), max: float64(high)}, field)
}

// Enum is a GEnum of the choices.
func Enum[S any, E ~int](name, blurb string, choices []Choice, field func(*S) *E) Property[S] {
	return number(spec{name: name, blurb: blurb, kind: enumKind, choices: choices}, field)
}

func fromBool(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Bool is a boolean.
func Bool[S any](name, blurb string, field func(*S) *bool) Property[S] {
	return Property[S]{
		spec: spec{name: name, blurb: blurb, kind: boolKind},
		get:  func(s *S) float64 { return fromBool(*field(s)) },
		set:  func(s *S, v float64) { *field(s) = v != 0 },
	}
}

// Text is a string that is parsed as it is set, on the caller's thread. An
// empty one gives the zero T.
func Text[S, T any](name, blurb string, parse func(string) (T, error), field func(*S) *T) Property[S] {
	return Property[S]{spec: spec{name: name, blurb: blurb, kind: stringKind}, parse: func(text string) (func(*S), error) {
		var value T
		var err error
		if text != "" {
			value, err = parse(text)
		}
		return func(s *S) { *field(s) = value }, err
	}}
}

// FloatResult is a read-only double from 0 to 1, taken from the processor after each buffer.
func FloatResult[S any](name, blurb string, read func(core.Processor) float64) Property[S] {
	return Property[S]{spec: spec{name: name, blurb: blurb, kind: doubleKind, max: 1, result: read}}
}

// BoolResult is a read-only boolean like FloatResult. Its changes are notified.
func BoolResult[S any](name, blurb string, read func(core.Processor) bool) Property[S] {
	return Property[S]{spec: spec{name: name, blurb: blurb, kind: boolKind, result: func(p core.Processor) float64 { return fromBool(read(p)) }}}
}

// EnumResult is a read-only enum like BoolResult. It is 0 while there is no processor.
func EnumResult[S any, E ~int](name, blurb string, choices []Choice, read func(core.Processor) E) Property[S] {
	return Property[S]{spec: spec{name: name, blurb: blurb, kind: enumKind, choices: choices, result: func(p core.Processor) float64 { return float64(read(p)) }}}
}

// Choices makes an enum's values, numbered from 0, from pairs of a nick and a description.
func Choices(pairs ...string) []Choice {
	choices := make([]Choice, len(pairs)/2)
	for i := range choices {
		choices[i] = Choice{i, pairs[2*i], pairs[2*i+1]}
	}
	return choices
}
