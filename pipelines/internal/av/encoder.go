package av

/*
#include "glue.h"

// set_end_padding tells a muxer how many frames at a packet's end are not sound, whatever the encoder has said of that.
static int set_end_padding(AVPacket *packet, int frames) {
  enum { size = 10, end_at = 4 }; // in bytes: the frames at the start, those at the end, and a reason for each
  uint8_t *skip = av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, NULL);
  if (!skip)
    skip = av_packet_new_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, size);
  if (!skip)
    return AVERROR(ENOMEM);
  AV_WL32(skip + end_at, frames);
  return 0;
}
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/flac"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/muxing"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// encoder turns samples into packets, stamped in frames from the first sample on.
type encoder struct {
	codec     *Codec
	format    pcm.Format
	mixLevels MixLevels // that AC-3 states
	// context describes the stream. Only a lossy codec encodes with it, from the frame that the converter fills.
	context   *C.AVCodecContext
	frame     *C.AVFrame
	converter *Converter
	flac      *flac.Encoder
	order     []int

	out func(*C.AVPacket) error // it frees the packet
	// beforeFrame, if set, runs ahead of each of a lossy codec's frames, with the place of its middle.
	beforeFrame func(middle int64)
	monitor     *monitor // nil unless what is written is measured

	pending        []byte
	given, encoded int64 // frames
	packets        int64 // of a lossy codec
}

var pcmEncoders = map[pcm.Sample]string{pcm.S16: "pcm_s16le", pcm.S24: "pcm_s24le", pcm.S32: "pcm_s32le", pcm.F32: "pcm_f32le"}

// newEncoder returns an encoder, which must be closed. A bit rate of 0 is the codec's default.
func newEncoder(codec *Codec, format pcm.Format, kbits int, levels MixLevels) (*encoder, error) {
	name := cmp.Or(codec.encoder, pcmEncoders[format.Sample])
	found := C.avcodec_find_encoder_by_name(cText(name))
	if found == nil {
		return nil, fmt.Errorf("FFmpeg's libraries were built without the encoder %s", name)
	}
	e := &encoder{codec: codec, format: format, context: C.avcodec_alloc_context3(found), frame: C.av_frame_alloc()}
	e.mixLevels = levels
	if err := e.open(kbits); err != nil {
		e.close()
		return nil, fmt.Errorf("%s cannot be encoded in %s at %d Hz with this bit rate: %w",
			pcm.Name(format.Layout), codec.Title, format.Rate, err)
	}
	return e, nil
}

func (e *encoder) open(kbits int) (err error) {
	c, layout := e.context, e.format.Layout
	if c == nil || e.frame == nil {
		return errNoMemory
	}
	if e.codec == Opus || e.codec == AAC {
		layout = pcm.WithRears(layout)
	}
	c.ch_layout, e.order = libraryLayout(layout)
	c.sample_rate = C.int(e.format.Rate)
	c.time_base = C.AVRational{num: 1, den: c.sample_rate}
	c.sample_fmt = sampleFormats[e.format.Sample]
	c.flags |= C.AV_CODEC_FLAG_GLOBAL_HEADER
	switch e.codec {
	case WAV:
		return check(C.avcodec_open2(c, nil, nil))
	case FLAC:
		c.bits_per_raw_sample = C.int(8 * e.format.Sample.Bytes())
		c.frame_size = flac.BlockLength
		e.flac, err = flac.NewEncoder(e.format)
		if err == nil {
			c.extradata, c.extradata_size = newExtradata(e.flac.StreamInfo())
		}
		return err
	}
	return e.openLossy(kbits)
}

func (e *encoder) openLossy(kbits int) (err error) {
	const mostOfOpus = 256000 // bit/s for each channel
	c, channels := e.context, e.format.Channels
	c.bit_rate = C.int64_t(1000 * cmp.Or(kbits, e.codec.bitrate(channels)))
	c.sample_fmt = C.AV_SAMPLE_FMT_FLTP
	switch e.codec {
	case Opus:
		c.sample_fmt = C.AV_SAMPLE_FMT_FLT
		c.bit_rate = min(c.bit_rate, C.int64_t(mostOfOpus*channels))
		setOption(c, "vbr", "constrained")
		if channels > 2 && e.format.Mask == 0 {
			setOption(c, "mapping_family", "255") // channels without positions
		} else if channels > 2 {
			setOption(c, "mapping_family", "1") // surround, in the order of Vorbis
		}
	case AC3, EAC3:
		setOption(c, "per_frame_metadata", "1")
		e.stateMixLevels()
	}
	if err := check(C.avcodec_open2(c, nil, nil)); err != nil {
		return err
	}
	e.frame.nb_samples = c.frame_size
	e.frame.format = C.int(c.sample_fmt)
	e.frame.ch_layout = c.ch_layout
	if err := check(C.av_frame_get_buffer(e.frame, 0)); err != nil {
		return err
	}
	e.converter, err = newConverter(e.format, e.format, sampleFormats[e.format.Sample], c.sample_fmt)
	return err
}

// stateMixLevels gives the nearest levels that the codec has: ATSC A/52, tables 5.9, 5.10, D2.5 and D2.6.
func (e *encoder) stateMixLevels() {
	nearest := func(level float64, choices ...float64) string {
		return fmt.Sprint(slices.MinFunc(choices, func(a, b float64) int { return cmp.Compare(math.Abs(a-level), math.Abs(b-level)) }))
	}
	switch {
	case e.format.Channels <= 2:
	case e.codec == AC3:
		setOption(e.context, "center_mixlev", nearest(e.mixLevels.Center, 0.707, 0.595, 0.5))
		setOption(e.context, "surround_mixlev", nearest(e.mixLevels.Surround, 0.707, 0.5, 0))
	default:
		for _, downmix := range []string{"loro", "ltrt"} {
			setOption(e.context, downmix+"_cmixlev", nearest(e.mixLevels.Center, 1.414, 1.189, 1, 0.841, 0.707, 0.595, 0.5, 0))
			setOption(e.context, downmix+"_surmixlev", nearest(e.mixLevels.Surround, 0.841, 0.707, 0.595, 0.5, 0))
		}
	}
}

// addTo adds the stream that the packets go to.
func (e *encoder) addTo(m *muxer) (*outStream, error) {
	out, err := m.addEncoded(e.context)
	e.out = func(p *C.AVPacket) error { return m.write(out, p, e.context.time_base) }
	return out, err
}

func (e *encoder) setDialogueLevel(level int) { setOption(e.context, "dialnorm", strconv.Itoa(-level)) }

// write takes whole frames.
func (e *encoder) write(samples []byte) error {
	e.given += int64(len(samples) / e.format.FrameBytes())
	e.monitor.takeSamples(e.format, samples)
	if e.order != nil {
		samples = slices.Clone(samples)
		reorder(samples, e.format.Sample, e.order)
	}
	return e.gather(samples)
}

// gather encodes whole blocks, and copies only what is less.
func (e *encoder) gather(samples []byte) error {
	const pcmBlocksPerSecond = 25 // Matroska stamps in milliseconds, and 40 of them are whole frames at the usual rates
	size := cmp.Or(int(e.context.frame_size), e.format.Rate/pcmBlocksPerSecond) * e.format.FrameBytes()
	for len(samples) > 0 {
		block := samples[:min(size-len(e.pending), len(samples))]
		samples = samples[len(block):]
		if len(block) < size {
			e.pending = append(e.pending, block...)
			if len(e.pending) < size {
				return nil
			}
			block, e.pending = e.pending, e.pending[:0]
		}
		if err := e.encode(block); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) encode(block []byte) error {
	frames := len(block) / e.format.FrameBytes()
	switch e.codec {
	case FLAC:
		return e.encodeFLAC(block)
	case WAV:
		return e.out(e.newLosslessPacket(block, frames))
	}
	if e.beforeFrame != nil {
		e.beforeFrame(e.encoded + int64(e.context.frame_size/2))
	}
	if err := check(C.av_frame_make_writable(e.frame)); err != nil {
		return err
	}
	e.frame.pts = C.int64_t(e.encoded)
	e.frame.nb_samples = C.int(frames)
	e.encoded += int64(frames)
	if _, err := e.converter.convert(e.frame, nil, block, C.int(frames)); err != nil {
		return err
	}
	return e.send(e.frame)
}

// newLosslessPacket returns one that follows the last.
func (e *encoder) newLosslessPacket(data []byte, frames int) *C.AVPacket {
	p := newPacket(data)
	p.pts, p.dts, p.duration = C.int64_t(e.encoded), C.int64_t(e.encoded), C.int64_t(frames)
	e.encoded += int64(frames)
	return p
}

// encodeFLAC takes nil for the end. The last packet brings the muxer the length and the checksum.
func (e *encoder) encodeFLAC(block []byte) error {
	frame, err := e.flac.Encode(block)
	if err != nil || frame.Data == nil {
		return err
	}
	p := e.newLosslessPacket(frame.Data, frame.Length)
	if block == nil {
		info := e.flac.StreamInfo()
		room := C.av_packet_new_side_data(p, C.AV_PKT_DATA_NEW_EXTRADATA, C.size_t(len(info)))
		if room == nil {
			freePacket(p)
			return errNoMemory
		}
		copy(bytesAt(room, C.int(len(info))), info)
	}
	return e.out(p)
}

// send takes nil for the end.
func (e *encoder) send(frame *C.AVFrame) error {
	err := check(C.avcodec_send_frame(e.context, frame))
	for err == nil {
		p := C.av_packet_alloc()
		err = check(C.avcodec_receive_packet(e.context, p))
		if err != nil {
			freePacket(p)
		} else if err := e.outWithoutPadding(p); err != nil {
			return err
		}
	}
	if errors.Is(err, errAgain) || errors.Is(err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s cannot encode %s, maybe for too low a bit rate: %w", e.codec.Title, pcm.Name(e.format.Layout), err)
}

func (e *encoder) outWithoutPadding(p *C.AVPacket) error {
	e.monitor.takePacket(p)
	length := int64(e.context.frame_size)
	start := e.packets*length - int64(e.context.initial_padding) // libavcodec's is wrong behind the end of the sound
	e.packets++
	padding := muxing.Padding(start, length, e.given)
	if padding == length {
		freePacket(p)
		return nil
	}
	if padding > 0 {
		p.duration = C.int64_t(length - padding)
		if err := check(C.set_end_padding(p, C.int(padding))); err != nil {
			freePacket(p)
			return err
		}
	}
	return e.out(p)
}

// finish encodes the last frames.
func (e *encoder) finish() error {
	if e.codec == AC3 || e.codec == EAC3 { // they do not flush their own delay
		if err := e.gather(make([]byte, int(e.context.initial_padding)*e.format.FrameBytes())); err != nil {
			return err
		}
	}
	if len(e.pending) > 0 {
		if err := e.encode(e.pending); err != nil {
			return err
		}
	}
	switch e.codec {
	case WAV:
		return nil
	case FLAC:
		return e.encodeFLAC(nil)
	}
	return e.send(nil)
}

func (e *encoder) close() {
	if e.flac != nil {
		e.flac.Close()
	}
	e.monitor.close()
	e.converter.Close()
	freeFrame(e.frame)
	freeCodec(e.context)
}
