package av

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// decoded is the sound of one of a codec's frames, and what the frame says of it.
type decoded struct {
	Chunk
	depth pcm.Sample // the sample format that keeps what it has
	// dualMono is two programmes of one channel, such as two languages.
	dualMono bool
	// dialogueLevel is AC-3's dialnorm, or 0.
	dialogueLevel int
	mixLevels     *MixLevels
}

// MixLevels are the gains with which the centre and the surrounds go into a stereo downmix.
type MixLevels struct{ Center, Surround float64 }

// StandardMixLevels are those of ITU-R BS.775.
var StandardMixLevels = MixLevels{math.Sqrt2 / 2, math.Sqrt2 / 2}

// checksummed are the codecs whose decoder gives a frame in spite of an error only where its checksum is wrong.
var checksummed = []string{"flac", "wavpack", "tta", "ape", "tak", "mp1", "mp2"}

// frameSource turns the packets of one stream into interleaved samples, in the order of GStreamer's positions.
type frameSource struct {
	// onOutcome, unless nil, is told how each step of decoding went.
	onOutcome func(timeline.Outcome)

	context  *C.AVCodecContext
	frame    *C.AVFrame
	codec    string
	override *Channels
	stems    bool // as in a Reading
	// What the last packet's header says.
	dualMono      bool
	dialogueLevel int

	converter *Converter
	// What the converter was made for.
	format   pcm.Format
	order    []int
	sample   C.int
	declared C.AVChannelLayout
}

func newFrameSource(s *Stream, r Reading) (*frameSource, error) {
	return openFrameSource(s.st.codecpar, s.st.time_base, r)
}

// newBareFrameSource is for frames that no container describes. It takes libavcodec's name for their codec.
func newBareFrameSource(codec string, r Reading) (*frameSource, error) {
	stored := C.avcodec_parameters_alloc()
	if stored == nil {
		return nil, errNoMemory
	}
	defer C.avcodec_parameters_free(&stored)
	stored.codec_type = C.AVMEDIA_TYPE_AUDIO
	if descriptor := C.avcodec_descriptor_get_by_name(cText(codec)); descriptor != nil {
		stored.codec_id = descriptor.id
	}
	return openFrameSource(stored, nanoseconds, r)
}

func openFrameSource(stored *C.AVCodecParameters, base C.AVRational, r Reading) (*frameSource, error) {
	name := C.GoString(C.avcodec_get_name(stored.codec_id))
	codec := C.avcodec_find_decoder(stored.codec_id)
	if codec == nil {
		name = strings.Replace(name, "none", "of an unknown kind", 1)
		return nil, fmt.Errorf("FFmpeg's libraries cannot decode its sound, which is %s", name)
	}
	fs := &frameSource{context: C.avcodec_alloc_context3(codec), frame: C.av_frame_alloc(), codec: name}
	fs.override, fs.stems = r.Channels, r.Stems
	if err := fs.open(stored, base, r.Channel); err != nil {
		fs.close()
		return nil, fmt.Errorf("its %s cannot be decoded: %w", name, err)
	}
	fs.format = pcm.Format{Sample: pcm.F32, Rate: int(stored.sample_rate), Layout: fs.channels(&stored.ch_layout).Layout}
	return fs, nil
}

func (fs *frameSource) open(stored *C.AVCodecParameters, base C.AVRational, channel string) error {
	if fs.context == nil || fs.frame == nil {
		return errNoMemory
	}
	if err := check(C.avcodec_parameters_to_context(fs.context, stored)); err != nil {
		return err
	}
	fs.context.pkt_timebase = base
	fs.context.err_recognition |= C.AV_EF_CRCCHECK
	setOption(fs.context, "drc_scale", "0") // AC-3's compression is for the player to choose
	// For two single channels of AAC, this makes both planes of a frame the same one. Nothing else shows that they are no pair.
	switch {
	case channel == rightChannel:
		setOption(fs.context, "dual_mono_mode", "sub")
	case channel == leftChannel || channel == "" && fs.override == nil:
		setOption(fs.context, "dual_mono_mode", "main")
	}
	return check(C.avcodec_open2(fs.context, nil, nil))
}

func (fs *frameSource) channels(declared *C.AVChannelLayout) Channels {
	if fs.override != nil && fs.override.Channels == int(declared.nb_channels) {
		return *fs.override
	}
	_, isPositioned := positionedChannels(declared)
	if count := int(declared.nb_channels); fs.stems && !isPositioned && count > 2 {
		return Channels{Layout: core.Layout{Channels: count}}
	}
	return channelsOf(declared)
}

// send takes nil for the end.
func (fs *frameSource) send(p *C.AVPacket) {
	if p != nil && p.size == 0 {
		return
	}
	if p != nil {
		switch data := bytesAt(p.data, p.size); fs.codec {
		case "ac3", "eac3", "mp1", "mp2", "mp3":
			fs.dualMono = es.IsDualMono(data)
			fs.dialogueLevel = es.DialogueLevel(data)
		case "aac":
			if declared := es.DeclareDualMono(data); declared != nil {
				fs.sendData(declared, p.pts)
				return
			}
		}
	}
	var logged C.int
	err := check(C.send_packet(fs.context, p, &logged))
	fs.report(err, logged)
}

