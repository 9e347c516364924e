package av

// #include "glue.h"
import "C"

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/muxing"
)

// muxer is an output as libavformat sees it.
type muxer struct {
	*formatContext
	quirks *muxing.Quirks
	avio   *avio
	file   *os.File // nil for a pipe

	// patches change the header in place, where libavformat cannot write what is wanted.
	patches    []func(header []byte) error
	headerSize int64

	sent int
	// refusal is libavformat's first of any packet. As it interleaves them, only the end shows whose that was.
	refusal error
}

// outStream is a stream of the output.
type outStream struct {
	st      *C.AVStream
	shift   time.Duration // from the input's timeline to the output's
	stamper muxing.Stamper
	// nextFrame is the state of av_rescale_delta.
	nextFrame C.int64_t
	sent      int64
	recoder   recoder // nil if the packets are copied
}

// newMuxer returns one that must be closed. The rate is that of the new sound.
func newMuxer(ctx context.Context, quirks *muxing.Quirks, out io.Writer, rate int) (*muxer, error) {
	var s *C.AVFormatContext
	err := check(C.avformat_alloc_output_context2(&s, nil, cText(quirks.Muxer), nil))
	if err != nil {
		return nil, fmt.Errorf("FFmpeg's libraries cannot write %s: %w", quirks.Muxer, err)
	}
	m := &muxer{formatContext: s, quirks: quirks, avio: newAVIO(ctx, out, true)}
	s.pb = m.avio.io
	s.max_streams = math.MaxInt32                          // the input may have the most that is usually allowed
	s.strict_std_compliance = C.FF_COMPLIANCE_EXPERIMENTAL // for Dolby Vision, FLAC and TrueHD in MP4
	s.error_recognition |= C.AV_EF_EXPLODE                 // or it drops a picture, or a packet that its filter refuses, in silence
	if quirks.Options != nil {
		_, isFile := out.(io.Seeker)
		for name, value := range quirks.Options(rate, isFile) {
			setOption(s, name, value)
		}
	}
	return m, nil
}

func (m *muxer) close() {
	C.avformat_free_context(m.formatContext)
	m.avio.close()
}

// check prefers the error of the file or the pipe, which the libraries may hide or rename.
func (m *muxer) check(result C.int) error {
	if m.avio.err != nil || result >= 0 {
		return m.avio.err
	}
	return fmt.Errorf("FFmpeg's libraries refuse to write it: %w", check(result))
}

func (m *muxer) addStream() (*outStream, error) {
	st := C.avformat_new_stream(m.formatContext, nil)
	if st == nil {
		return nil, errNoMemory
	}
	return &outStream{st: st, stamper: muxing.NewStamper(m.quirks), nextFrame: noStamp}, nil
}

// addEncoded adds a stream for the packets of an open encoder.
func (m *muxer) addEncoded(encoder *C.AVCodecContext) (*outStream, error) {
	out, err := m.addStream()
	if err != nil {
		return nil, err
	}
	out.st.time_base = encoder.time_base
	return out, check(C.avcodec_parameters_from_context(out.st.codecpar, encoder))
}

// addLike adds a stream that is described as one of the input is, with its HDR metadata, its rotation and the like.
func (m *muxer) addLike(from *C.AVStream) (*outStream, error) {
	out, err := m.addStream()
	if err != nil {
		return nil, err
	}
	st := out.st
	if err := check(C.copy_stream_parameters(st, from)); err != nil {
		return nil, err
	}
	if C.av_codec_get_id(m.oformat.codec_tag, from.codecpar.codec_tag) != from.codecpar.codec_id {
		st.codecpar.codec_tag = 0 // it has another meaning here, or none
	}
	st.time_base = from.time_base
	st.avg_frame_rate = from.avg_frame_rate
	st.sample_aspect_ratio = from.sample_aspect_ratio
	if from.sample_aspect_ratio.num != 0 { // the container's word counts
		st.codecpar.sample_aspect_ratio = from.sample_aspect_ratio
	}
	return out, out.copyLabels(from)
}

// copyLabels takes over a stream's flags, and its tags, such as the language and the title.
func (out *outStream) copyLabels(from *C.AVStream) error {
	out.st.disposition = from.disposition
	return check(C.av_dict_copy(&out.st.metadata, from.metadata, 0))
}

