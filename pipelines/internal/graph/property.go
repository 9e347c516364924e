package graph

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/go-gst/go-glib/glib"
	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Property describes a writable property of an element.
type Property struct {
	Name, Description string
	Kind              string // number, integer, boolean, choice or text
	Default           string
	Range             string // of a number or an integer, such as "-96 to 24"
	Choices           []Choice
}

// Choice is one value of an enum.
type Choice struct{ Name, Description string }

// Accepts says in words which values the property takes.
func (p Property) Accepts() string {
	switch p.Kind {
	case "number":
		return "a number from " + p.Range
	case "integer":
		return "a whole number from " + p.Range
	case "boolean":
		return "true or false"
	case "choice":
		names := make([]string, len(p.Choices))
		for i, choice := range p.Choices {
			names[i] = choice.Name
		}
		return "one of " + strings.Join(names, ", ")
	}
	return "a valid value"
}

// Properties lists an element's own writable properties.
func Properties(factory string) ([]Property, error) {
	element, err := Of(factory).Make()
	if err != nil {
		return nil, err
	}
	var properties []Property
	for _, p := range propertiesOf(element.Object.Object) {
		if p.writable() && p.OwnerType() != glib.TypeFromName("GstObject") {
			properties = append(properties, describe(p))
		}
	}
	return properties, nil
}

// ownedProperty is a property of an element, or of one of its children.
type ownedProperty struct {
	*glib.ParamSpec
	owner *glib.Object
}

func (p ownedProperty) writable() bool { return p.Flags().Has(glib.ParameterWritable) }

func propertiesOf(object *glib.Object) (properties []ownedProperty) {
	for _, spec := range object.Class().ListProperties() {
		runtime.SetFinalizer(spec, nil) // it would drop a reference that go-glib never took
		properties = append(properties, ownedProperty{spec, object})
	}
	return properties
}

// childrenOf is nil if the element has none.
func childrenOf(element *gst.Element) *gst.ChildProxy {
	if !element.IsA(gst.InterfaceChildProxy.Type()) {
		return nil
	}
	return gst.ToChildProxy(element)
}

// find also finds "child::property".
func find(element *gst.Element, name string) (ownedProperty, bool) {
	defer runtime.KeepAlive(element)
	if children := childrenOf(element); children != nil {
		found, owner, spec := children.Lookup(name)
		return ownedProperty{spec, owner}, found
	}
	for _, p := range propertiesOf(element.Object.Object) {
		if p.Name() == strings.ReplaceAll(name, "_", "-") { // GLib takes either
			return p, true
		}
	}
	return ownedProperty{}, false
}

func configure(element *gst.Element, settings map[string]string) error {
	for _, name := range setting.InOrder(settings) {
		if err := Set(element, name, settings[name]); err != nil {
			return err
		}
	}
	return nil
}

// Set changes a property from text, on any goroutine. Unlike GLib, it refuses what is out of range.
func Set(element *gst.Element, name, text string) error {
	p, found := find(element, name)
	if !found || !p.writable() {
		return fmt.Errorf("%s has no setting %q", element.GetFactory().GetName(), name)
	}
	defer runtime.KeepAlive(p.owner)
	if p.ValueType() == glib.TYPE_STRING {
		return p.owner.SetProperty(p.Name(), text)
	}
	if text != "" {
		value, ok := gst.ValueDeserialize(text, p.ValueType())
		if ok && p.inRange(value) {
			defer runtime.KeepAlive(value)
			return p.owner.SetPropertyValue(p.Name(), value)
		}
	}
	return fmt.Errorf("%s: %q is not %s", name, text, describe(p).Accepts())
}

// Number reads a property that is a double. It is not ok if the element has no such one.
func Number(element *gst.Element, name string) (number float64, ok bool) {
	if _, found := find(element, name); !found {
		return 0, false
	}
	value, _ := element.GetProperty(name) // one that fails is no number
	number, ok = value.(float64)
	return number, ok
}
