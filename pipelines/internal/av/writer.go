package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Writing says what to write.
type Writing struct {
	// File is empty, and open for reading too. Without one, the output goes to Pipe.
	File      *os.File
	Pipe      io.Writer
	Container *Container
	Codec     *Codec
	Format    pcm.Format
	Bitrate   int // in kbit/s; 0 is the codec's default

	// Name is that of the new track in a film, and Start the time of its first frame in the input.
	Name  string
	Start time.Duration
	// Chosen says that the other audio tracks will not be missed.
	Chosen bool
	// Warn is told what is left out.
	Warn func(error)
}

// Writer writes a file with a new track, and with what else it can keep of the file that the track came from.
type Writer struct {
	Writing
	ctx      context.Context
	from     *Decoder
	muxer    *C.AVFormatContext
	avio     *avio
	encoder  *encoder
	track    *outStream
	copies   map[*Stream]*outStream // nil for one that is left out
	covers   []*C.AVPacket
	metadata metadata
	// Matroska would keep what is lost, and no output would keep what is unkept.
	lost, unkept []string
}

// outStream is a stream of the output.
type outStream struct {
	st          *C.AVStream
	shift       time.Duration // from the input's timeline to the output's
	delay       time.Duration // that Matroska notes, of sound that is to be dropped
	rotated     bool
	last, exact C.int64_t // the last time of decoding, and the state of av_rescale_delta
	recoder     recoder
}

func newOutStream(st *C.AVStream) *outStream {
	return &outStream{st: st, last: noStamp, exact: noStamp}
}