// sendData is send for a frame that is in no packet.
func (fs *frameSource) sendData(data []byte, timestamp C.int64_t) {
	p := newPacket(data)
	defer freePacket(p)
	p.pts = timestamp
	fs.send(p)
}

// report takes the result of a step of decoding, and the number of errors that it logged.
func (fs *frameSource) report(err error, logged C.int) {
	failed := err != nil && !errors.Is(err, errAgain) && !errors.Is(err, io.EOF)
	switch {
	case fs.onOutcome == nil:
	case logged > 0 && !failed && slices.Contains(checksummed, fs.codec):
		fs.onOutcome(timeline.BadChecksum)
	case logged > 0 || failed:
		fs.onOutcome(timeline.Failed)
	}
}

// receive returns errAgain if it needs a packet, and io.EOF at the end. The samples are valid until the next call.
func (fs *frameSource) receive() (decoded, error) {
	for range maxFailures {
		var logged C.int
		err := check(C.receive_frame(fs.context, fs.frame, &logged))
		if err == nil {
			err = fs.followFormat()
		}
		fs.report(err, logged)
		switch {
		case err == nil:
			return fs.interleave()
		case errors.Is(err, errAgain), errors.Is(err, io.EOF):
			return decoded{}, err
		}
	}
	return decoded{}, io.EOF
}

func (fs *frameSource) interleave() (decoded, error) {
	frame := fs.frame
	data, err := fs.converter.convert(nil, frame, nil, frame.nb_samples)
	reorder(data, fs.format.Sample, fs.order)
	return decoded{
		Chunk:         Chunk{Format: fs.format, Data: data, Time: timeOf(frame.pts, fs.context.pkt_timebase)},
		depth:         fs.depth(),
		dualMono:      fs.format.Channels == 2 && (fs.dualMono || frame.data[0] == frame.data[1]),
		dialogueLevel: fs.dialogueLevel,
		mixLevels:     mixLevelsOf(frame),
	}, err
}

// mixLevelsOf is nil unless a frame of surround states them.
func mixLevelsOf(frame *C.AVFrame) *MixLevels {
	data := C.av_frame_get_side_data(frame, C.AV_FRAME_DATA_DOWNMIX_INFO)
	if data == nil || frame.ch_layout.nb_channels <= 2 {
		return nil
	}
	info := (*C.AVDownmixInfo)(unsafe.Pointer(data.data))
	return &MixLevels{float64(info.center_mix_level), float64(info.surround_mix_level)}
}

// followFormat makes a converter for the frame's format, which may change at any frame.
func (fs *frameSource) followFormat() error {
	frame := fs.frame
	sameLayout := C.av_channel_layout_compare(&frame.ch_layout, &fs.declared) == 0
	if fs.converter != nil && sameLayout && frame.format == fs.sample && int(frame.sample_rate) == fs.format.Rate {
		return nil
	}
	channels := fs.channels(&frame.ch_layout)
	format := pcm.Format{Sample: pcm.S32, Rate: int(frame.sample_rate), Layout: channels.Layout}
	switch C.av_get_packed_sample_fmt(int32(frame.format)) {
	case C.AV_SAMPLE_FMT_U8, C.AV_SAMPLE_FMT_S16:
		format.Sample = pcm.S16
	case C.AV_SAMPLE_FMT_FLT, C.AV_SAMPLE_FMT_DBL:
		format.Sample = pcm.F32
	}
	converter, err := newConverter(format, format, int32(frame.format), sampleFormats[format.Sample])
	if err != nil {
		return err
	}
	fs.converter.Close()
	fs.converter = converter
	fs.format, fs.order = format, channels.order
	fs.sample, fs.declared = frame.format, frame.ch_layout
	if fs.declared.order == C.AV_CHANNEL_ORDER_CUSTOM { // its map belongs to the frame
		fs.declared = C.AVChannelLayout{}
	}
	return nil
}

// depth is 16 bits for a lossy codec: it decodes to floating point, but has no more to give.
func (fs *frameSource) depth() pcm.Sample {
	bits, sample := fs.context.bits_per_raw_sample, fs.format.Sample
	isDSD := strings.HasPrefix(fs.codec, "dsd_") || fs.codec == "dst"
	switch {
	case sample == pcm.F32 && (strings.HasPrefix(fs.codec, "pcm_") || fs.codec == "wavpack"):
		return pcm.F32
	case isDSD || sample == pcm.S32 && bits > 16 && bits <= 24:
		return pcm.S24
	case sample == pcm.S32 && (bits == 0 || bits > 24):
		return pcm.S32
	}
	return pcm.S16
}

// close does nothing to nil.
func (fs *frameSource) close() {
	if fs != nil {
		fs.converter.Close()
		freeFrame(fs.frame)
		freeCodec(fs.context)
	}
}
