package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// recoder carries a stream that a container cannot hold as it is.
type recoder interface {
	// recode takes nil for the end.
	recode(*C.AVPacket) error
	close()
}

// addRecoded keeps plain samples as FLAC, and text as the container's own subtitles. It returns nil for anything else.
func (w *Writer) addRecoded(s *Stream) (out *outStream) {
	if kind := C.avcodec_descriptor_get(s.st.codecpar.codec_id); kind != nil && kind.props&C.AV_CODEC_PROP_TEXT_SUB != 0 {
		out = w.addText(s)
	} else if s.isPCM() {
		out = w.addSamples(s)
	}
	if out != nil {
		out.st.disposition = s.st.disposition
		C.av_dict_copy(&out.st.metadata, s.st.metadata, 0)
	}
	return out
}

type sampleRecoder struct {
	decoder   *frameSource
	converter *Converter
	encoder   *encoder
	out       *outStream
	due       time.Duration
}

func (w *Writer) addSamples(s *Stream) *outStream {
	decoder, err := newFrameSource(s, Reading{})
	if err != nil {
		return nil
	}
	r, format := &sampleRecoder{decoder: decoder}, decoder.format
	if format.Sample = pcm.S24; s.st.codecpar.format == C.AV_SAMPLE_FMT_S16 {
		format.Sample = pcm.S16
	}
	if r.encoder, err = newEncoder(FLAC, format, 0); err != nil {
		decoder.close()
		return nil
	}
	if s.st.codecpar.format != C.AV_SAMPLE_FMT_S16 && s.st.codecpar.bits_per_coded_sample > 24 {
		w.Warn(errors.New("a track of 32 bits is kept with 24"))
	}
	r.out = w.addEncoded(r.encoder)
	r.out.recoder = r
	return r.out
}

func (r *sampleRecoder) recode(p *C.AVPacket) error {
	if p == nil {
		return r.encoder.finish()
	}
	r.decoder.send(p)
	for c, err := r.decoder.receive(); err == nil; c, err = r.decoder.receive() {
		if c.Time != NoTime && ((c.Time-r.due).Abs() > Jitter || r.encoder.given == 0) {
			r.out.shift, r.due = r.out.shift+c.Time-r.due, c.Time
		}
		if r.due += c.Lasts(); r.converter == nil || r.converter.from != c.Format {
			r.converter.Close()
			if r.converter, err = NewConverter(c.Format, r.encoder.format); err != nil {
				return err
			}
		}
		data, err := r.converter.Convert(c.Data)
		if err = cmp.Or(err, r.encoder.write(data)); err != nil {
			return err
		}
	}
	return nil
}

func (r *sampleRecoder) close() {
	r.decoder.close()
	r.converter.Close()
	r.encoder.close()
}

type textRecoder struct {
	decoder, encoder *C.AVCodecContext
	write            func(*C.AVPacket) error
}

func (w *Writer) addText(s *Stream) *outStream {
	from, to := C.avcodec_find_decoder(s.st.codecpar.codec_id), C.avcodec_find_encoder_by_name(cText(map[*Container]string{Matroska: "subrip", MP4: "mov_text"}[w.Container]))
	r := &textRecoder{decoder: C.avcodec_alloc_context3(from), encoder: C.avcodec_alloc_context3(to)}
	C.avcodec_parameters_to_context(r.decoder, s.st.codecpar)
	r.decoder.pkt_timebase, r.encoder.time_base = s.st.time_base, s.st.time_base
	opened := C.avcodec_open2(r.decoder, from, nil) == 0
	if header := r.decoder.subtitle_header; opened && header != nil {
		r.encoder.subtitle_header, r.encoder.subtitle_header_size = (*C.uint8_t)(unsafe.Pointer(C.av_strdup((*C.char)(unsafe.Pointer(header))))), r.decoder.subtitle_header_size
	}
	if !opened || C.avcodec_open2(r.encoder, to, nil) != 0 {
		r.close()
		return nil
	}
	if s.codec() == "ass" {
		w.lost = append(w.lost, "subtitles' styles")
	}
	out := newOutStream(C.avformat_new_stream(w.muxer, nil))
	C.avcodec_parameters_from_context(out.st.codecpar, r.encoder)
	out.st.time_base, out.recoder = s.st.time_base, r
	r.write = func(p *C.AVPacket) error { return w.mux(out, p, s.st.time_base) }
	return out
}

func (r *textRecoder) recode(p *C.AVPacket) error {
	var words C.AVSubtitle
	var got C.int
	if p == nil {
		return nil
	} else if err := check(C.avcodec_decode_subtitle2(r.decoder, &words, &got, p)); err != nil || got == 0 {
		return err
	}
	defer C.avsubtitle_free(&words)
	text := make([]byte, 4*p.size+4096)
	size := C.avcodec_encode_subtitle(r.encoder, cBytes(text), C.int(len(text)), &words)
	if size <= 0 {
		return check(size)
	}
	recoded := newPacket(text[:size])
	recoded.pts, recoded.dts, recoded.duration = p.pts, p.pts, p.duration
	return r.write(recoded)
}

func (r *textRecoder) close() {
	C.av_freep(unsafe.Pointer(&r.encoder.subtitle_header))
	freeCodec(r.decoder)
	freeCodec(r.encoder)
}
