package roster

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Subject is a processor under the contract's tests.
type Subject struct {
	Name    string
	In, Out int
	// Configs names its configurations. Each differs from the first in the one setting of its name.
	Configs []string
	// Untried lists the settings that no configuration changes.
	Untried []string
	// Start builds one configuration. Its update goes to another in place, or returns false.
	Start func(rate, config int) (p core.Processor, update func(config int) bool, err error)
}

// change gives another value to a field of a configuration, such as "Crosstalk.Gain".
type change struct {
	field string
	value any
}

type updatable[C any] interface {
	core.Processor
	Update(cfg C) bool
}

// newSubject tries the changes that are given, and one to each other setting of the table that is no text.
func newSubject[C any, P updatable[C]](name string, in, out int, base C, build func(C, int) (P, error), changes []change) Subject {
	s, configs := Subject{Name: name, In: in, Out: out, Configs: []string{"nothing"}}, []C{base}
	for _, c := range changes {
		cfg := base
		field := reflect.ValueOf(&cfg).Elem()
		for part := range strings.SplitSeq(c.field, ".") {
			field = field.FieldByName(part)
		}
		field.Set(reflect.ValueOf(c.value).Convert(field.Type()))
		s.Configs, configs = append(s.Configs, c.field), append(configs, cfg)
	}
	tried := func(field string) bool {
		return slices.ContainsFunc(s.Configs, func(changed string) bool { return strings.HasPrefix(field+".", changed+".") })
	}
	for _, row := range setting.Of[C]().Settings {
		if row.Kind != setting.Text && !tried(row.Field) {
			cfg := base
			row.SetNumber(&cfg, otherValue(row, row.Number(&base)))
			s.Configs, configs = append(s.Configs, row.Field), append(configs, cfg)
		}
	}
	s.Untried = slices.DeleteFunc(fieldsOf(reflect.TypeFor[C](), ""), tried)
	s.Start = func(rate, config int) (core.Processor, func(int) bool, error) {
		p, err := build(configs[config], rate)
		return p, func(config int) bool { return p.Update(configs[config]) }, err
	}
	return s
}

// otherValue is a value near a given one: a tenth of the way to the farther bound, and a whole step unless it is a Number.
func otherValue(row setting.Setting, value float64) float64 {
	step := (row.Max - value) / 10
	if value-row.Min > row.Max-value {
		step = (row.Min - value) / 10
	}
	if row.Kind != setting.Number {
		step = math.Copysign(math.Ceil(math.Abs(step)), step)
	}
	return value + step
}

func fieldsOf(t reflect.Type, prefix string) (names []string) {
	for _, field := range reflect.VisibleFields(t) {
		switch {
		case field.Anonymous:
		case field.Type.Kind() == reflect.Struct:
			names = append(names, fieldsOf(field.Type, prefix+field.Name+".")...)
		default:
			names = append(names, prefix+field.Name)
		}
	}
	return names
}

// steps is a list for some channels, which starts at first.
func steps(channels int, first, step float64) (list []float64) {
	for c := range channels {
		list = append(list, first+step*float64(c))
	}
	return list
}
