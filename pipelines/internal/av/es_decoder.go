package av

// #include <libavcodec/avcodec.h>
import "C"

import (
	"errors"
	"fmt"
	"unsafe"
)

// esCodec is an open codec that works on bare frames, with no file around them.
type esCodec struct {
	context *C.AVCodecContext
	frame   *C.AVFrame
}

// open takes a codec that was looked up by a name, and libavcodec's options. Before those, prepare fills in the context.
func (c *esCodec) open(codec *C.AVCodec, name string, options map[string]string, prepare func()) error {
	if codec == nil {
		return fmt.Errorf("this libavcodec lacks %s", name)
	}
	c.context, c.frame = C.avcodec_alloc_context3(codec), C.av_frame_alloc()
	if c.context == nil || c.frame == nil {
		c.Close()
		return errNoMemory
	}
	prepare()
	for option, value := range options {
		setOption(c.context, option, value)
	}
	if err := check(C.avcodec_open2(c.context, codec, nil)); err != nil {
		c.Close()
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// Close frees the codec.
func (c *esCodec) Close() {
	freeCodec(c.context)
	freeFrame(c.frame)
	*c = esCodec{}
}

// esPlanes appends the channels of a frame of planar floats.
func esPlanes(planes [][]float32, frame *C.AVFrame) [][]float32 {
	for _, plane := range unsafe.Slice(frame.extended_data, frame.ch_layout.nb_channels) {
		planes = append(planes, unsafe.Slice((*float32)(unsafe.Pointer(plane)), frame.nb_samples))
	}
	return planes
}

// FrameDecoder decodes one frame at a time, without dynamic range compression or dialnorm. It must be closed.
type FrameDecoder struct {
	esCodec
	planes [][]float32
}

// NewFrameDecoder opens a decoder that gives planar floats, by libavcodec's name for it.
func NewFrameDecoder(name string) (*FrameDecoder, error) {
	d := new(FrameDecoder)
	options := map[string]string{"drc_scale": "0", "err_detect": "explode"}
	if err := d.open(C.avcodec_find_decoder_by_name(cText(name)), name, options, func() {}); err != nil {
		return nil, err
	}
	return d, nil
}

// Decode returns a slice for each channel, which is valid until the next call, and their rate.
func (d *FrameDecoder) Decode(frame []byte) (planes [][]float32, rate int, err error) {
	packet := newPacket(frame)
	defer freePacket(packet)
	err = check(C.avcodec_send_packet(d.context, packet))
	if err == nil {
		err = check(C.avcodec_receive_frame(d.context, d.frame))
	}
	if err == nil && (d.frame.format != C.AV_SAMPLE_FMT_FLTP || d.frame.ch_layout.nb_channels == 0) {
		err = errors.ErrUnsupported
	}
	if err != nil {
		d.Flush()
		return nil, 0, err
	}
	d.planes = esPlanes(d.planes[:0], d.frame)
	return d.planes, int(d.frame.sample_rate), nil
}

// Weights returns what ITU-R BS.1770 weighs the power of each channel of the last frame by.
func (d *FrameDecoder) Weights() []float64 {
	const from60To120Degrees = 1.41
	layout := &d.frame.ch_layout
	hasSides := C.av_channel_layout_index_from_channel(layout, C.AV_CHAN_SIDE_LEFT) >= 0
	weights := make([]float64, layout.nb_channels)
	for c := range weights {
		weights[c] = 1
		switch C.av_channel_layout_channel_from_index(layout, C.uint(c)) {
		case C.AV_CHAN_LOW_FREQUENCY:
			weights[c] = 0
		case C.AV_CHAN_SIDE_LEFT, C.AV_CHAN_SIDE_RIGHT:
			weights[c] = from60To120Degrees
		case C.AV_CHAN_BACK_LEFT, C.AV_CHAN_BACK_RIGHT:
			if !hasSides { // behind a pair of sides, they stand beyond 120°
				weights[c] = from60To120Degrees
			}
		}
	}
	return weights
}

// Flush forgets the frames so far.
func (d *FrameDecoder) Flush() { C.avcodec_flush_buffers(d.context) }
