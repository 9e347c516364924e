package graph

// go-glib tells neither the range of a property, nor its default, nor its choices.

/*
#cgo pkg-config: gstreamer-1.0
#include <stdlib.h>
#include <gst/gst.h>

static GParamSpec **list_properties(GObject *object, guint *count) {
	return g_object_class_list_properties(G_OBJECT_GET_CLASS(object), count);
}

// find_property also finds "child::property". It gives a reference to the owner.
static GParamSpec *find_property(GObject *object, const char *name, GObject **owner) {
	GParamSpec *spec = NULL;
	if (GST_IS_CHILD_PROXY(object))
		return gst_child_proxy_lookup(GST_CHILD_PROXY(object), name, owner, &spec) ? spec : NULL;
	if ((spec = g_object_class_find_property(G_OBJECT_GET_CLASS(object), name)))
		*owner = g_object_ref(object);
	return spec;
}

static gboolean set_property(GObject *object, GParamSpec *spec, const char *text) {
	GValue value = G_VALUE_INIT;
	gboolean valid = TRUE;
	g_value_init(&value, spec->value_type);
	if (spec->value_type == G_TYPE_STRING)
		g_value_set_string(&value, text);
	else
		valid = *text && gst_value_deserialize(&value, text) && !g_param_value_validate(spec, &value);
	if (valid)
		g_object_set_property(object, spec->name, &value);
	g_value_unset(&value);
	return valid;
}
*/
import "C"

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/go-gst/go-gst/gst"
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
	defer runtime.KeepAlive(element)
	var count C.guint
	specs := C.list_properties((*C.GObject)(element.Unsafe()), &count)
	defer C.g_free(C.gpointer(specs))
	var properties []Property
	for _, spec := range unsafe.Slice(specs, count) {
		if spec.flags&C.G_PARAM_WRITABLE != 0 && spec.owner_type != C.gst_object_get_type() {
			properties = append(properties, describe(spec))
		}
	}
	return properties, nil
}

func describe(spec *C.GParamSpec) Property {
	p := Property{Name: C.GoString(spec.name), Description: C.GoString(C.g_param_spec_get_blurb(spec)), Kind: "text"}
	number := func(x C.gdouble) string { return strconv.FormatFloat(float64(x), 'f', -1, 64) }
	switch raw := unsafe.Pointer(spec); C.g_type_fundamental(spec.value_type) {
	case C.G_TYPE_DOUBLE:
		s := (*C.GParamSpecDouble)(raw)
		p.Kind, p.Default, p.Range = "number", number(s.default_value), number(s.minimum)+" to "+number(s.maximum)
	case C.G_TYPE_INT:
		s := (*C.GParamSpecInt)(raw)
		p.Kind, p.Default, p.Range = "integer", fmt.Sprint(s.default_value), fmt.Sprint(s.minimum, " to ", s.maximum)
	case C.G_TYPE_UINT64:
		s := (*C.GParamSpecUInt64)(raw)
		p.Kind, p.Default, p.Range = "integer", fmt.Sprint(s.default_value), fmt.Sprint(s.minimum, " to ", s.maximum)
	case C.G_TYPE_BOOLEAN:
		p.Kind, p.Default = "boolean", fmt.Sprint((*C.GParamSpecBoolean)(raw).default_value != 0)
	case C.G_TYPE_ENUM:
		s := (*C.GParamSpecEnum)(raw)
		p.Kind, p.Default = "choice", C.GoString(C.g_enum_get_value(s.enum_class, s.default_value).value_nick)
		for _, value := range unsafe.Slice(s.enum_class.values, s.enum_class.n_values) {
			p.Choices = append(p.Choices, Choice{C.GoString(value.value_nick), C.GoString(value.value_name)})
		}
	}
	return p
}

// configure sets properties from text. Unlike GLib, it refuses what is out of range.
func configure(element *gst.Element, settings map[string]string) error {
	defer runtime.KeepAlive(element)
	// An element's own properties may decide which children it has.
	childrenLast := func(a, b string) int {
		return cmp.Or(cmp.Compare(strings.Count(a, "::"), strings.Count(b, "::")), cmp.Compare(a, b))
	}
	for _, name := range slices.SortedFunc(maps.Keys(settings), childrenLast) {
		if err := set(element, name, settings[name]); err != nil {
			return err
		}
	}
	return nil
}

func set(element *gst.Element, name, value string) error {
	cName, cValue := C.CString(name), C.CString(value)
	defer C.free(unsafe.Pointer(cName))
	defer C.free(unsafe.Pointer(cValue))
	var owner *C.GObject
	spec := C.find_property((*C.GObject)(element.Unsafe()), cName, &owner)
	if spec != nil {
		defer C.g_object_unref(C.gpointer(owner))
	}
	if spec == nil || spec.flags&C.G_PARAM_WRITABLE == 0 {
		return fmt.Errorf("%s has no setting %q", element.GetFactory().GetName(), name)
	}
	if C.set_property(owner, spec, cValue) == 0 {
		return fmt.Errorf("%s: %q is not %s", name, value, describe(spec).Accepts())
	}
	return nil
}