// writeHeader patches the header of a pipe on its way. That of a file must wait for patchFile, as the trailer writes it again.
func (m *muxer) writeHeader() error {
	if m.file != nil || m.patches == nil {
		err := m.check(C.avformat_write_header(m.formatContext, nil))
		m.headerSize = int64(C.avio_seek(m.pb, 0, io.SeekCurrent))
		return err
	}
	pipe := m.avio.stream.(io.Writer)
	var header bytes.Buffer
	m.avio.stream = &header
	result := C.avformat_write_header(m.formatContext, nil)
	C.avio_flush(m.pb)
	m.avio.stream = pipe
	if err := m.check(result); err != nil {
		return err
	}
	if err := m.patch(header.Bytes()); err != nil {
		return err
	}
	_, err := header.WriteTo(pipe)
	return err
}

func (m *muxer) patch(header []byte) error {
	for _, patch := range m.patches {
		if err := patch(header); err != nil {
			return err
		}
	}
	return nil
}

// patchFile does nothing to a pipe, or a second time.
func (m *muxer) patchFile() error {
	if m.file == nil || m.patches == nil {
		return nil
	}
	header := make([]byte, m.headerSize)
	if _, err := m.file.ReadAt(header, 0); err != nil {
		return err
	}
	if err := m.patch(header); err != nil {
		return err
	}
	m.patches = nil
	_, err := m.file.WriteAt(header, 0)
	return err
}

// write frees the packet, whose times are in a base of the input. Only a file or a pipe that fails is an error at once.
func (m *muxer) write(out *outStream, p *C.AVPacket, base C.AVRational) error {
	defer freePacket(p)
	if p.pts == noStamp {
		p.pts = p.dts
	}
	out.rescale(p, base)
	shift := int64(stampOf(out.shift, out.st.time_base))
	pts, dts := out.stamper.Next(int64(p.pts), int64(p.dts), shift, out.addedDelay())
	p.pts, p.dts = C.int64_t(pts), C.int64_t(dts)
	p.stream_index = out.st.index
	p.pos = -1
	out.sent++
	m.sent++
	m.noteRefusal(C.av_interleaved_write_frame(m.formatContext, p))
	return m.avio.err
}

func (m *muxer) noteRefusal(result C.int) {
	if m.refusal == nil {
		m.refusal = m.check(result)
	}
}

// rescale gives sound that was stamped more coarsely, as in Matroska's milliseconds, its exact times back.
func (out *outStream) rescale(p *C.AVPacket, from C.AVRational) {
	to, stored := out.st.time_base, out.st.codecpar
	frames := C.av_get_audio_frame_duration2(stored, p.size)
	if stored.codec_type != C.AVMEDIA_TYPE_AUDIO || frames <= 0 || p.pts == noStamp || from.den >= to.den {
		C.av_packet_rescale_ts(p, from, to)
		return
	}
	next := out.nextFrame
	p.pts = C.av_rescale_delta(from, p.pts, out.framePeriod(), frames, &next, to)
	p.dts = p.pts
	p.duration = C.av_rescale_q(C.int64_t(frames), out.framePeriod(), to)
	out.nextFrame = next
}

func (out *outStream) framePeriod() C.AVRational {
	return C.AVRational{num: 1, den: out.st.codecpar.sample_rate}
}

// addedDelay is the codec delay that Matroska's muxer adds to each timestamp, in the stream's time base.
func (out *outStream) addedDelay() int64 {
	delay := out.st.codecpar.initial_padding
	if C.matroska_writes_codec_delay == 0 || delay <= 0 {
		return 0
	}
	return int64(C.av_rescale_q(C.int64_t(delay), out.framePeriod(), out.st.time_base))
}

// drain writes the packets that wait to be interleaved. One that is refused would keep the trailer from writing the rest.
func (m *muxer) drain() error {
	for range m.sent {
		result := C.av_interleaved_write_frame(m.formatContext, nil)
		m.noteRefusal(result)
		if result >= 0 || m.avio.err != nil {
			break
		}
	}
	return m.avio.err
}

// refused is the number of a stream's packets that are not in the drained output.
func (m *muxer) refused(out *outStream) int64 {
	if m.refusal == nil { // and then a filter may have joined some
		return 0
	}
	return max(0, out.sent-int64(out.st.nb_frames))
}

func (m *muxer) writeTrailer() error {
	if err := m.check(C.av_write_trailer(m.formatContext)); err != nil {
		return err
	}
	return m.patchFile()
}
