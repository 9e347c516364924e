// Package stream runs a processor so that as many frames come out as go in, at
// the same times. It knows nothing of GStreamer.
package stream

import (
	"bytes"
	"math"
	"math/bits"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// Stream hides a processor's latency: it drops the start-up frames, and gives
// the last ones when it is fed silence.
type Stream struct {
	processor core.Processor
	rate      int
	codec     pcm.Codec
	in, out   planes
	skip      int // frames of output still to drop
	phase     int // frames processed since the start, modulo grid
	started   bool

	history       history // of the input
	outputHistory history // of the output
	buffering     bool    // input only goes into the history, until the first output is due
	ready         planes  // output that came at once, and goes before any other
	crossfade     *crossfade
	declicker     *declicker
}

// New returns a stream at its start.
func New(processor core.Processor, rate, inputs, outputs int) *Stream {
	widest := max(inputs, outputs)
	chunk := min(max(16384/widest&^7, 64), 1024) // frames that stay in the cache
	return &Stream{
		processor: processor, rate: rate, skip: processor.Latency(), codec: pcm.NewCodec(chunk, widest),
		in: newPlanes(inputs, chunk), out: newPlanes(outputs, chunk), ready: newPlanes(outputs, 0),
		history:       history{planes: newPlanes(inputs, processor.Latency()+warmUpFrames(rate, inputs))},
		outputHistory: history{planes: newPlanes(outputs, rate/fadesPerSecond/2)},
	}
}

// Latency is the processor's.
func (s *Stream) Latency() int { return s.processor.Latency() }

// Reset returns to the start, and leaves nothing of the old sound.
func (s *Stream) Reset() {
	s.processor.Reset()
	s.ready.drop(s.ready.frames())
	s.skip, s.phase, s.started = s.processor.Latency(), 0, false
	s.history.filled, s.outputHistory.filled, s.buffering, s.crossfade, s.declicker = 0, 0, false, nil, nil
}

// grid is a multiple of the processor's hop, if that is a power of two.
func (s *Stream) grid() int { return 1 << bits.Len(uint(s.Latency()/2)) }

// held is the number of frames whose output the processor still owes.
func (s *Stream) held() int { return s.processor.Latency() - s.skip }

// Available is the number of frames that can come out if so many go in. What is
// ready without any must be taken before the stream is replaced or releases.
func (s *Stream) Available(frames int) int { return s.ready.frames() + max(0, frames-s.skip) }

// Feed fills dst, which has at most Available(src.Frames) frames. It takes as much
// of src as it can without giving more, and returns the rest.
func (s *Stream) Feed(dst, src pcm.Buffer) (rest pcm.Buffer) {
	chunk := s.in.frames()
	for dst.Frames > 0 && s.ready.frames() > 0 {
		frames := min(chunk, dst.Frames, s.ready.frames())
		dst = s.emit(dst, s.ready.window(0, frames))
		s.ready.drop(frames)
	}
	for {
		frames := min(chunk, src.Frames, s.skip+dst.Frames)
		if s.buffering {
			frames = min(frames, s.skip)
		}
		if frames == 0 {
			return src
		}
		dst = s.step(dst, src.Slice(0, frames))
		src = src.Slice(frames, src.Frames)
	}
}

// step takes one chunk, and returns what it leaves of dst.
func (s *Stream) step(dst, src pcm.Buffer) pcm.Buffer {
	in, fading := s.in.window(0, src.Frames), s.Fading()
	s.codec.Decode(in, src)
	if s.crossfade != nil {
		s.crossfade.follow(in)
	}
	if s.buffering {
		s.history.write(in)
		s.skip -= src.Frames
		if s.skip == 0 {
			s.prime()
		}
		return dst
	}
	out := s.process(in)
	if fading || !s.untouched(in, out) {
		return s.emit(dst, out)
	}
	pcm.Convert(dst, src) // the original keeps the bits that float32 has no room for
	return dst.Slice(src.Frames, dst.Frames)
}

// process returns the output that is not to be dropped.
func (s *Stream) process(in [][]float32) [][]float32 {
	frames := len(in[0])
	s.phase = (s.phase + frames) % s.grid()
	s.history.write(in)
	s.processor.Process(s.out.window(0, frames), in)
	dropped := min(s.skip, frames)
	s.skip -= dropped
	if s.declicker != nil && dropped > 0 {
		s.declicker.dropped.write(s.out.window(0, dropped))
	}
	out := s.out.window(dropped, frames)
	if dropped == frames {
		return out
	}
	s.applyFades(out)
	s.started = true
	s.outputHistory.write(out)
	return out
}

// applyFades joins the output to that of the processor before, and ends each fade that is complete.
func (s *Stream) applyFades(out [][]float32) {
	if s.crossfade != nil {
		complete := s.crossfade.fade(out)
		if complete {
			s.crossfade = nil
		}
	}
	if s.declicker != nil {
		complete := s.declicker.apply(out, &s.outputHistory, s.fadeFrames())
		if complete {
			s.declicker = nil
		}
	}
}

func (s *Stream) emit(dst pcm.Buffer, out [][]float32) pcm.Buffer {
	if len(out[0]) == 0 {
		return dst
	}
	s.codec.Encode(dst, out)
	return dst.Slice(len(out[0]), dst.Frames)
}

// untouched reports whether out is in, with no bad sample silenced.
func (s *Stream) untouched(in, out [][]float32) bool {
	if p, ok := s.processor.(core.TransparencyReporter); !ok || !p.Transparent() || len(out[0]) != len(in[0]) {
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
