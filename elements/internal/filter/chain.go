package filter

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"math/bits"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/elements/internal/pcm"
)

const (
	// A timestamp further off than this is a discontinuity, as in GstAudioBaseSink.
	jumpTolerance = 40 * time.Millisecond
	// Controlled properties are read on a grid of this many frames, whatever the buffers' sizes.
	controlStep = 256
	// Input that would give a larger output buffer gives several.
	maxOutputBytes = 4 << 20
)

// timeOf maps GST_CLOCK_TIME_NONE to stream.NoTime.
func timeOf(t C.GstClockTime) time.Duration { return max(time.Duration(t), -1) }

func hasFlag(buffer *C.GstBuffer, flag C.guint) bool { return buffer.mini_object.flags&flag != 0 }

//export ssChain
func ssChain(handle C.uintptr_t, buffer *C.GstBuffer) (flow C.GstFlowReturn) {
	f := lookUp(handle)
	defer func() { C.gst_buffer_unref(buffer) }()
	defer f.survive(&flow)
	if flow = f.prepare(buffer); flow != C.GST_FLOW_OK {
		return flow
	}
	if C.gst_buffer_map(buffer, &f.self.in, C.GST_MAP_READ) == 0 {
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
	if f.stream == nil && f.in == f.out {
		f.clock.Take(src.Frames)
		f.clock.Give(src.Frames)
		f.discont = false
		f.publish(src.Frames)
		return C.gst_pad_push(f.self.src, C.gst_buffer_ref(buffer))
	}
	return f.process(src, buffer)
}

// prepare does all that must come before a buffer's samples.
func (f *instance) prepare(buffer *C.GstBuffer) C.GstFlowReturn {
	if !f.negotiated {
		return C.GST_FLOW_NOT_NEGOTIATED
	}
	f.announce()
	f.applySettings()
	if C.gst_pad_check_reconfigure(f.self.src) != 0 {
		if err := f.negotiate(false); err != nil {
			C.gst_pad_mark_reconfigure(f.self.src)
			f.fail(err)
			return C.GST_FLOW_NOT_NEGOTIATED
		}
	}
	timestamp, tolerance := timeOf(buffer.pts), jumpTolerance
	if f.self.segment.rate < 0 {
		tolerance = time.Millisecond // played backwards, each buffer steps back by no more than two lengths
	}
	if hasFlag(buffer, C.GST_BUFFER_FLAG_DISCONT) || f.clock.Deviation(timestamp) > tolerance {
		f.drain()
		f.discont = true
	}
	f.clock.Observe(timestamp)
	return C.GST_FLOW_OK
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
			if src.Planes[c] = int(offset); src.Planes[c]+src.Frames*src.Format.Bytes() > size {
				return src, fmt.Errorf("channel %d lies outside its buffer of %d bytes", c+1, size)
			}
		}
	} else if size%f.in.frameBytes() != 0 {
		return src, fmt.Errorf("a buffer of %d bytes is not whole frames of %d bytes: put rawaudioparse before this element", size, f.in.frameBytes())
	}
	if !hasFlag(buffer, C.GST_BUFFER_FLAG_GAP) {
		src.Data = unsafe.Slice((*byte)(f.self.in.data), size)
	}
	return src, nil
}

// process feeds src in pieces, between which controlled properties move.
func (f *instance) process(src pcm.Buffer, origin *C.GstBuffer) C.GstFlowReturn {
	controlled := C.ss_find_controlled(f.self) != 0
	for src.Frames > 0 {
		frames := min(src.Frames, maxOutputBytes/f.out.frameBytes())
		if controlled {
			frames = f.control(frames)
		}
		f.clock.Take(frames)
		flow := f.push(src.Slice(0, frames), origin)
		if f.publish(frames); flow != C.GST_FLOW_OK {
			return flow
		}
		src, origin = src.Slice(frames, src.Frames), nil
	}
	return C.GST_FLOW_OK
}

// control reads the controlled properties if that is due, and returns how many of the frames they hold for.
func (f *instance) control(frames int) int {
	if f.uncued == 0 {
		f.uncued = controlStep
		if _, streamTime := f.times(f.clock.Now()); streamTime != C.GST_CLOCK_TIME_NONE {
			C.ss_sync_controlled(f.self, streamTime)
			f.applySettings()
		}
	}
	frames = min(frames, f.uncued)
	f.uncued -= frames
	return frames
}

// push processes src and pushes what comes out, with the metas of origin.
func (f *instance) push(src pcm.Buffer, origin *C.GstBuffer) C.GstFlowReturn {
	dst := pcm.Buffer{Format: f.out.sample, Channels: f.out.layout.Channels, Frames: src.Frames}
	if f.stream != nil {
		if dst.Frames = f.stream.Yield(src.Frames); dst.Frames == 0 {
			f.stream.Feed(dst, src)
			return C.GST_FLOW_OK
		}
	}
	size := dst.Frames * f.out.frameBytes()
	if size > f.poolSize || size < f.poolSize/64 && f.poolSize > maxOutputBytes/4 {
		f.releasePool()
		f.poolSize = 1 << bits.Len(uint(size-1))
		f.pool = C.ss_pool_new(C.guint(f.poolSize))
	}
	if flow := C.ss_output_begin(f.self, f.pool, C.gsize(size)); flow != C.GST_FLOW_OK {
		return flow
	}
	dst.Data = unsafe.Slice((*byte)(f.self.out.data), size)
	if f.stream != nil {
		f.stream.Feed(dst, src)
	} else {
		pcm.Convert(dst, src)
	}
	var flags C.guint
	if f.discont {
		flags, f.discont = C.GST_BUFFER_FLAG_DISCONT, false
	}
	timestamp, duration := f.clock.Give(dst.Frames)
	return C.ss_output_push(f.self, origin, C.gint64(timestamp), C.gint64(duration), flags)
}

// drain pushes the frames that the processor holds, and starts it afresh. One
// without latency holds none, and keeps what it has learnt.
func (f *instance) drain() {
	if f.stream == nil || f.clock.Held() == 0 {
		return
	}
	silence := pcm.Buffer{Channels: f.in.layout.Channels, Frames: f.stream.Processor().Latency()}
	if flow := f.push(silence, nil); flow == C.GST_FLOW_NOT_NEGOTIATED {
		f.fail(negotiationError{"downstream refused the caps", f.out.String()})
	}
	f.stream.Reset()
}

// releasePool leaves the pool to the buffers that are still out.
func (f *instance) releasePool() {
	if f.pool != nil {
		C.gst_buffer_pool_set_active(f.pool, C.FALSE)
		C.gst_object_unref(C.gpointer(f.pool))
		f.pool, f.poolSize = nil, 0
	}
}
