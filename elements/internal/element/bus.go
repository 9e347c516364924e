package element

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/nonpcm"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

type negotiationError struct{ text, detail string }

func (e negotiationError) Error() string { return e.text }

func (f *instance) log(text string) {
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	C.ss_log(f.self, c)
}

func (f *instance) post(kind C.GstMessageType, domain C.GQuark, code C.int, text, detail string) {
	cText, cDetail := C.CString(text), C.CString(detail)
	defer C.free(unsafe.Pointer(cText))
	defer C.free(unsafe.Pointer(cDetail))
	C.ss_post(f.self, kind, domain, code, cText, cDetail)
}

// fail posts an element error.
func (f *instance) fail(err error) {
	var refused *core.SettingError
	var negotiation negotiationError
	switch {
	case errors.As(err, &refused):
		f.post(C.GST_MESSAGE_ERROR, C.gst_library_error_quark(), C.GST_LIBRARY_ERROR_SETTINGS, err.Error(), "")
	case errors.As(err, &negotiation):
		f.post(C.GST_MESSAGE_ERROR, C.gst_core_error_quark(), C.GST_CORE_ERROR_NEGOTIATION, err.Error(), negotiation.detail)
	default:
		f.post(C.GST_MESSAGE_ERROR, C.gst_stream_error_quark(), C.GST_STREAM_ERROR_FORMAT, err.Error(), "")
	}
}

// recoverPanic, when deferred, turns a panic into an element error.
func (f *instance) recoverPanic() {
	cause := recover()
	if cause != nil {
		f.postPanic(cause)
	}
}

// recoverStreaming is recoverPanic for the streaming thread, whose state is in doubt then, and is dropped.
func (f *instance) recoverStreaming(flow *C.GstFlowReturn) {
	cause := recover()
	if cause != nil {
		f.freeState()
		f.postPanic(cause)
		if flow != nil {
			*flow = C.GST_FLOW_ERROR
		}
	}
}

func (f *instance) postPanic(cause any) {
	f.post(C.GST_MESSAGE_ERROR, C.gst_library_error_quark(), C.GST_LIBRARY_ERROR_FAILED,
		fmt.Sprintf("internal error in %s: %v", f.class.Name, cause), string(debug.Stack()))
}

// warn posts the processor's warning, once for as long as it has one.
func (f *instance) warn() {
	var warning error
	if p, ok := f.processor.(core.Warner); ok {
		warning = p.Warning()
	}
	if warning != nil && !f.warned {
		f.post(C.GST_MESSAGE_WARNING, C.gst_library_error_quark(), C.GST_LIBRARY_ERROR_SETTINGS, warning.Error(), "")
	}
	f.warned = warning != nil
}

// warnOfBitstream posts a warning when the guard begins to mute one.
func (f *instance) warnOfBitstream() {
	var header *nonpcm.Header
	if f.guard != nil {
		header = f.guard.Muted()
	}
	if header != nil && !f.muting {
		text := fmt.Sprintf("the input is not sound but compressed audio (%s), which the output cannot carry, so it is muted; "+
			"decode it first, or send it to the sink directly", header.Name)
		f.post(C.GST_MESSAGE_WARNING, C.gst_stream_error_quark(), C.GST_STREAM_ERROR_WRONG_TYPE, text, "")
	}
	f.muting = header != nil
}

// publish updates the read-only properties after some frames, and posts a message if one is due.
func (f *instance) publish(frames int) {
	f.publishResults()
	f.unreported += frames
	if stream.Duration(int64(f.unreported), f.in.rate) >= f.monitor.Interval {
		f.postReport()
	}
}

func (f *instance) publishResults() {
	for id := range f.class.results {
		result := &f.class.results[id]
		var word uint64
		if f.processor != nil {
			word = math.Float64bits(result.read(f.processor))
		}
		before := f.results[id].Swap(word)
		if before != word && result.spec.Kind != setting.Number {
			C.g_object_notify_by_pspec((*C.GObject)(unsafe.Pointer(f.self)), f.class.resultParams[id])
		}
	}
}

// timesIn converts a timestamp to running time and stream time.
func timesIn(segment *C.GstSegment, timestamp time.Duration) (running, streamTime C.GstClockTime) {
	if segment.format != C.GST_FORMAT_TIME {
		return C.GST_CLOCK_TIME_NONE, C.GST_CLOCK_TIME_NONE
	}
	return C.gst_segment_to_running_time(segment, C.GST_FORMAT_TIME, C.guint64(timestamp)),
		C.gst_segment_to_stream_time(segment, C.GST_FORMAT_TIME, C.guint64(timestamp))
}

// postReport posts an element message about the frames since the last one.
func (f *instance) postReport() {
	frames := f.unreported
	f.unreported = 0
	if frames == 0 || !f.monitor.PostMessages || f.processor == nil || f.class.Levels {
		return
	}
	start, duration := f.timeline.Now(), stream.Duration(int64(frames), f.in.rate)
	if start != stream.NoTime && !f.timeline.Backwards() {
		start = max(0, start-duration)
	}
	m := f.newMessage(&f.self.segment, start, duration)
	f.settings.report(f.processor, m)
	f.postMessage(m)
}

// newMessage starts an element message about a stretch of a segment.
func (f *instance) newMessage(segment *C.GstSegment, start, duration time.Duration) Message {
	running, streamTime := timesIn(segment, start)
	m := Message{C.gst_structure_new_empty(interned(f.class.Name))}
	m.time("timestamp", C.GstClockTime(start))
	m.time("stream-time", streamTime)
	m.time("running-time", running)
	m.time("duration", C.GstClockTime(duration))
	return m
}

func (f *instance) postMessage(m Message) {
	C.gst_element_post_message(&f.self.element, C.gst_message_new_element(f.object(), m.structure))
}

// Message is an element message that is being filled.
type Message struct{ structure *C.GstStructure }

func (m Message) set(field string, gtype C.GType, fill func(*C.GValue)) {
	value := (*C.GValue)(C.g_malloc0(C.sizeof_GValue))
	defer C.g_free(C.gpointer(value))
	fill(C.g_value_init(value, gtype))
	C.gst_structure_take_value(m.structure, interned(field), value)
}

func (m Message) time(field string, t C.GstClockTime) {
	m.set(field, C.G_TYPE_UINT64, func(v *C.GValue) { C.g_value_set_uint64(v, t) })
}

// Bool adds a boolean.
func (m Message) Bool(field string, b bool) {
	m.set(field, C.G_TYPE_BOOLEAN, func(v *C.GValue) { C.g_value_set_boolean(v, gboolean(b)) })
}

// Name adds a string, which is one of a few.
func (m Message) Name(field, name string) {
	m.set(field, C.G_TYPE_STRING, func(v *C.GValue) { C.g_value_set_string(v, interned(name)) })
}

// Float adds a double.
func (m Message) Float(field string, x float64) {
	m.set(field, C.G_TYPE_DOUBLE, func(v *C.GValue) { C.g_value_set_double(v, C.gdouble(x)) })
}

// Floats adds a GstValueArray of count doubles.
func (m Message) Floats(field string, count int, item func(i int) float64) {
	m.set(field, C.gst_value_array_get_type(), func(array *C.GValue) {
		var v C.GValue
		C.g_value_init(&v, C.G_TYPE_DOUBLE)
		for i := range count {
			C.g_value_set_double(&v, C.gdouble(item(i)))
			C.gst_value_array_append_value(array, &v)
		}
	})
}
