package setting

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/core"
)

// Table describes the settings in one type of config.
type Table struct {
	// Name is that of the element.
	Name string
	// Settings are in the order in which users are shown them.
	Settings []Setting
	// Children are the items of the row that has Children, such as the sources of an array.
	Children []Child
	// ChildName is that row's name, such as "source".
	ChildName string

	rows     []Setting // as they were given
	defaults any
}

// Child is an item with settings of its own. Users write them as "source0::x".
type Child struct {
	Name     string
	Settings []Setting
	item     Setting
}

// tables is written only while packages are initialised. It lets a public package keep its table unexported.
var tables = map[reflect.Type]*Table{}

// Define makes the table of a type of config, for a package-level variable. It panics on a row that does not fit the type.
func Define[C any](name string, defaults C, rows []Setting) *Table {
	t := &Table{Name: name, rows: rows, defaults: defaults}
	for _, row := range rows {
		if row.Children == nil {
			t.Settings = append(t.Settings, row.bound(&defaults, nil))
		} else {
			t.addChildren(row, &defaults)
		}
	}
	tables[reflect.TypeFor[C]()] = t
	return t
}

// Of returns the table that has been defined for a type of config.
func Of[C any]() *Table { return tables[reflect.TypeFor[C]()] }

// Defaults returns the config that Define was given.
func Defaults[C any]() C { return Of[C]().defaults.(C) }

// Rows returns the rows of a type of config, for the table of a struct that embeds it.
func Rows[C any]() []Setting { return slices.Clone(Of[C]().rows) }

func (t *Table) addChildren(row Setting, defaults any) {
	t.ChildName = row.Name
	row.locate(defaults, nil)
	for i := range row.field(defaults).Len() {
		child := Child{Name: row.Name + strconv.Itoa(i), item: Setting{path: slices.Concat(row.path, []int{i})}}
		for _, childRow := range row.Children {
			child.Settings = append(child.Settings, childRow.bound(defaults, child.item.path))
		}
		t.Children = append(t.Children, child)
	}
}

// locate finds the path to Field, which starts at the end of another path.
func (s *Setting) locate(config any, start []int) {
	s.path = start
	for name := range strings.SplitSeq(s.Field, ".") {
		field, found := s.field(config).Type().FieldByName(name)
		if !found || !field.IsExported() {
			panic(fmt.Sprintf("setting %s: %T has no exported field %q", s.Name, config, s.Field))
		}
		s.path = slices.Concat(s.path, field.Index)
	}
}

// bound returns the row with all that follows from its field.
func (s Setting) bound(defaults any, start []int) Setting {
	s.locate(defaults, start)
	field := s.field(defaults)
	switch {
	case s.Parse != nil || s.File:
		s.Kind = Text
		return s
	case field.Kind() == reflect.Int && len(s.Choices) > 0:
		s.Kind, s.Min, s.Max = Enum, float64(s.Choices[0].Value), float64(s.Choices[len(s.Choices)-1].Value)
	case field.Kind() == reflect.Int:
		s.Kind = Integer
	case field.Kind() == reflect.Bool:
		s.Kind, s.Max = Boolean, 1
	case field.Kind() == reflect.Float64:
		s.Kind = Number
	case field.Type() == reflect.TypeFor[time.Duration]():
		s.Kind = Duration
	default:
		panic(fmt.Sprintf("setting %s: a %v needs Parse", s.Name, field.Type()))
	}
	s.Default = s.Number(defaults)
	if s.Min >= s.Max || s.checkRange(defaults) != nil {
		panic(fmt.Sprintf("setting %s: %v to %v is no range for the default of %v", s.Name, s.Min, s.Max, s.Default))
	}
	return s
}

// Check returns a *core.SettingError for the first number in a config that is out of range. It
// allocates nothing otherwise. Texts, and settings that are only wrong together, are left to the caller.
func (t *Table) Check(config any) error {
	if err := checkRanges(t.Settings, config); err != nil {
		return err
	}
	for i := range t.Children {
		child := &t.Children[i]
		if child.item.field(config).IsZero() { // most are never set
			continue
		}
		if err := checkRanges(child.Settings, config); err != nil {
			return &core.SettingError{Setting: child.Name, Err: err}
		}
	}
	return nil
}

func checkRanges(settings []Setting, config any) error {
	for i := range settings {
		if err := settings[i].checkRange(config); err != nil {
			return err
		}
	}
	return nil
}

// Lookup finds a setting by its name, or by "child::name". As in GLib, an underscore may stand for a hyphen.
func (t *Table) Lookup(name string) (*Setting, error) {
	settings, ownName := t.Settings, strings.ReplaceAll(name, "_", "-")
	for _, child := range t.Children {
		if rest, found := strings.CutPrefix(ownName, child.Name+"::"); found {
			settings, ownName = child.Settings, rest
			break
		}
	}
	i := slices.IndexFunc(settings, func(s Setting) bool { return s.Name == ownName })
	if i < 0 {
		return nil, fmt.Errorf("%s has no setting %q", t.Name, name)
	}
	return &settings[i], nil
}

// Apply sets values that are given as text, such as {"layout": "7.1"}. It reads the files that they
// name. After an error, the config may have some of them. The config's Validate is left to the caller.
func (t *Table) Apply(config any, values map[string]string) error {
	for _, name := range InOrder(values) {
		s, err := t.Lookup(name)
		if err != nil {
			return err
		}
		value, err := s.Read(values[name])
		if err != nil {
			return err
		}
		s.SetValue(config, value)
	}
	return nil
}

// InOrder lists the names of some values in the order in which to set them.
// Those of children come last, as an element's own settings may reset them.
func InOrder(values map[string]string) []string {
	return slices.SortedFunc(maps.Keys(values), func(a, b string) int {
		return cmp.Or(cmp.Compare(strings.Count(a, "::"), strings.Count(b, "::")), cmp.Compare(a, b))
	})
}
