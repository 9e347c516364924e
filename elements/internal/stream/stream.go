// Package stream runs a processor so that as many frames come out as go in, at
// the same times. It knows nothing of GStreamer.
package stream

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/pcm"
)

// transparent is a processor that knows when it leaves the audio alone.
type transparent interface {
	// Transparent reports whether the last Process copied its input.
	Transparent() bool
}

// Stream hides a processor's latency: it drops the start-up frames, and gives
// the last ones when it is fed silence.
type Stream struct {
	processor core.Processor
	rate      int
	codec     pcm.Codec
	in, out   planes
	skip      int // frames of output still to drop
	started   bool

	history  history
	backlog  planes // input that a processor which has taken over must catch up on
	handover *handover
}

// New returns a stream at its start.
func New(processor core.Processor, rate, inputs, outputs int) *Stream {
	widest := max(inputs, outputs)
	chunk := min(max(16384/widest&^7, 64), 1024) // frames that stay in the cache
	return &Stream{
		processor: processor, rate: rate, skip: processor.Latency(), codec: pcm.NewCodec(chunk, widest),
		in: newPlanes(inputs, chunk), out: newPlanes(outputs, chunk),
		history: history{planes: newPlanes(inputs, processor.Latency()+rate/warmUpsPerSecond)},
	}
}

// Processor returns the processor.
func (s *Stream) Processor() core.Processor { return s.processor }

// Reset returns to the start, and leaves nothing of the old sound.
func (s *Stream) Reset() {
	s.processor.Reset()
	s.skip, s.started = s.processor.Latency(), false
	s.history.filled, s.backlog, s.handover = 0, planes{}, nil
}

// Yield is the number of frames that Feed gives next for so many.
func (s *Stream) Yield(frames int) int { return max(0, s.backlog.frames()+frames-s.skip) }

// Feed processes src into dst, which has Yield(src.Frames) frames.
func (s *Stream) Feed(dst, src pcm.Buffer) {
	chunk := s.in.frames()
	for at := 0; at < s.backlog.frames(); at += chunk {
		dst = s.emit(dst, s.process(s.backlog.window(at, min(at+chunk, s.backlog.frames()))))
	}
	s.backlog = planes{}
	for at := 0; at < src.Frames; at += chunk {
		part := src.Slice(at, min(at+chunk, src.Frames))
		in := s.in.window(0, part.Frames)
		s.codec.Decode(in, part)
		if s.handover != nil {
			s.handover.follow(in)
		}
		if out := s.process(in); s.untouched(in, out) {
			// The original keeps the bits that float32 has no room for.
			pcm.Convert(dst, part)
			dst, s.started = dst.Slice(part.Frames, dst.Frames), true
		} else {
			dst = s.emit(dst, out)
		}
	}
}

// process returns the output that is not to be dropped.
func (s *Stream) process(in [][]float32) [][]float32 {
	frames := len(in[0])
	s.history.write(in)
	s.processor.Process(s.out.window(0, frames), in)
	dropped := min(s.skip, frames)
	s.skip -= dropped
	return s.out.window(dropped, frames)
}

func (s *Stream) emit(dst pcm.Buffer, out [][]float32) pcm.Buffer {
	if len(out[0]) == 0 {
		return dst
	}
	s.started = true
	if s.handover != nil && s.handover.fade(out) {
		s.handover = nil
	}
	s.codec.Encode(dst, out)
	return dst.Slice(len(out[0]), dst.Frames)
}

// untouched reports whether out is in, with no bad sample silenced.
func (s *Stream) untouched(in, out [][]float32) bool {
	if p, ok := s.processor.(transparent); !ok || !p.Transparent() || s.handover != nil {
		return false
	}
	for c, plane := range in {
		if bytes.Equal(bytesOf(plane), bytesOf(out[c])) {
			continue
		}
		for i, x := range plane {
			if !(math.Abs(float64(x-out[c][i])) < 1) {
				return false
			}
		}
	}
	return true
}

func bytesOf(x []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 4*len(x))
}
