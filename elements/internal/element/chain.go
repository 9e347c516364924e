package element

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

const (
	// Controlled properties are read on a grid of this many frames, whatever the buffers' sizes.
	controlStep = 256

	// The flags that are about a buffer's start, and those that are about each of its frames.
	jumpFlags  = C.GST_BUFFER_FLAG_DISCONT | C.GST_BUFFER_FLAG_RESYNC
	startFlags = jumpFlags | C.GST_BUFFER_FLAG_MARKER
	frameFlags = C.GST_BUFFER_FLAG_LIVE | C.GST_BUFFER_FLAG_DECODE_ONLY | C.GST_BUFFER_FLAG_CORRUPTED | C.GST_BUFFER_FLAG_HEADER |
		C.GST_BUFFER_FLAG_GAP | C.GST_BUFFER_FLAG_DROPPABLE | C.GST_BUFFER_FLAG_DELTA_UNIT |
		C.GST_BUFFER_FLAG_SYNC_AFTER | C.GST_BUFFER_FLAG_NON_DROPPABLE
)

// timeOf maps GST_CLOCK_TIME_NONE to stream.NoTime.
func timeOf(t C.GstClockTime) time.Duration { return max(time.Duration(t), -1) }

func hasFlag(buffer *C.GstBuffer, flag C.guint) bool { return buffer.mini_object.flags&flag != 0 }

func stampOf(buffer *C.GstBuffer) stream.Stamp {
	return stream.Stamp{
		Time: timeOf(buffer.pts), HasDecodingTime: buffer.dts != C.GST_CLOCK_TIME_NONE,
		Offset: uint64(buffer.offset), OffsetEnd: uint64(buffer.offset_end), Flags: uint32(buffer.mini_object.flags & frameFlags),
	}
}

//export ssChain
func ssChain(handle C.uintptr_t, buffer *C.GstBuffer) (flow C.GstFlowReturn) {
	f := instanceOf(handle)
	defer func() { C.gst_buffer_unref(buffer) }()
	defer f.recoverStreaming(&flow)
	if !f.negotiated {
		return C.GST_FLOW_NOT_NEGOTIATED
	}
	if err := f.reconfigure(); err != nil {
		f.fail(err)
		return C.GST_FLOW_NOT_NEGOTIATED
	}
	mapped := C.gst_buffer_map(buffer, &f.self.in, C.GST_MAP_READ) != 0
	if !mapped {
		f.fail(errors.New("an input buffer cannot be read"))
		return C.GST_FLOW_ERROR
	}
	defer func() { C.gst_buffer_unmap(buffer, &f.self.in) }()
	src, err := f.input(buffer)
	if err != nil {
		f.drain()
		f.fail(err)
		return C.GST_FLOW_ERROR
	}
	afterHole := f.align(buffer, src.Frames)
	if afterHole {
		f.drain()
	}
	f.dropPassthrough()
	if f.stream == nil && f.in == f.out {
		f.pass(buffer, src)
	} else {
		attached := attachment{flags: buffer.mini_object.flags & startFlags, metas: C.ss_metas_copy(nil, buffer)}
		f.timeline.Begin(stampOf(buffer), src.Frames, attached)
		f.process(src)
	}
	f.flowing = f.flowing || src.Frames > 0
	f.awaitSettings(src.Frames)
	flow, f.flow = f.flow, C.GST_FLOW_OK
	return flow
}

// input describes the mapped buffer.
func (f *instance) input(buffer *C.GstBuffer) (pcm.Buffer, error) {
	size := int(f.self.in.size)
	src := pcm.Buffer{Format: f.in.sample, Channels: f.in.layout.Channels, Frames: size / f.in.frameBytes()}
	var meta *C.GstAudioMeta
	if f.in.planar {
		src.Planes, meta = f.planes, C.ss_audio_meta(buffer)
		for c := range src.Planes {
			src.Planes[c] = c * src.Frames * src.Format.Bytes()
		}
	}
	if meta != nil && meta.offsets != nil && int(meta.info.channels) == src.Channels {
		src.Frames = int(meta.samples)
		for c, offset := range unsafe.Slice(meta.offsets, src.Channels) {
			src.Planes[c] = int(offset)
			if src.Planes[c]+src.Frames*src.Format.Bytes() > size {
				return src, fmt.Errorf("channel %d lies outside its buffer of %d bytes", c+1, size)
			}
		}
	} else if size%f.in.frameBytes() != 0 {
		return src, fmt.Errorf("a buffer of %d bytes is not whole frames of %d bytes: put rawaudioparse before this element",
			size, f.in.frameBytes())
	}
	if !hasFlag(buffer, C.GST_BUFFER_FLAG_GAP) {
		src.Data = unsafe.Slice((*byte)(f.self.in.data), size)
	}
	return src, nil
}

