package element

// #include "glue.h"
import "C"

import (
	"math"
	"runtime/cgo"
	"sync/atomic"
	"unsafe"

	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// instance is one element in a pipeline.
type instance struct {
	class    *class
	self     *C.SsElement
	settings settings
	latency  atomic.Int64    // ns
	results  []atomic.Uint64 // the bits of each read-only property
	state
}

// state belongs to the streaming thread, and lasts from start to stop.
type state struct {
	plan
	output
	alignment
	metering
	negotiated  bool
	unannounced bool           // downstream has yet to get the caps of out
	stream      *stream.Stream // nil where the audio passes
	flowing     bool           // the next frame carries on from one that has gone in
	planes      []int
	scratch     []byte

	timeline     stream.Timeline[attachment]
	segmentsHeld int           // in the timeline
	undelivered  []*C.GstEvent // held ones that met a flushing pad

	untilControl int // frames until controlled properties are next read
	unreported   int // frames since the last message
	monitor      catalog.Monitor
	refusal      refusal
	warned       bool
	muting       bool // a bitstream, of which it has warned
}

func instanceOf(handle C.uintptr_t) *instance { return cgo.Handle(handle).Value().(*instance) }

func (f *instance) object() *C.GstObject { return (*C.GstObject)(unsafe.Pointer(f.self)) }

//export ssNew
func ssNew(classHandle C.uintptr_t, self *C.SsElement) C.uintptr_t {
	c := cgo.Handle(classHandle).Value().(*class)
	f := &instance{class: c, self: self, settings: c.newSettings(), results: make([]atomic.Uint64, len(c.results))}
	f.addChildren()
	return C.uintptr_t(cgo.NewHandle(f))
}

//export ssFinalize
func ssFinalize(handle C.uintptr_t) {
	instanceOf(handle).freeState()
	cgo.Handle(handle).Delete()
}

//export ssStart
func ssStart(handle C.uintptr_t) (ok C.gboolean) {
	f := instanceOf(handle)
	defer f.recoverPanic()
	C.gst_segment_init(&f.self.segment, C.GST_FORMAT_TIME)
	f.self.output_segment = f.self.segment
	for id := range f.results {
		f.results[id].Store(0)
	}
	f.timeline.Reset()
	if err := f.settings.start(); err != nil {
		f.fail(err)
		return C.FALSE
	}
	return C.TRUE
}

// ssStop keeps the read-only results, for whoever asks after the end.
//
//export ssStop
func ssStop(handle C.uintptr_t) {
	f := instanceOf(handle)
	f.freeState()
	f.settings.stop()
}

// freeState frees all that the streaming thread has.
func (f *instance) freeState() {
	for _, event := range f.dropOutput() {
		C.gst_event_unref(event)
	}
	f.releasePool()
	C.ss_allocator_drop(f.self)
	f.state = state{}
	f.timeline.Reset()
	f.latency.Store(0)
}

//export ssSetProperty
func ssSetProperty(handle C.uintptr_t, index C.guint, value *C.GValue) {
	f, id := instanceOf(handle), int(index)
	defer f.recoverPanic()
	f.settings.setMidway(true)
	s := &f.class.settings[id]
	if s.Kind == setting.Text {
		f.settings.setText(id, s, C.GoString(C.g_value_get_string(value)))
	} else {
		f.settings.setNumber(s, numberIn(value, s.Kind))
	}
}

// ssPropertiesSet comes at the end of a call that may set several.
//
//export ssPropertiesSet
func ssPropertiesSet(handle C.uintptr_t) { instanceOf(handle).settings.setMidway(false) }

//export ssGetProperty
func ssGetProperty(handle C.uintptr_t, index C.guint, value *C.GValue) {
	f, id := instanceOf(handle), int(index)
	defer f.recoverPanic()
	if result := id - len(f.class.settings); result >= 0 {
		putNumber(value, f.class.results[result].spec.Kind, math.Float64frombits(f.results[result].Load()))
		return
	}
	s := &f.class.settings[id]
	if s.Kind != setting.Text {
		putNumber(value, s.Kind, f.settings.number(s))
	} else if text := f.settings.text(id); text != "" {
		C.g_value_take_string(value, C.CString(text))
	}
}
