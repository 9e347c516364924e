package filter

// #include "glue.h"
import "C"

//export ssSinkEvent
func ssSinkEvent(handle C.uintptr_t, event *C.GstEvent) (ok C.gboolean) {
	f := lookUp(handle)
	defer C.gst_event_unref(event)
	defer f.survive(nil)
	switch event._type {
	case C.GST_EVENT_CAPS:
		var caps *C.GstCaps
		C.gst_event_parse_caps(event, &caps)
		err := f.setInput(caps)
		if err != nil {
			f.fail(err)
		}
		return gboolean(err == nil)
	case C.GST_EVENT_FLUSH_STOP:
		if f.stream != nil {
			f.stream.Reset()
		}
		f.clock.Forget()
		f.uncued, f.unreported = 0, 0
	case C.GST_EVENT_SEGMENT:
		f.drain()
		f.announce()
		f.clock.Forget()
		C.gst_event_copy_segment(event, &f.self.segment)
	case C.GST_EVENT_GAP:
		f.drain()
		var start, duration C.GstClockTime
		if C.gst_event_parse_gap(event, &start, &duration); duration != C.GST_CLOCK_TIME_NONE {
			start += duration
		}
		f.clock.Observe(timeOf(start))
	case C.GST_EVENT_EOS:
		f.drain()
		f.postReport()
	case C.GST_EVENT_STREAM_START, C.GST_EVENT_STREAM_GROUP_DONE, C.GST_EVENT_SEGMENT_DONE:
		f.drain()
	}
	return C.gst_pad_event_default(f.self.sink, f.object(), C.gst_event_ref(event))
}
