// Package harness drives real GStreamer elements and pipelines for the tests.
// It owns no object through the garbage collector, so that leaks can be counted.
package harness

/*
#cgo pkg-config: gstreamer-1.0 gstreamer-controller-1.0
#include <gst/controller/controller.h>
#include <stdlib.h>
#include <string.h>

static char *get_text(GObject *object, const char *name) {
  GValue value = G_VALUE_INIT;
  g_object_get_property(object, name, &value);
  char *text = G_VALUE_HOLDS_STRING(&value) ? g_value_dup_string(&value) : gst_value_serialize(&value);
  g_value_unset(&value);
  return text;
}

// owner finds the object and the name behind a property such as "source0::x".
static GObject *owner(GstElement *element, const char **name) {
  GObject *child;
  GParamSpec *spec;
  if (!strstr(*name, "::") || !gst_child_proxy_lookup(GST_CHILD_PROXY(element), *name, &child, &spec))
    return G_OBJECT(element);
  *name = spec->name;
  g_object_unref(child);
  return child;
}

static const char *comment_tag(void) { return "comment"; }

static int live_objects(void) {
  // A streaming thread may drop its last reference after its pipeline has gone,
  // and the tracer crashes on an object that dies while it is listed.
  gst_task_cleanup_all();
  int count = -1;
  GList *tracers = gst_tracing_get_active_tracers();
  for (GList *t = tracers; t; t = t->next) {
    if (g_strcmp0(G_OBJECT_TYPE_NAME(t->data), "GstLeaksTracer") != 0)
      continue;
    GstStructure *live = NULL;
    g_signal_emit_by_name(t->data, "get-live-objects", &live);
    count = gst_value_list_get_size(gst_structure_get_value(live, "live-objects-list"));
    // Not freed: the list would drop references that the tracer of 1.22 has not taken.
  }
  g_list_free_full(tracers, gst_object_unref);
  return count;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"time"
	"unsafe"
)

// Init starts GStreamer, with criticals fatal as under G_DEBUG=fatal-criticals.
func Init() {
	C.g_log_set_always_fatal(C.G_LOG_LEVEL_CRITICAL | C.G_LOG_LEVEL_ERROR)
	C.gst_init(nil, nil)
}

// LiveObjects is what the leaks tracer counts, or -1 if GST_TRACERS did not name it at Init.
// It waits for all streaming threads, so no pipeline may be running.
func LiveObjects() int { return int(C.live_objects()) }

// cString frees its copy when done is called.
func cString(text string) (c *C.char, done func()) {
	c = C.CString(text)
	return c, func() { C.free(unsafe.Pointer(c)) }
}

func takeString(text *C.gchar) string {
	defer C.g_free(C.gpointer(text))
	return C.GoString(text)
}

// State is a GstState.
type State int

// The states.
const (
	Null    State = C.GST_STATE_NULL
	Ready   State = C.GST_STATE_READY
	Paused  State = C.GST_STATE_PAUSED
	Playing State = C.GST_STATE_PLAYING
)

// Element is an element or a pipeline, with a bus.
type Element struct {
	element *C.GstElement
	bus     *C.GstBus
}

// Parse builds what gst-launch-1.0 would for a description.
func Parse(description string) (*Element, error) {
	text, done := cString(description)
	defer done()
	var failure *C.GError
	element := C.gst_parse_launch_full(text, nil, C.GST_PARSE_FLAG_FATAL_ERRORS, &failure)
	if failure != nil {
		defer C.g_error_free(failure)
		return nil, errors.New(C.GoString(failure.message))
	}
	C.gst_object_ref_sink(C.gpointer(element))
	e := &Element{element, C.gst_element_get_bus(element)}
	if e.bus == nil {
		e.bus = C.gst_bus_new()
		C.gst_element_set_bus(element, e.bus)
	}
	return e, nil
}

// Close stops and frees the element.
func (e *Element) Close() {
	e.SetState(Null)
	C.gst_bus_set_flushing(e.bus, C.TRUE)
	C.gst_object_unref(C.gpointer(e.bus))
	C.gst_object_unref(C.gpointer(e.element))
}

// Child is a named element of a pipeline, for its properties, for as long as that lasts.
func (e *Element) Child(name string) *Element {
	text, done := cString(name)
	defer done()
	child := C.gst_bin_get_by_name((*C.GstBin)(unsafe.Pointer(e.element)), text)
	C.gst_object_unref(C.gpointer(child))
	return &Element{element: child}
}

// SetState starts a change of state, and reports whether that worked.
func (e *Element) SetState(s State) bool {
	return C.gst_element_set_state(e.element, C.GstState(s)) != C.GST_STATE_CHANGE_FAILURE
}

// Settle waits for a change of state to finish.
func (e *Element) Settle(timeout time.Duration) error {
	var state, pending C.GstState
	result := C.gst_element_get_state(e.element, &state, &pending, C.GstClockTime(timeout))
	// A signal, such as the SIGURG with which Go preempts, ends the wait with a failure.
	// A real failure is the answer every time.
	for tries := 0; result == C.GST_STATE_CHANGE_FAILURE && tries < 3; tries++ {
		result = C.gst_element_get_state(e.element, &state, &pending, C.GstClockTime(timeout))
	}
	if result == C.GST_STATE_CHANGE_SUCCESS {
		return nil
	}
	return fmt.Errorf("%s in %s, on the way to %s", C.GoString(C.gst_element_state_change_return_get_name(result)),
		C.GoString(C.gst_element_state_get_name(state)), C.GoString(C.gst_element_state_get_name(pending)))
}

// Seek flushes and moves to a time.
func (e *Element) Seek(to time.Duration) bool {
	return C.gst_element_seek_simple(e.element, C.GST_FORMAT_TIME, C.GST_SEEK_FLAG_FLUSH|C.GST_SEEK_FLAG_ACCURATE, C.gint64(to)) != 0
}

// Loop plays from the start up to a time, and then posts segment-done.
func (e *Element) Loop(until time.Duration, flush bool) bool {
	flags := C.GstSeekFlags(C.GST_SEEK_FLAG_SEGMENT | C.GST_SEEK_FLAG_ACCURATE)
	if flush {
		flags |= C.GST_SEEK_FLAG_FLUSH
	}
	return C.gst_element_seek(e.element, 1, C.GST_FORMAT_TIME, flags, C.GST_SEEK_TYPE_SET, 0, C.GST_SEEK_TYPE_SET, C.gint64(until)) != 0
}

// property finds a property of the element, or of a child as in "source0::x".
func (e *Element) property(path string) (owner *C.GObject, name *C.char) {
	text, done := cString(path)
	defer done()
	name = C.g_intern_string(text)
	owner = C.owner(e.element, &name)
	return owner, name
}

// Set sets a property from its text.
func (e *Element) Set(name, value string) {
	owner, cName := e.property(name)
	cValue, done := cString(value)
	defer done()
	C.gst_util_set_object_arg(owner, cName, cValue)
}

// LoadPreset reports whether that worked, as the next two do.
func (e *Element) LoadPreset(name string) bool {
	text, done := cString(name)
	defer done()
	return C.gst_preset_load_preset(e.presets(), text) != 0
}

// SavePreset saves the element's settings.
func (e *Element) SavePreset(name string) bool {
	text, done := cString(name)
	defer done()
	return C.gst_preset_save_preset(e.presets(), text) != 0
}

// DeletePreset deletes what was saved.
func (e *Element) DeletePreset(name string) bool {
	text, done := cString(name)
	defer done()
	return C.gst_preset_delete_preset(e.presets(), text) != 0
}

// RenamePreset reports whether that worked.
func (e *Element) RenamePreset(name, newName string) bool {
	text, done := cString(name)
	defer done()
	newText, newDone := cString(newName)
	defer newDone()
	return C.gst_preset_rename_preset(e.presets(), text, newText) != 0
}

// SetPresetComment reports whether that worked.
func (e *Element) SetPresetComment(name, comment string) bool {
	text, done := cString(name)
	defer done()
	value, valueDone := cString(comment)
	defer valueDone()
	return C.gst_preset_set_meta(e.presets(), text, C.comment_tag(), value) != 0
}

// Presets returns the comment of each preset, by its name.
func (e *Element) Presets() map[string]string {
	names := C.gst_preset_get_preset_names(e.presets())
	defer C.g_strfreev(names)
	comments := map[string]string{}
	for _, name := range unsafe.Slice(names, C.g_strv_length(names)) {
		var comment *C.gchar
		C.gst_preset_get_meta(e.presets(), name, C.comment_tag(), &comment)
		comments[C.GoString(name)] = takeString(comment)
	}
	return comments
}

func (e *Element) presets() *C.GstPreset { return (*C.GstPreset)(unsafe.Pointer(e.element)) }

// Together makes the settings of a function count as one call of g_object_set.
func (e *Element) Together(set func()) {
	C.g_object_freeze_notify((*C.GObject)(unsafe.Pointer(e.element)))
	defer C.g_object_thaw_notify((*C.GObject)(unsafe.Pointer(e.element)))
	set()
}

// Get returns a property as text.
func (e *Element) Get(name string) string { return takeString(C.get_text(e.property(name))) }

// Control has a property follow straight lines through values at stream times.
func (e *Element) Control(name string, points map[time.Duration]float64) {
	owner, text := e.property(name)
	source, object := C.gst_interpolation_control_source_new(), (*C.GstObject)(unsafe.Pointer(owner))
	defer C.gst_object_unref(C.gpointer(source))
	(&Element{element: (*C.GstElement)(unsafe.Pointer(source))}).Set("mode", "linear")
	for at, value := range points {
		C.gst_timed_value_control_source_set((*C.GstTimedValueControlSource)(unsafe.Pointer(source)), C.GstClockTime(at), C.gdouble(value))
	}
	C.gst_object_add_control_binding(object, C.gst_direct_control_binding_new_absolute(object, text, source))
}

// Message is a bus message. Text is that of an error or warning, or else the structure.
type Message struct{ Type, Text string }

// Next waits for a message, and returns the zero Message if none comes.
func (e *Element) Next(timeout time.Duration) Message {
	m := C.gst_bus_timed_pop(e.bus, C.GstClockTime(timeout))
	if m == nil {
		return Message{}
	}
	defer C.gst_message_unref(m)
	message := Message{Type: C.GoString(C.gst_message_type_get_name(m._type))}
	var failure *C.GError
	switch m._type {
	case C.GST_MESSAGE_ERROR:
		C.gst_message_parse_error(m, &failure, nil)
	case C.GST_MESSAGE_WARNING:
		C.gst_message_parse_warning(m, &failure, nil)
	case C.GST_MESSAGE_ELEMENT:
		message.Text = takeString(C.gst_structure_to_string(C.gst_message_get_structure(m)))
	}
	if failure != nil {
		message.Text = C.GoString(failure.message)
		C.g_error_free(failure)
	}
	return message
}

// Messages empties the bus, and returns the texts of one type of message.
func (e *Element) Messages(kind string) (texts []string) {
	for m := e.Next(0); m.Type != ""; m = e.Next(0) {
		if m.Type == kind {
			texts = append(texts, m.Text)
		}
	}
	return texts
}

// Run plays a pipeline to its end, and returns its first error.
func (e *Element) Run() error {
	e.SetState(Playing)
	for {
		m := e.Next(time.Minute)
		switch m.Type {
		case "eos":
			return nil
		case "error":
			return errors.New(m.Text)
		case "":
			return errors.New("the pipeline hangs")
		}
	}
}
