// Package flac encodes with libFLAC. The encoder is half of a job's time, and that of libavcodec is slower.
package flac

// #cgo pkg-config: flac
// #include "encoder.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// BlockLength is the number of samples that a FLAC frame has in each channel. Only the last one has fewer.
const BlockLength = 4096

// Encoder makes bare FLAC frames, for any container.
type Encoder struct {
	state  *C.flac_encoder
	format pcm.Format
}

// Frame is valid until the next call of its encoder. It is empty if none is ready.
type Frame struct {
	Data []byte
	// Length is the number of samples in each channel.
	Length int
}

// NewEncoder takes a format of 16 or 24 bits. The result must be closed.
func NewEncoder(format pcm.Format) (*Encoder, error) {
	if format.Sample != pcm.S16 && format.Sample != pcm.S24 {
		return nil, errors.ErrUnsupported
	}
	state := C.flac_open(C.int(format.Channels), C.int(8*format.Sample.Bytes()), C.int(format.Rate), BlockLength)
	if state == nil {
		return nil, errors.ErrUnsupported
	}
	return &Encoder{state, format}, nil
}

// Encode takes at most BlockLength samples of each channel, and returns the frame of the block before. Nil brings out the last.
func (e *Encoder) Encode(block []byte) (Frame, error) {
	ok := C.flac_encode(e.state, (*C.uint8_t)(unsafe.SliceData(block)), C.int(len(block)/e.format.FrameBytes()))
	switch {
	case ok == 0:
		return Frame{}, errors.New("libFLAC cannot encode it")
	case e.state.frame_size == 0:
		return Frame{}, nil
	}
	return Frame{unsafe.Slice((*byte)(e.state.frame), e.state.frame_size), int(e.state.frame_length)}, nil
}

// StreamInfo returns the STREAMINFO block. It has the length and the checksum once the last frame is out.
func (e *Encoder) StreamInfo() []byte {
	info := unsafe.Pointer(&e.state.head[C.info_start])
	return C.GoBytes(info, C.info_size)
}

// Close frees the encoder.
func (e *Encoder) Close() { C.flac_close(e.state) }
