package av

// #include "glue.h"
import "C"

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/bitstream"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// mayCarryBitstream is true of lossless sound in a format that a CD, S/PDIF or HDMI has for compressed sound.
func (s *Stream) mayCarryBitstream() bool {
	const lowestRate, lowestRateOfEight = 32000, 176400
	descriptor := C.avcodec_descriptor_get(s.st.codecpar.codec_id)
	if descriptor == nil || descriptor.props&C.AV_CODEC_PROP_LOSSLESS == 0 || s.codec() == "dts" {
		return false
	}
	rate := s.st.codecpar.sample_rate
	return s.channels() == 2 && rate >= lowestRate || s.channels() == 8 && rate >= lowestRateOfEight
}

// carrier decodes the DTS or IEC 61937 that a lossless track may hold in place of
// samples. Plain sound goes through unchanged, once the scanner has passed it.
type carrier struct {
	track   *trackReader
	scanner bitstream.Scanner
	words   []uint16 // for the scanner
	ended   bool

	held     []decoded // what the scanner has yet to pass
	heldAt   int64     // the position of the first of them, in words
	plainEnd int64     // the end of the last span of plain sound
	ready    []decoded

	codec  *frameSource // of the bitstream
	damage timeline.DamageLog
	last   decoded // the latest that was ready, without its samples
	// Silence stands for what is no sound. It waits until it has a format.
	silence, silenceAt time.Duration
	zeros              []byte
}

func newCarrier(track *trackReader) *carrier {
	c := &carrier{track: track}
	c.scanner.HoldsLeadIn = track.file.file != nil
	c.damage.TrailingData = true // a disc's tracks are cut in the middle of frames
	return c
}

// next is as in a trackReader.
func (c *carrier) next() (decoded, error) {
	for len(c.ready) == 0 {
		span, ok := c.scanner.Next()
		if ok {
			if err := c.take(span); err != nil {
				return decoded{}, err
			}
			continue
		}
		if c.ended {
			return decoded{}, io.EOF
		}
		frame, err := c.track.next()
		switch {
		case errors.Is(err, io.EOF):
			c.ended = true
			c.scanner.End()
		case err != nil || len(frame.Data) == 0:
			return frame, err
		default:
			c.hold(frame)
		}
	}
	frame := c.ready[0]
	c.ready = slices.Delete(c.ready, 0, 1)
	return frame, nil
}

func (c *carrier) hold(frame decoded) {
	c.scanner.Write(c.wordsOf(frame.Chunk))
	frame.Data = slices.Clone(frame.Data)
	c.held = append(c.held, frame)
}

// wordsOf returns the top 16 bits of each sample.
func (c *carrier) wordsOf(chunk Chunk) []uint16 {
	if chunk.Sample == pcm.S16 {
		return unsafe.Slice((*uint16)(unsafe.Pointer(&chunk.Data[0])), len(chunk.Data)/2)
	}
	c.words = c.words[:0]
	isFloat := chunk.Sample == pcm.F32
	for data := chunk.Data; len(data) >= 4; data = data[4:] {
		sample := binary.LittleEndian.Uint32(data)
		if isFloat {
			sample = uint32(int32(math.Float32frombits(sample) * (1 << 31)))
		}
		c.words = append(c.words, uint16(sample>>16))
	}
	return c.words
}

func wordsIn(chunk Chunk) int64 { return int64(len(chunk.Data) / chunk.Sample.Bytes()) }

// cut takes the held sound before a position, and splits a frame if it must.
func (c *carrier) cut(end int64) (parts []decoded) {
	for len(c.held) > 0 {
		part, rest := c.held[0], &c.held[0]
		frames := min(end-c.heldAt, wordsIn(part.Chunk)) / int64(part.Channels)
		if frames <= 0 {
			break
		}
		size := int(frames) * part.FrameBytes()
		part.Data, rest.Data = part.Data[:size], part.Data[size:]
		if rest.Time != NoTime {
			rest.Time += part.Lasts()
		}
		if len(rest.Data) == 0 {
			c.held = slices.Delete(c.held, 0, 1)
		}
		c.heldAt += wordsIn(part.Chunk)
		parts = append(parts, part)
	}
	return parts
}

func (c *carrier) take(span bitstream.Span) error {
	if span.Kind == bitstream.Plain {
		c.plainEnd = span.End
		for len(c.held) > 0 && c.heldAt+wordsIn(c.held[0].Chunk) <= span.End { // whole frames keep their times exactly
			c.give(c.cut(c.heldAt + wordsIn(c.held[0].Chunk))...)
		}
		return nil
	}
	c.give(c.cut(c.plainEnd)...)
	start, length := NoTime, time.Duration(0)
	for i, part := range c.cut(span.End) {
		if i == 0 {
			start = part.Time
		}
		length += part.Lasts()
	}
	switch span.Kind {
	case bitstream.Unsupported:
		return fmt.Errorf("it holds %s in IEC 61937, which cannot be decoded", span.Codec)
	case bitstream.Frame:
		gaveSound, err := c.decode(span, start)
		if err != nil || gaveSound {
			return err
		}
	}
	c.addSilence(start, length)
	return nil
}

func (c *carrier) decode(span bitstream.Span, start time.Duration) (gaveSound bool, err error) {
	if c.codec == nil || c.codec.codec != span.Codec {
		c.codec.close()
		c.codec, err = newBareFrameSource(span.Codec, c.track.Reading)
		if err != nil {
			return false, err
		}
		c.codec.onOutcome = c.damage.Note
	}
	c.damage.StartPacket()
	c.codec.sendData(span.Data, noStamp)
	for {
		frame, err := c.codec.receive()
		if errors.Is(err, errAgain) || errors.Is(err, io.EOF) {
			return gaveSound, nil
		} else if err != nil {
			return false, err
		}
		frame.Data = slices.Clone(frame.Data)
		frame.Time = start
		if start != NoTime {
			start += frame.Lasts()
		}
		c.give(frame)
		gaveSound = true
	}
}

func (c *carrier) give(frames ...decoded) {
	for _, frame := range frames {
		c.last = frame
		c.last.Data = nil
		c.giveSilence()
		c.ready = append(c.ready, frame)
		c.damage.Add(NoTime, int64(len(frame.Data)/frame.FrameBytes()), frame.Lasts())
	}
}

func (c *carrier) addSilence(start, length time.Duration) {
	if c.silence == 0 {
		c.silenceAt = start
	}
	c.silence += length
	if c.last.Rate != 0 {
		c.giveSilence()
	}
}

// giveSilence gives what waits, in the format of the latest frame.
func (c *carrier) giveSilence() {
	piece := c.last
	piece.Time = c.silenceAt
	for frames := piece.Frames(c.silence); frames > 0; frames -= chunkFrames {
		size := int(min(frames, chunkFrames)) * piece.FrameBytes()
		if len(c.zeros) < size {
			c.zeros = make([]byte, size)
		}
		piece.Data = c.zeros[:size]
		c.ready = append(c.ready, piece)
		if piece.Time != NoTime {
			piece.Time += piece.Lasts()
		}
	}
	c.silence = 0
}
