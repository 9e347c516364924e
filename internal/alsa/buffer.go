package alsa

// #include "library.h"
import "C"

import (
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// periodBuffer holds one period in the card's own format. It is C's memory, as alsa-lib is given pointers to its planes.
type periodBuffer struct {
	samples  pcm.Buffer
	codec    pcm.Codec
	pointers []unsafe.Pointer // to each plane, for a planar card
}

func newPeriodBuffer(setup hardwareSetup) periodBuffer {
	planeBytes := setup.period * setup.format.Bytes()
	b := periodBuffer{
		samples: pcm.Buffer{Format: setup.format, Channels: setup.channels, Frames: setup.period},
		codec:   pcm.NewCodec(setup.period, setup.channels),
	}
	b.samples.Data = allocate[byte](setup.channels * planeBytes)
	b.pointers = allocate[unsafe.Pointer](setup.channels)
	if setup.planar {
		for channel := range setup.channels {
			b.samples.Planes = append(b.samples.Planes, channel*planeBytes)
		}
	}
	return b
}

func allocate[T any](count int) []T {
	var item T
	return unsafe.Slice((*T)(C.calloc(C.size_t(count), C.size_t(unsafe.Sizeof(item)))), count)
}

func (b *periodBuffer) free() {
	C.free(unsafe.Pointer(&b.samples.Data[0]))
	C.free(unsafe.Pointer(&b.pointers[0]))
}

// encode fills the start of the buffer from a plane for each of the card's channels.
func (b *periodBuffer) encode(planes [][]float32) {
	if b.samples.Planes == nil {
		b.codec.Encode(b.samples, planes)
		return
	}
	for channel, start := range b.samples.Planes {
		plane := pcm.Buffer{Format: b.samples.Format, Channels: 1, Data: b.samples.Data[start:]}
		b.codec.Encode(plane, planes[channel:channel+1])
	}
}

// decode is the reverse of encode.
func (b *periodBuffer) decode(planes [][]float32) {
	b.codec.Decode(planes, b.samples.Slice(0, len(planes[0])))
}

// transfer moves as many of the frames from first up to end as the card has room or sound for.
// It returns their number, or one of alsa-lib's negative results.
func (b *periodBuffer) transfer(card *Card, first, end int) C.long {
	rest := b.samples.Slice(first, end)
	frames := C.ulong(rest.Frames)
	if rest.Planes == nil {
		data := unsafe.Pointer(&rest.Data[0])
		if card.direction == Capture {
			return C.alsa_pcm_readi(card.pcm, data, frames)
		}
		return C.alsa_pcm_writei(card.pcm, data, frames)
	}
	for channel, start := range rest.Planes {
		b.pointers[channel] = unsafe.Pointer(&rest.Data[start])
	}
	pointers := &b.pointers[0]
	if card.direction == Capture {
		return C.alsa_pcm_readn(card.pcm, pointers, frames)
	}
	return C.alsa_pcm_writen(card.pcm, pointers, frames)
}
