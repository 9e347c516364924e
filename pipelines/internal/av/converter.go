package av

// #include "glue.h"
import "C"

import (
	"slices"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// sampleFormats has FFmpeg's interleaved format for each of ours. It keeps 24 bits at the top of 32.
var sampleFormats = map[pcm.Sample]int32{
	pcm.S16: C.AV_SAMPLE_FMT_S16, pcm.S24: C.AV_SAMPLE_FMT_S32, pcm.S32: C.AV_SAMPLE_FMT_S32, pcm.F32: C.AV_SAMPLE_FMT_FLT,
}

// Converter changes the sample format, the rate or the layout of up to 63 channels. It has no delay, and does not dither.
type Converter struct {
	from, to  pcm.Format
	swr       *C.SwrContext
	wide, out []byte
}

// NewConverter returns a converter, which must be closed.
func NewConverter(from, to pcm.Format) (*Converter, error) {
	return newConverter(from, to, sampleFormats[from.Sample], sampleFormats[to.Sample])
}

// newConverter takes FFmpeg's sample formats, so that a side may be a codec's frames.
func newConverter(from, to pcm.Format, in, out int32) (*Converter, error) {
	inLayout, _ := libraryLayout(from.Layout)
	outLayout, _ := libraryLayout(to.Layout)
	if from.Layout == to.Layout {
		inLayout = C.AVChannelLayout{nb_channels: C.int(from.Channels)}
		outLayout = inLayout
	}
	var swr *C.SwrContext
	err := check(C.swr_alloc_set_opts2(&swr, &outLayout, out, C.int(to.Rate), &inLayout, in, C.int(from.Rate), 0, nil))
	if err == nil {
		err = startResampler(swr)
	}
	if err != nil {
		C.swr_free(&swr)
		return nil, err
	}
	return &Converter{from: from, to: to, swr: swr}, nil
}

func startResampler(swr *C.SwrContext) error {
	// Flat to 20 kHz at 44.1, with 120 dB against aliases.
	const taps, kaiserBeta = 96, 12
	if err := check(C.av_opt_set_int(unsafe.Pointer(swr), cText("filter_size"), taps, 0)); err != nil {
		return err
	}
	if err := check(C.av_opt_set_double(unsafe.Pointer(swr), cText("kaiser_beta"), kaiserBeta, 0)); err != nil {
		return err
	}
	return check(C.swr_init(swr))
}

// Convert returns what is ready, which is valid until the next call. Nil data brings out the rest.
func (c *Converter) Convert(data []byte) ([]byte, error) {
	return c.convert(nil, nil, data, C.int(len(data)/c.from.FrameBytes()))
}

// convert reads a frame or else data, and fills a frame or else returns the samples.
func (c *Converter) convert(to, from *C.AVFrame, data []byte, frames C.int) ([]byte, error) {
	if c.from.Sample == pcm.S24 && data != nil {
		c.wide = appendWidened(c.wide[:0], data)
		data = c.wide
	}
	room := C.swr_get_out_samples(c.swr, frames)
	if room < 0 {
		return nil, check(room)
	}
	frameBytes := c.to.Channels * int(C.av_get_bytes_per_sample(sampleFormats[c.to.Sample]))
	if to == nil {
		c.out = slices.Grow(c.out[:0], int(room)*frameBytes+1) // never nil, which would mean no output
	}
	made := C.convert(c.swr, to, cBytes(c.out), room, from, cBytes(data), frames)
	if made < 0 || to != nil {
		return nil, check(made)
	}
	out := c.out[:int(made)*frameBytes]
	if c.to.Sample == pcm.S24 {
		return narrow(out), nil
	}
	return out, nil
}

// appendWidened puts samples of 24 bits at the top of 32.
func appendWidened(wide, data []byte) []byte {
	wide = slices.Grow(wide, len(data)/3*4)
	for ; len(data) >= 3; data = data[3:] {
		wide = append(wide, 0, data[0], data[1], data[2])
	}
	return wide
}

// narrow keeps the top 24 bits of samples of 32, in place.
func narrow(data []byte) []byte {
	samples := len(data) / 4
	for i := range samples {
		copy(data[3*i:], data[4*i+1:][:3])
	}
	return data[:3*samples]
}

// Close does nothing to nil.
func (c *Converter) Close() {
	if c != nil {
		swr := c.swr
		C.swr_free(&swr)
		c.swr = nil
	}
}