// pass sends on a buffer as it is.
func (f *instance) pass(buffer *C.GstBuffer, src pcm.Buffer) {
	frames := src.Frames
	f.timeline.Begin(stampOf(buffer), frames, attachment{})
	f.timeline.CountInput(frames)
	f.passMarks()
	stamp, _ := f.timeline.CountOutput(frames)
	f.measure(src, stamp.Time)
	f.publish(frames)
	f.push(C.gst_buffer_ref(buffer))
	controlled := C.ss_find_controlled(f.self) != 0
	if controlled { // a controlled property may call for a processor
		f.untilControl = 0
		f.control(0)
	}
}

// process feeds src in pieces, between which controlled properties move.
func (f *instance) process(src pcm.Buffer) {
	if f.timeline.Backwards() {
		src = f.reversed(src)
	}
	if f.guard != nil {
		f.guard.OutputBits = f.out.sample.Bits()
	}
	controlled := C.ss_find_controlled(f.self) != 0
	f.deliver(pcm.Buffer{}) // so that buffers without frames do not pile up
	for src.Frames > 0 {
		frames := src.Frames
		if controlled {
			frames = f.control(frames)
		}
		f.timeline.CountInput(frames)
		f.deliver(src.Slice(0, frames))
		f.publish(frames)
		src = src.Slice(frames, src.Frames)
	}
	f.warnOfBitstream()
}

// reversed returns a copy of src as it will be heard. In reverse playback each
// buffer holds its frames in forward order, and the sink turns them round.
func (f *instance) reversed(src pcm.Buffer) pcm.Buffer {
	size := src.Frames * f.in.frameBytes()
	f.scratch = slices.Grow(f.scratch[:0], size)[:size]
	turned := pcm.Buffer{Format: src.Format, Channels: src.Channels, Frames: src.Frames, Data: f.scratch}
	if size > 0 {
		pcm.Convert(turned, src)
		reverseFrames(f.scratch, f.in.frameBytes())
	}
	return turned
}

func reverseFrames(data []byte, frameBytes int) {
	slices.Reverse(data)
	for at := 0; at < len(data); at += frameBytes {
		slices.Reverse(data[at : at+frameBytes])
	}
}

// control reads the controlled properties if that is due, and returns how many of the frames they hold for.
func (f *instance) control(frames int) int {
	if f.untilControl == 0 {
		f.untilControl = controlStep
		if _, streamTime := timesIn(&f.self.segment, f.timeline.Now()); streamTime != C.GST_CLOCK_TIME_NONE {
			C.ss_sync_controlled(f.self, streamTime)
			f.applySettings()
		}
	}
	frames = min(frames, f.untilControl)
	f.untilControl -= frames
	return frames
}

// drain ends a sound: it pushes the frames that the processor holds, and starts
// it afresh. One without latency holds none, and keeps what it has learnt.
func (f *instance) drain() {
	f.flowing = false
	if f.stream == nil || f.stream.Latency() == 0 {
		return
	}
	if f.timeline.Held() > 0 {
		f.deliver(pcm.Buffer{Channels: f.in.layout.Channels, Frames: f.stream.Latency()})
		f.publishResults()
	}
	f.resetStream()
}

// release pushes the held frames where it is not known whether the sound goes on.
func (f *instance) release() {
	if f.timeline.Held() == 0 {
		return
	}
	substitute, err := f.build(f.in, f.rendered)
	if err != nil {
		f.drain()
		return
	}
	f.stream.Release(substitute.outermost())
	f.deliver(pcm.Buffer{})
}

// dropPassthrough ends the fade from a processor to none.
func (f *instance) dropPassthrough() {
	if f.processor == nil && f.stream != nil && !f.stream.Fading() && f.timeline.Held() == 0 {
		f.stream = nil
	}
}
