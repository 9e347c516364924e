package av

// #include "glue.h"
import "C"

import (
	"bytes"
	"errors"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// recoder carries a stream that a container cannot hold as it is.
type recoder interface {
	// recode passes over a packet that it cannot decode, and counts it among its failures.
	recode(*C.AVPacket) error
	failures() int64
	finish() error
	close()
}

// addRecoded keeps plain samples as FLAC, and text as the container's own subtitles. It returns nil for anything else.
func (w *Writer) addRecoded(s *Stream) (out *outStream, err error) {
	codec := s.st.codecpar.codec_id
	if s.isMatroskaWebVTT() {
		codec = C.AV_CODEC_ID_WEBVTT
	}
	if kind := C.avcodec_descriptor_get(codec); kind != nil && kind.props&C.AV_CODEC_PROP_TEXT_SUB != 0 {
		out, err = w.addText(s, C.avcodec_find_decoder(codec))
	} else if s.isPCM() {
		out, err = w.addSamples(s)
	}
	if out == nil || err != nil {
		return nil, err
	}
	return out, out.copyLabels(s.st)
}

type sampleRecoder struct {
	decoder   *frameSource
	converter *Converter
	encoder   *encoder
	out       *outStream
	due       time.Duration // the time of the next frame, if there is no gap
	failed    int64
}

func (w *Writer) addSamples(s *Stream) (*outStream, error) {
	decoder, err := newFrameSource(s, Reading{})
	if err != nil {
		return nil, nil // the track is left out, with a warning
	}
	format := decoder.format
	format.Sample = pcm.S24
	if s.st.codecpar.format == C.AV_SAMPLE_FMT_S16 {
		format.Sample = pcm.S16
	}
	encoder, err := newEncoder(FLAC, format, 0, StandardMixLevels)
	if err != nil {
		decoder.close()
		return nil, nil
	}
	r := &sampleRecoder{decoder: decoder, encoder: encoder}
	decoder.onOutcome = func(outcome timeline.Outcome) {
		if outcome != timeline.Clean {
			r.failed++
		}
	}
	r.out, err = encoder.addTo(w.muxer)
	if err != nil {
		r.close()
		return nil, err
	}
	if format.Sample == pcm.S24 && s.st.codecpar.bits_per_coded_sample > 24 {
		w.Warn(errors.New("a track of 32 bits is kept with 24"))
	}
	r.out.recoder = r
	return r.out, nil
}

func (r *sampleRecoder) recode(p *C.AVPacket) error {
	r.decoder.send(p)
	for {
		frame, err := r.decoder.receive()
		if err != nil { // it needs another packet
			return nil
		}
		r.followTime(frame.Chunk)
		if err := r.encode(frame.Chunk); err != nil {
			return err
		}
	}
}

// followTime moves the encoder's timeline to that of the input, at the start and after a gap.
func (r *sampleRecoder) followTime(c Chunk) {
	if c.Time != NoTime && ((c.Time-r.due).Abs() > Jitter || r.encoder.given == 0) {
		r.out.shift += c.Time - r.due
		r.due = c.Time
	}
	r.due += c.Lasts()
}

func (r *sampleRecoder) encode(c Chunk) (err error) {
	if r.converter == nil || r.converter.from != c.Format {
		r.converter.Close()
		r.converter, err = NewConverter(c.Format, r.encoder.format)
		if err != nil {
			return err
		}
	}
	data, err := r.converter.Convert(c.Data)
	if err != nil {
		return err
	}
	return r.encoder.write(data)
}

func (r *sampleRecoder) failures() int64 { return r.failed }
func (r *sampleRecoder) finish() error   { return r.encoder.finish() }

func (r *sampleRecoder) close() {
	r.decoder.close()
	r.converter.Close()
	r.encoder.close()
}

type textRecoder struct {
	decoder, encoder *C.AVCodecContext
	write            func(*C.AVPacket) error
	onStyle          func() // is told of a style that is lost
	failed           int64
}

func (w *Writer) addText(s *Stream, decoder *C.AVCodec) (*outStream, error) {
	encoder := C.avcodec_find_encoder_by_name(cText(w.muxer.quirks.Subtitles))
	if decoder == nil || encoder == nil {
		return nil, nil
	}
	r := &textRecoder{decoder: C.avcodec_alloc_context3(decoder), encoder: C.avcodec_alloc_context3(encoder)}
	if !r.open(s) {
		r.close()
		return nil, nil
	}
	out, err := w.muxer.addEncoded(r.encoder)
	if err != nil {
		r.close()
		return nil, err
	}
	out.recoder = r
	r.write = func(p *C.AVPacket) error { return w.muxer.write(out, p, s.st.time_base) }
	r.onStyle = func() {
		w.lost = append(w.lost, "subtitles' styles")
		r.onStyle = func() {}
	}
	header := bytesAt(s.st.codecpar.extradata, s.st.codecpar.extradata_size)
	if s.codec() == "ass" || s.isMatroskaWebVTT() && bytes.Contains(header, []byte("\nSTYLE")) {
		r.onStyle()
	}
	return out, nil
}

func (r *textRecoder) open(s *Stream) bool {
	if r.decoder == nil || r.encoder == nil {
		return false
	}
	codec := r.decoder.codec_id
	if err := check(C.avcodec_parameters_to_context(r.decoder, s.st.codecpar)); err != nil {
		return false
	}
	r.decoder.codec_id = codec
	r.decoder.pkt_timebase = s.st.time_base
	if err := check(C.avcodec_open2(r.decoder, nil, nil)); err != nil {
		return false
	}
	r.encoder.time_base = s.st.time_base
	if header := r.decoder.subtitle_header; header != nil {
		r.encoder.subtitle_header, r.encoder.subtitle_header_size = newExtradata(bytesAt(header, r.decoder.subtitle_header_size))
	}
	return check(C.avcodec_open2(r.encoder, nil, nil)) == nil
}

// hasCueSettings is true of a cue of WebVTT that has a place of its own, as either of Matroska's two kinds stores it.
func hasCueSettings(p *C.AVPacket) bool {
	const idSize = 8 // before the lines of a block's addition, of which the settings are the first
	var size C.size_t
	addition := C.av_packet_get_side_data(p, C.AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL, &size)
	if addition != nil && size > idSize {
		return bytesAt(addition, C.int(size))[idSize] != '\n'
	}
	return C.av_packet_get_side_data(p, C.AV_PKT_DATA_WEBVTT_SETTINGS, nil) != nil
}

func (r *textRecoder) recode(p *C.AVPacket) error {
	const growth, slack = 4, 4096 // styles may be longer in the new form: times the old size, and in bytes
	if hasCueSettings(p) {
		r.onStyle()
	}
	var words C.AVSubtitle
	var got C.int
	size := C.avcodec_decode_subtitle2(r.decoder, &words, &got, p)
	if size < 0 {
		r.failed++
	}
	if size < 0 || got == 0 {
		return nil
	}
	defer C.avsubtitle_free(&words)
	text := make([]byte, growth*p.size+slack)
	size = C.avcodec_encode_subtitle(r.encoder, cBytes(text), C.int(len(text)), &words)
	if size < 0 {
		r.failed++
	}
	if size <= 0 {
		return nil
	}
	recoded := newPacket(text[:size])
	recoded.pts, recoded.dts, recoded.duration = p.pts, p.pts, p.duration
	return r.write(recoded)
}

func (r *textRecoder) failures() int64 { return r.failed }
func (r *textRecoder) finish() error   { return nil }

func (r *textRecoder) close() {
	freeCodec(r.decoder)
	freeCodec(r.encoder) // with its header
}
