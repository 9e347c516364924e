package element

// #cgo pkg-config: gstreamer-1.0 gstreamer-audio-1.0
// #include "glue.h"
import "C"

import (
	"fmt"
	"runtime/cgo"
	"slices"
	"sync"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// class is a registered element.
type class struct {
	Info
	table *setting.Table
	// The properties are the settings, and then the results.
	settings     []setting.Setting
	results      []Result
	resultParams []*C.GParamSpec
	childType    C.GType
	newSettings  func() settings
}

var registration sync.Mutex

// Register makes the element known to GStreamer, as part of a GstPlugin or, if
// that is nil, of this process alone.
func (e *Element[S]) Register(plugin unsafe.Pointer) error {
	registration.Lock()
	defer registration.Unlock()
	C.gst_init(nil, nil)
	// The type exists if this runs twice, or if a Go host has loaded the plugin too.
	gtype := C.g_type_from_name(interned(e.TypeName))
	if gtype == 0 {
		gtype = e.registerType()
	}
	if C.gst_element_register((*C.GstPlugin)(plugin), interned(e.Name), C.GST_RANK_NONE, gtype) == 0 {
		return fmt.Errorf("GStreamer refused to register %s", e.Name)
	}
	return nil
}

func (e *Element[S]) registerType() C.GType {
	c := &class{Info: e.Info, table: setting.Of[S](), results: e.Results, newSettings: e.newSettings}
	c.settings = slices.Clone(c.table.Settings)
	for i, s := range c.settings {
		if parse, ok := e.Parsers[s.Name]; ok {
			c.settings[i].Parse = parse
		}
	}
	handle := C.uintptr_t(cgo.NewHandle(c))
	gtype := C.ss_register_type(interned(e.TypeName), handle)
	if catalog.Lookup(e.Name) != nil {
		C.ss_register_presets(gtype)
	}
	if len(c.table.Children) > 0 {
		c.childType = C.ss_register_children(gtype, interned(c.childTypeName()), handle)
	}
	return gtype
}

// interned returns a C string that lasts. It is for names, of which there are few.
func interned(text string) *C.char {
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	return C.g_intern_string(c)
}

func gboolean(b bool) C.gboolean { return C.gboolean(fromBool(b)) }

//export ssClassInit
func ssClassInit(handle C.uintptr_t, klass *C.GstElementClass) {
	c := cgo.Handle(handle).Value().(*class)
	C.gst_element_class_set_metadata(klass, interned(c.LongName), interned("Filter/Effect/Audio"),
		interned(c.Description), interned("The soundstage authors"))
	addTemplate := func(name string, direction C.GstPadDirection, description string) {
		caps := parseCaps(description)
		defer C.gst_caps_unref(caps)
		C.gst_element_class_add_pad_template(klass, C.gst_pad_template_new(interned(name), direction, C.GST_PAD_ALWAYS, caps))
	}
	inputs := anyChannels
	if !c.PassesOthers {
		inputs = channelRange(c.MinInputs, c.MaxInputs)
	}
	addTemplate("sink", C.GST_PAD_SINK, readable+anyRate+inputs)
	addTemplate("src", C.GST_PAD_SRC, writable+anyRate+anyChannels)
	object := (*C.GObjectClass)(unsafe.Pointer(klass))
	installSettings(object, c.TypeName, c.settings)
	for i, result := range c.results {
		param := newParam(c.TypeName, result.spec, false)
		C.g_object_class_install_property(object, C.guint(len(c.settings)+i+1), param)
		c.resultParams = append(c.resultParams, param)
	}
}

// installSettings gives a class its writable properties. GObject counts them from 1.
func installSettings(klass *C.GObjectClass, typeName string, settings []setting.Setting) {
	for i, s := range settings {
		C.g_object_class_install_property(klass, C.guint(i+1), newParam(typeName, s, true))
	}
}

func newParam(typeName string, s setting.Setting, writable bool) *C.GParamSpec {
	name, blurb := interned(s.Name), interned(s.Description)
	flags := C.ss_param_flags(gboolean(writable), gboolean(s.Controllable))
	switch s.Kind {
	case setting.Integer:
		return C.g_param_spec_int(name, name, blurb, C.gint(s.Min), C.gint(s.Max), C.gint(s.Default), flags)
	case setting.Duration:
		return C.g_param_spec_uint64(name, name, blurb, C.guint64(s.Min), C.guint64(s.Max), C.guint64(s.Default), flags)
	case setting.Boolean:
		return C.g_param_spec_boolean(name, name, blurb, C.gboolean(s.Default), flags)
	case setting.Enum:
		return C.g_param_spec_enum(name, name, blurb, registerEnum(typeName+camelCase(s.Name), s.Choices), C.gint(s.Default), flags)
	case setting.Text:
		return C.g_param_spec_string(name, name, blurb, nil, flags)
	default:
		return C.g_param_spec_double(name, name, blurb, C.gdouble(s.Min), C.gdouble(s.Max), C.gdouble(s.Default), flags)
	}
}

func registerEnum(name string, choices []setting.Choice) C.GType {
	// GLib keeps the list, which ends with zeros.
	list := (*C.GEnumValue)(C.g_malloc0_n(C.gsize(len(choices)+1), C.sizeof_GEnumValue))
	values := unsafe.Slice(list, len(choices))
	for i, choice := range choices {
		values[i] = C.GEnumValue{value: C.gint(choice.Value), value_name: interned(choice.Description), value_nick: interned(choice.Nick)}
	}
	return C.g_enum_register_static(interned(name), list)
}

// numberIn reads a GValue of any kind but a string.
func numberIn(value *C.GValue, kind setting.Kind) float64 {
	switch kind {
	case setting.Integer:
		return float64(C.g_value_get_int(value))
	case setting.Duration:
		return float64(C.g_value_get_uint64(value))
	case setting.Boolean:
		return float64(C.g_value_get_boolean(value))
	case setting.Enum:
		return float64(C.g_value_get_enum(value))
	default:
		return float64(C.g_value_get_double(value))
	}
}

// putNumber writes one.
func putNumber(value *C.GValue, kind setting.Kind, number float64) {
	switch kind {
	case setting.Integer:
		C.g_value_set_int(value, C.gint(number))
	case setting.Duration:
		C.g_value_set_uint64(value, C.guint64(number))
	case setting.Boolean:
		C.g_value_set_boolean(value, C.gboolean(number))
	case setting.Enum:
		C.g_value_set_enum(value, C.gint(number))
	default:
		C.g_value_set_double(value, C.gdouble(number))
	}
}
