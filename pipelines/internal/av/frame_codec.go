package av

// #include <libavcodec/avcodec.h>
import "C"

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core/loudness"
)

// frameCodec is an open codec that works on bare frames, with no file around them.
type frameCodec struct {
	context *C.AVCodecContext
	frame   *C.AVFrame
}

// open takes a codec that was looked up by a name, and libavcodec's options. Before those, prepare fills in the context.
func (c *frameCodec) open(codec *C.AVCodec, name string, options map[string]string, prepare func()) error {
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
func (c *frameCodec) Close() {
	freeCodec(c.context)
	freeFrame(c.frame)
	*c = frameCodec{}
}

// appendPlanes appends the channels of a frame of planar floats.
func appendPlanes(planes [][]float32, frame *C.AVFrame) [][]float32 {
	for _, plane := range unsafe.Slice(frame.extended_data, frame.ch_layout.nb_channels) {
		planes = append(planes, unsafe.Slice((*float32)(unsafe.Pointer(plane)), frame.nb_samples))
	}
	return planes
}

// FrameDecoder decodes one frame at a time, without dynamic range compression or dialnorm. It must be closed.
type FrameDecoder struct {
	frameCodec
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
	d.planes = appendPlanes(d.planes[:0], d.frame)
	return d.planes, int(d.frame.sample_rate), nil
}

// Weights returns what ITU-R BS.1770 weighs the power of each channel of the last frame by.
func (d *FrameDecoder) Weights() []float64 {
	channels := channelsOf(&d.frame.ch_layout)
	ordered := loudness.Weights(channels.Layout)
	weights := slices.Clone(ordered)
	for place, c := range channels.order {
		weights[c] = ordered[place]
	}
	return weights
}

// Flush forgets the frames so far.
func (d *FrameDecoder) Flush() { C.avcodec_flush_buffers(d.context) }

// FrameEncoder encodes stereo, one frame at a time. It must be closed.
type FrameEncoder struct {
	frameCodec
	planes [][]float32
}

// NewFrameEncoder opens an encoder by libavcodec's name for it, with its options. The bit rate is in bit/s.
func NewFrameEncoder(name string, rate, bitrate int, options map[string]string) (*FrameEncoder, error) {
	e := new(FrameEncoder)
	err := e.open(C.avcodec_find_encoder_by_name(cText(name)), name, options, func() {
		e.context.sample_rate = C.int(rate)
		e.context.bit_rate = C.int64_t(bitrate)
		e.context.sample_fmt = C.AV_SAMPLE_FMT_FLTP
		if name == "mp2" {
			e.context.sample_fmt = C.AV_SAMPLE_FMT_S16
		}
		e.context.flags |= C.AV_CODEC_FLAG_BITEXACT // or AAC spends bits on the library's name
		C.av_channel_layout_default(&e.context.ch_layout, 2)
	})
	if err != nil {
		return nil, err
	}
	e.frame.format, e.frame.nb_samples = C.int(e.context.sample_fmt), e.context.frame_size
	C.av_channel_layout_default(&e.frame.ch_layout, 2)
	if err := check(C.av_frame_get_buffer(e.frame, 0)); err != nil {
		e.Close()
		return nil, err
	}
	e.frame.pts = 0
	return e, nil
}

// Length is the number of samples that a frame has in each channel.
func (e *FrameEncoder) Length() int { return int(e.context.frame_size) }

// Delay is the number of samples by which the sound is late once it has been decoded again.
func (e *FrameEncoder) Delay() int { return int(e.context.initial_padding) }

// SetBitrate takes effect with the next frame that comes out. Only the AAC encoder follows it.
func (e *FrameEncoder) SetBitrate(bitrate int) { e.context.bit_rate = C.int64_t(bitrate) }

// Encode takes Length samples of each channel, and appends the frames that are ready.
func (e *FrameEncoder) Encode(frames [][]byte, left, right []float32) ([][]byte, error) {
	if err := check(C.av_frame_make_writable(e.frame)); err != nil {
		return frames, err
	}
	if e.frame.format == C.AV_SAMPLE_FMT_S16 {
		pairs := unsafe.Slice((*[2]int16)(unsafe.Pointer(e.frame.data[0])), e.Length())
		whole := func(x float32) int16 { return int16(min(max(math.Round(float64(x)*32768), -32768), 32767)) }
		for i := range pairs {
			pairs[i] = [2]int16{whole(left[i]), whole(right[i])}
		}
	} else {
		e.planes = appendPlanes(e.planes[:0], e.frame)
		copy(e.planes[0], left)
		copy(e.planes[1], right)
	}
	err := check(C.avcodec_send_frame(e.context, e.frame))
	e.frame.pts += C.int64_t(e.Length())
	packet := C.av_packet_alloc()
	if packet == nil {
		return frames, errNoMemory
	}
	defer freePacket(packet)
	for err == nil {
		err = check(C.avcodec_receive_packet(e.context, packet))
		if err == nil {
			frames = append(frames, C.GoBytes(unsafe.Pointer(packet.data), packet.size))
		}
	}
	if errors.Is(err, errAgain) {
		return frames, nil
	}
	return frames, err
}