// Create starts a writer, which must be closed before the decoder. That may be nil, for sound that has no origin.
// If it keeps its packets, all streams are copied.
func Create(ctx context.Context, to Writing, from *Decoder) (*Writer, error) {
	w := &Writer{Writing: to, ctx: ctx, from: from, copies: map[*Stream]*outStream{}}
	var err error
	if w.encoder, err = newEncoder(to.Codec, to.Format, to.Bitrate); err != nil {
		return nil, err
	}
	if w.File != nil {
		w.Pipe = w.File
	}
	w.muxer, w.avio = w.newMuxer(w.Pipe)
	if err := w.begin(); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

func (w *Writer) newMuxer(out io.Writer) (*C.AVFormatContext, *avio) {
	var s *C.AVFormatContext
	C.avformat_alloc_output_context2(&s, nil, cText(w.Container.muxer), nil)
	m := newAVIO(w.ctx, out, true)
	s.pb, s.max_interleave_delta = m.io, 5*C.AV_TIME_BASE
	s.strict_std_compliance = C.FF_COMPLIANCE_EXPERIMENTAL // for Dolby Vision, FLAC and TrueHD in MP4
	if w.Container == Matroska {
		s.avoid_negative_ts = 0 // what begins early has a codec delay
	}
	for name, value := range map[string]string{"rf64": "auto", "write_crc32": "0", "default_mode": "passthrough", "movie_timescale": strconv.Itoa(w.Format.Rate)} {
		setOption(s, name, value)
	}
	if w.File == nil {
		setOption(s, "rf64", "never")
	}
	return s, m
}

func (w *Writer) begin() error {
	origin := w.Start
	switch {
	case w.from == nil:
		w.addTrack()
	case w.from.Keep:
		var err error
		if origin, err = w.addFilm(); err != nil {
			return err
		}
	default:
		w.addTrack()
	}
	w.track.shift += w.Start - origin
	if w.from != nil {
		w.addTags()
		w.addPictures()
		w.addChapters(origin)
		w.followDialogueLevel()
	}
	if mask, _ := waveMask(w.Format.Layout); w.Container.muxer == "flac" && w.Format.Channels > 2 {
		setEntry(&w.muxer.metadata, "WAVEFORMATEXTENSIBLE_CHANNEL_MASK", fmt.Sprintf("0x%04X", mask))
	}
	err := w.check(C.avformat_write_header(w.muxer, nil))
	for _, cover := range w.covers {
		err = cmp.Or(err, w.check(C.av_interleaved_write_frame(w.muxer, cover)))
	}
	return err
}

func (w *Writer) check(result C.int) error { return cmp.Or(w.avio.err, check(result)) }

func (w *Writer) addTrack() {
	w.track = w.addEncoded(w.encoder)
	w.track.st.disposition = C.AV_DISPOSITION_DEFAULT
	if w.from != nil && (w.Container.Film != "" || w.Container.NeedsFile()) {
		w.track.st.disposition |= w.from.stream.st.disposition
		setEntry(&w.track.st.metadata, "language", w.from.stream.language())
	}
}

func (w *Writer) addEncoded(e *encoder) *outStream {
	out := newOutStream(C.avformat_new_stream(w.muxer, nil))
	C.avcodec_parameters_from_context(out.st.codecpar, e.context)
	out.st.time_base = e.context.time_base
	e.out = func(p *C.AVPacket) error { return w.mux(out, p, e.context.time_base) }
	return out
}

// addLike adds a stream that is described as one of the input is.
func (w *Writer) addLike(st *C.AVStream) *C.AVStream { return addLike(w.muxer, st) }

func addLike(muxer *C.AVFormatContext, st *C.AVStream) *C.AVStream {
	out := C.avformat_new_stream(muxer, nil)
	C.copy_stream_parameters(out, st)
	if tags := muxer.oformat.codec_tag; C.av_codec_get_id(tags, st.codecpar.codec_tag) != st.codecpar.codec_id {
		out.codecpar.codec_tag = 0 // it has another meaning here, or none
	}
	out.time_base, out.avg_frame_rate, out.sample_aspect_ratio, out.disposition = st.time_base, st.avg_frame_rate, st.sample_aspect_ratio, st.disposition
	if st.sample_aspect_ratio.num != 0 { // the container's word counts
		out.codecpar.sample_aspect_ratio = st.sample_aspect_ratio
	}
	C.av_dict_copy(&out.metadata, st.metadata, 0)
	return out
}

// followDialogueLevel carries dialnorm over, frame by frame.
func (w *Writer) followDialogueLevel() {
	if w.Codec != AC3 && w.Codec != EAC3 {
		return
	}
	next, start := 0, time.Duration(0)
	if w.from.Keep {
		start = w.Start
	}
	w.encoder.before = func() {
		middle := start + w.Format.Duration(w.encoder.encoded+int64(w.encoder.context.frame_size/2))
		for levels := w.from.dialogue; next < len(levels) && (next == 0 || levels[next].from <= middle); next++ {
			w.encoder.setDialogueLevel(levels[next].level)
		}
	}
}

// mux writes a packet and frees it. It mends timestamps that a muxer would refuse.
func (w *Writer) mux(out *outStream, p *C.AVPacket, base C.AVRational) error {
	defer freePacket(p)
	own, stored := out.st.time_base, out.st.codecpar
	if p.pts == noStamp {
		p.pts = p.dts
	}
	// Sound that was stamped in milliseconds gets its exact times back.
	if frames := C.av_get_audio_frame_duration2(stored, p.size); stored.codec_type == C.AVMEDIA_TYPE_AUDIO && frames > 0 && p.pts != noStamp && base.den < own.den {
		frame := C.AVRational{num: 1, den: stored.sample_rate}
		exact := out.exact
		p.pts, p.duration = C.av_rescale_delta(base, p.pts, frame, frames, &exact, own), C.av_rescale_q(C.int64_t(frames), frame, own)
		p.dts, out.exact = p.pts, exact
	} else {
		C.av_packet_rescale_ts(p, base, own)
	}
	least := out.last + C.int64_t(cBool(w.Container != Matroska && out.last != noStamp))
	if shift := stampOf(out.shift, own); p.pts == noStamp {
		p.pts, p.dts = max(least, 0), max(least, 0)
	} else if p.pts += shift; p.dts != noStamp {
		p.dts += shift
	} else if out.last == noStamp {
		p.dts = p.pts
	}
	if w.Container == Matroska {
		p.pts = max(p.pts, -out.muxerOffset())
	}
	p.dts = max(min(p.dts, p.pts), least)
	p.pts, p.stream_index, p.pos, out.last = max(p.pts, p.dts), out.st.index, -1, p.dts
	return w.check(C.av_interleaved_write_frame(w.muxer, p))
}

// Write takes whole frames of the new track.
func (w *Writer) Write(samples []byte) error { return w.encoder.write(samples) }

// Finish completes the file, and names what it lacks.
func (w *Writer) Finish() error {
	if err := cmp.Or(w.Copy(), w.encoder.finish()); err != nil {
		return err
	}
	for _, out := range w.copies {
		if out != nil && out.recoder != nil {
			if err := out.recoder.recode(nil); err != nil {
				return err
			}
		}
	}
	if err := w.check(C.av_write_trailer(w.muxer)); err != nil || w.from == nil {
		return err
	}
	if err := cmp.Or(w.finishTags(), w.patch()); err != nil {
		return err
	}
	w.warnOfLosses()
	return nil
}

func (w *Writer) warnOfLosses() {
	list := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")
	}
	if !w.from.Keep {
		w.noteLostStreams()
	}
	lost := slices.Concat(w.lost, w.lostMetadata())
	if w.from.Keep {
		w.unkept = append(w.unkept, w.from.file.facts.Unread...)
	}
	if w.Container == Matroska {
		w.unkept, lost = append(w.unkept, lost...), nil
	}
	if lost != nil {
		w.Warn(fmt.Errorf("%s leaves out its %s, which a .mkv file would keep", cmp.Or(w.Container.Film, w.Codec.Title), list(lost)))
	}
	if w.unkept != nil {
		w.Warn(fmt.Errorf("the output leaves out its %s", list(w.unkept)))
	}
}

// Close lets go of the codecs and the muxer.
func (w *Writer) Close() {
	for _, out := range w.copies {
		if out != nil && out.recoder != nil {
			out.recoder.close()
		}
	}
	for _, cover := range w.covers {
		freePacket(cover)
	}
	w.encoder.close()
	C.avformat_free_context(w.muxer)
	w.avio.close()
}
