package element

// #include "glue.h"
import "C"

import (
	"time"

	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// metering measures the output for an element that has Levels. It counts frames as they leave, so that a
// message's times are those of the buffers that it is about.
type metering struct {
	meter      *stream.Meter
	meterStart time.Duration // the timestamp of its earliest frame
	meterRate  int
}

// measure takes in an output buffer, and posts a message if one is due.
func (f *instance) measure(out pcm.Buffer, timestamp time.Duration) {
	if !f.class.Levels || !f.monitor.PostMessages {
		f.meter = nil
		return
	}
	if f.meter == nil || f.meter.Channels() != out.Channels || f.meterRate != f.out.rate {
		f.postLevels()
		f.meter, f.meterRate = stream.NewMeter(out.Channels), f.out.rate
	}
	if f.meter.Frames() == 0 || f.timeline.Backwards() {
		f.meterStart = timestamp
	}
	f.meter.Add(out)
	if stream.Duration(int64(f.meter.Frames()), f.meterRate) >= f.monitor.Interval {
		f.postLevels()
	}
}

// postLevels posts the levels of the frames since the last message, if there are any.
func (f *instance) postLevels() {
	if f.meter == nil || f.meter.Frames() == 0 {
		return
	}
	m := f.newMessage(&f.self.output_segment, f.meterStart, stream.Duration(int64(f.meter.Frames()), f.meterRate))
	m.Floats("rms", f.meter.Channels(), f.meter.RMS)
	m.Floats("peak", f.meter.Channels(), f.meter.Peak)
	f.meter.Reset()
	f.postMessage(m)
}

// noteOutgoing ends the measurement at an event that ends a segment.
func (f *instance) noteOutgoing(event *C.GstEvent) {
	switch event._type {
	case C.GST_EVENT_SEGMENT:
		f.postLevels()
		C.gst_event_copy_segment(event, &f.self.output_segment)
	case C.GST_EVENT_EOS, C.GST_EVENT_SEGMENT_DONE, C.GST_EVENT_GAP:
		f.postLevels()
	}
}
