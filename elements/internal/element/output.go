package element

// #include "glue.h"
import "C"

import (
	"bytes"
	"math/bits"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// Input that would give a larger output buffer gives several.
const maxOutputBytes = 4 << 20

// attachment waits for the frames before it: an event, or what goes on the buffer that starts there.
type attachment struct {
	event *C.GstEvent
	metas *C.GstBuffer // without memory
	flags C.guint
}

// output is the streaming thread's part of the source pad.
type output struct {
	filling pcm.Buffer // the mapped buffer
	filled  int
	pending attachment      // to the next buffer
	flow    C.GstFlowReturn // downstream's first complaint, until upstream has been told

	pool      *C.GstBufferPool
	poolSize  int
	allocated bool // downstream has been asked for its allocator
}

// deliver runs src through the stream, and pushes all that then comes out.
// Buffers are cut where an event or a stamp has to go between them.
func (f *instance) deliver(src pcm.Buffer) {
	for {
		f.passMarks()
		available := src.Frames
		if f.stream != nil {
			available = f.stream.Available(src.Frames)
		}
		if available == 0 {
			break
		}
		if f.filled == 0 {
			frames := min(f.timeline.Run(), maxOutputBytes/f.out.frameBytes())
			if !f.timeline.Backwards() { // else each buffer waits until it is whole, as in the input
				frames = min(frames, available)
			}
			f.begin(frames)
		}
		dst := f.filling.Slice(f.filled, min(f.filled+available, f.filling.Frames))
		if f.stream != nil {
			src = f.stream.Feed(dst, src)
		} else {
			pcm.Convert(dst, src.Slice(0, dst.Frames))
			src = src.Slice(dst.Frames, src.Frames)
		}
		f.filled += dst.Frames
		if f.filled == f.filling.Frames {
			f.send()
		}
	}
	if src.Frames > 0 {
		f.stream.Feed(pcm.Buffer{}, src)
	}
}

// passMarks deals with the attachment that the output has reached.
func (f *instance) passMarks() {
	for c, ok := f.timeline.Pass(); ok; c, ok = f.timeline.Pass() {
		f.pending.flags |= c.flags
		if c.metas != nil {
			f.pending.metas = C.ss_metas_copy(f.pending.metas, c.metas)
			C.gst_buffer_unref(c.metas)
		}
		if c.event != nil {
			f.sendHeld(c.event)
		}
	}
}

// begin maps an output buffer.
func (f *instance) begin(frames int) {
	f.announce()
	size := frames * f.out.frameBytes()
	if !f.allocated && f.flow == C.GST_FLOW_OK {
		f.releasePool()
		f.allocated = C.ss_choose_allocator(f.self) != 0
	}
	if size > f.poolSize || size < f.poolSize/64 && f.poolSize > maxOutputBytes/4 {
		f.releasePool()
		f.poolSize = 1 << bits.Len(uint(size-1))
		f.pool = C.ss_pool_new(f.self, C.guint(f.poolSize))
	}
	mapped := C.ss_output_begin(f.self, f.pool, C.gsize(size)) != 0
	if !mapped {
		panic("no output buffer is to be had")
	}
	data := unsafe.Slice((*byte)(f.self.out.data), size)
	f.filling = pcm.Buffer{Format: f.out.sample, Channels: f.out.layout.Channels, Frames: frames, Data: data}
}

// send pushes the frames that have been filled, if any.
func (f *instance) send() {
	if f.filled == 0 {
		return
	}
	data := f.filling.Data[:f.filled*f.out.frameBytes()]
	if f.timeline.Backwards() {
		reverseFrames(data, f.out.frameBytes())
	}
	stamp, duration := f.timeline.CountOutput(f.filled)
	if stamp.Flags&C.GST_BUFFER_FLAG_GAP != 0 && !silent(data, f.out.sample) {
		stamp.Flags &^= C.GST_BUFFER_FLAG_GAP
	}
	f.measure(f.filling.Slice(0, f.filled), stamp.Time)
	buffer := C.ss_output_end(f.self, C.gsize(len(data)), f.pending.metas)
	buffer.pts, buffer.duration = C.GstClockTime(stamp.Time), C.GstClockTime(duration)
	buffer.offset, buffer.offset_end = C.guint64(stamp.Offset), C.guint64(stamp.OffsetEnd)
	buffer.mini_object.flags |= C.guint(stamp.Flags) | f.pending.flags
	if stamp.HasDecodingTime {
		buffer.dts = buffer.pts
	}
	f.filling, f.filled, f.pending = pcm.Buffer{}, 0, attachment{}
	f.push(buffer)
}

func silent(data []byte, sample pcm.Format) bool {
	if bytes.Count(data, []byte{0}) == len(data) {
		return true
	}
	for at := 0; at < len(data); at += sample.Bytes() { // floats have a negative zero
		if sample.Get(data[at:]) != 0 {
			return false
		}
	}
	return true
}

// push keeps downstream's answer for upstream. The processor goes on whatever
// that is, as a pad that is not linked now may be for the next buffer.
func (f *instance) push(buffer *C.GstBuffer) {
	if f.flow != C.GST_FLOW_OK && f.flow != C.GST_FLOW_NOT_LINKED {
		C.gst_buffer_unref(buffer)
		return
	}
	flow := C.gst_pad_push(f.self.src, buffer)
	// That downstream has had enough of one segment must not stop the source of the next.
	if flow != C.GST_FLOW_OK && (flow != C.GST_FLOW_EOS || f.segmentsHeld == 0) {
		f.flow = flow
	}
}

// dropOutput forgets the frames that are on their way, and returns the events among them.
func (f *instance) dropOutput() (events []*C.GstEvent) {
	C.ss_output_drop(f.self)
	events, f.undelivered = f.undelivered, nil
	for _, c := range append(f.timeline.Reset(), f.pending) {
		if c.metas != nil {
			C.gst_buffer_unref(c.metas)
		}
		if c.event != nil {
			events = append(events, c.event)
		}
	}
	f.filling, f.filled, f.pending, f.flow, f.segmentsHeld = pcm.Buffer{}, 0, attachment{}, C.GST_FLOW_OK, 0
	return events
}

// releasePool leaves the pool to the buffers that are still out.
func (f *instance) releasePool() {
	if f.pool != nil {
		C.gst_buffer_pool_set_active(f.pool, C.FALSE)
		C.gst_object_unref(C.gpointer(f.pool))
		f.pool, f.poolSize = nil, 0
	}
}
