package element

// #include "glue.h"
import "C"

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/stream"
)

// Events that keep coming without audio are not held beyond about this many.
const maxHeldEvents = 1000

func isOfKind(event *C.GstEvent, kind C.GstEventType) bool { return event._type&kind != 0 }

//export ssSinkEvent
func ssSinkEvent(handle C.uintptr_t, event *C.GstEvent) (ok C.gboolean) {
	f := instanceOf(handle)
	if !isOfKind(event, C.GST_EVENT_TYPE_SERIALIZED) {
		return C.gst_pad_push_event(f.self.src, event)
	}
	defer C.gst_event_unref(event)
	defer f.recoverStreaming(nil)
	return gboolean(f.receive(event))
}

// receive handles a serialized event.
func (f *instance) receive(event *C.GstEvent) bool {
	switch event._type {
	case C.GST_EVENT_CAPS:
		err := f.setInput(event)
		if err != nil {
			f.fail(err)
		}
		return err == nil
	case C.GST_EVENT_FLUSH_STOP:
		return f.flush(event)
	case C.GST_EVENT_STREAM_START:
		f.forgetEOS()
		if p, ok := f.processor.(core.Learner); ok {
			p.NewProgramme()
		}
	case C.GST_EVENT_SEGMENT:
		f.startSegment(event)
	case C.GST_EVENT_SEGMENT_DONE:
		// A loop goes on from here, but only once the application has seen this end.
		f.release()
		return f.forwardAfterDrain(event)
	case C.GST_EVENT_GAP:
		f.drain()
		var start, duration C.GstClockTime
		C.gst_event_parse_gap(event, &start, &duration)
		if duration != C.GST_CLOCK_TIME_NONE && !f.timeline.Backwards() {
			start += duration
		}
		f.timeline.Jump(timeOf(start))
		return f.forwardAfterDrain(event)
	case C.GST_EVENT_EOS:
		f.drain()
		f.postReport()
		if !f.settings.changed() {
			f.postRefusal()
		}
		if f.flow == C.GST_FLOW_NOT_NEGOTIATED { // no buffer will come to return this to
			f.fail(negotiationError{"downstream refused the caps", f.out.String()})
		}
		return f.forwardAfterDrain(event)
	}
	return f.queue(event)
}

// forwardAfterDrain fails if the frames before the event did. The next buffer returns the cause.
func (f *instance) forwardAfterDrain(event *C.GstEvent) bool {
	return f.forward(event) && f.flow == C.GST_FLOW_OK
}

// forgetEOS lets a new stream or segment start although downstream had enough of the last.
func (f *instance) forgetEOS() {
	if f.flow == C.GST_FLOW_EOS {
		f.flow = C.GST_FLOW_OK
	}
}

func (f *instance) startSegment(event *C.GstEvent) {
	var segment *C.GstSegment
	C.gst_event_parse_segment(event, &segment)
	if backwards := segment.rate < 0; backwards != f.timeline.Backwards() {
		f.drain()
		defer f.timeline.SetBackwards(backwards)
	}
	f.postReport()
	f.forgetEOS()
	if end := f.runningTime(f.timeline.Now()); end.known {
		f.segmentEnd = end
	}
	f.timeline.Jump(stream.NoTime)
	f.self.segment = *segment
}

// queue sends an event after the frames that came before it.
func (f *instance) queue(event *C.GstEvent) bool {
	if f.timeline.Waiting() > f.timeline.Held()+maxHeldEvents {
		f.release()
	}
	if f.timeline.Held() == 0 {
		return f.forward(event)
	}
	if event._type == C.GST_EVENT_SEGMENT {
		f.segmentsHeld++
	}
	f.timeline.Insert(attachment{event: C.gst_event_ref(event)})
	return true
}

// forward sends an event now. The input's caps stand for the output's.
func (f *instance) forward(event *C.GstEvent) bool {
	switch event._type {
	case C.GST_EVENT_CAPS:
		f.followSampleFormat(event)
		return true
	case C.GST_EVENT_STREAM_START: // which comes before caps
	default:
		f.announce()
	}
	f.noteOutgoing(event)
	return C.gst_pad_push_event(f.self.src, C.gst_event_ref(event)) != 0
}

// sendHeld sends an event that was queued, and takes its reference.
func (f *instance) sendHeld(event *C.GstEvent) {
	if event._type == C.GST_EVENT_SEGMENT {
		f.segmentsHeld--
	}
	delivered := f.forward(event)
	if !delivered && C.ss_is_flushing(f.self.src) != 0 {
		f.undelivered = append(f.undelivered, event)
		return
	}
	C.gst_event_unref(event)
}

// flush drops the held frames and events, but for the sticky ones that outlast
// a flush: upstream takes those for delivered, and will not send them again.
func (f *instance) flush(stop *C.GstEvent) bool {
	if f.stream != nil {
		f.resetStream()
	}
	f.meter = nil
	f.untilControl, f.unreported, f.alignment, f.flowing = 0, 0, alignment{}, false
	ok := C.gst_pad_push_event(f.self.src, C.gst_event_ref(stop)) != 0
	for _, event := range f.dropOutput() {
		switch {
		case event._type == C.GST_EVENT_CAPS:
			f.followSampleFormat(event)
		case isOfKind(event, C.GST_EVENT_TYPE_STICKY) && event._type != C.GST_EVENT_SEGMENT && event._type != C.GST_EVENT_STREAM_GROUP_DONE:
			C.gst_pad_store_sticky_event(f.self.src, event)
		}
		C.gst_event_unref(event)
	}
	return ok
}
