package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

// noteLostStreams lists what a file of one track cannot keep.
func (w *Writer) noteLostStreams() {
	kinds := map[int32]string{C.AVMEDIA_TYPE_VIDEO: "video", C.AVMEDIA_TYPE_SUBTITLE: "subtitles", C.AVMEDIA_TYPE_ATTACHMENT: "attachments"}
	for _, s := range w.from.file.Streams {
		if !s.isAudio() {
			w.lost = append(w.lost, cmp.Or(kinds[s.kind()], "data"))
		} else if s != w.from.stream && !w.Chosen && s.st.codecpar.ch_layout.nb_channels > 0 {
			w.lost = append(w.lost, "other audio tracks")
		}
	}
}

// addFilm adds all streams, with the new track before the other audio, and as the only default one.
// It returns the time of the input at which the output begins.
func (w *Writer) addFilm() (time.Duration, error) {
	f := w.from.file
	early, err := f.earlyPackets()
	if err != nil {
		return 0, err
	}
	origin := w.origin(early)
	for _, s := range f.Streams {
		if s.isAudio() && w.track == nil {
			w.addTrack()
			setEntry(&w.track.st.metadata, "title", w.Name)
			if w.Container == MP4 {
				setEntry(&w.track.st.metadata, "handler_name", w.Name)
			}
			w.setDelay(w.track, w.Format.Duration(int64(w.encoder.context.initial_padding)))
		}
		if s.ignored {
			w.unkept = append(w.unkept, "other programmes")
		} else if !f.packets.keep {
			w.unkept = append(w.unkept, "old track, which is chained")
		} else if out := w.addCopy(s, early[s], origin); out != nil {
			w.copies[s] = out
		} else if s.kind() == C.AVMEDIA_TYPE_ATTACHMENT {
			w.lost = append(w.lost, "attachments")
		}
	}
	return origin, nil
}

// earlyPackets reads far enough to see each stream's first packet, and the earliest picture.
func (f *File) earlyPackets() (map[*Stream][]packet, error) {
	ps, early := &f.packets, map[*Stream][]packet{}
	wanting := func(s *Stream) bool {
		return !s.ignored && (s.isVideo() && len(early[s]) <= 2*mostReordered || s.isAudio() && s.st.codecpar.sample_rate > 0 && early[s] == nil)
	}
	for _, p := range slices.Concat(ps.passed, ps.ahead) {
		early[p.stream] = append(early[p.stream], p)
	}
	for !ps.ended && ps.waiting < maxWaiting && slices.ContainsFunc(f.Streams, wanting) {
		if err := f.readAhead(); err != nil {
			return nil, err
		} else if !ps.ended {
			p := ps.ahead[len(ps.ahead)-1]
			early[p.stream] = append(early[p.stream], p)
		}
	}
	return early, nil
}

// origin is the earliest time at which anything is seen or heard. Only MP4 can hide pictures that are needed for later ones.
func (w *Writer) origin(early map[*Stream][]packet) time.Duration {
	origin, hidden := w.Start, false
	if !w.notesDelay() {
		origin -= w.Format.Duration(int64(w.encoder.context.initial_padding))
	}
	for s, packets := range early {
		for i, p := range packets {
			switch at, isHidden := p.time(), p.flags&C.AV_PKT_FLAG_DISCARD != 0; {
			case at == NoTime || isHidden && s.isVideo() && w.Container == MP4:
			case at < w.Start-timeline.MaxGap && !s.isAudio() && !s.isVideo(): // it has a clock of its own
			case s.isAudio() && !w.notesDelay():
				origin = min(origin, at)
			case s.isAudio() && i == 0 && s.st.codecpar.sample_rate > 0:
				origin = min(origin, at+timeOf(C.int64_t(C.skipped(p.rawPacket)), C.AVRational{num: 1, den: s.st.codecpar.sample_rate}))
			case !s.isAudio() && s.kind() != C.AVMEDIA_TYPE_DATA:
				origin, hidden = min(origin, at), hidden || isHidden && s.isVideo()
			}
		}
	}
	if hidden {
		w.Warn(errors.New("its edit list hides pictures, which Matroska shows: a .mp4 file would hide them"))
	}
	if d := w.from.file.demuxer; d.is("matroska", "mov") && origin < timeline.MaxGap && origin > -time.Millisecond {
		return 0 // subtitles in another file go on fitting
	}
	return origin
}

// addCopy returns nil if the container can hold the stream in no form.
func (w *Writer) addCopy(s *Stream, early []packet, origin time.Duration) (out *outStream) {
	if w.File == nil && s.codec() == "aac" && s.st.codecpar.extradata_size == 0 && early != nil {
		s.describeADTS(early[0])
	}
	if w.holds(s) {
		out = newOutStream(w.addLike(s.st))
	} else if out = w.addRecoded(s); out == nil {
		return nil
	}
	out.shift = -origin
	if title := entry(s.st.metadata, "title"); title != "" && w.Container == MP4 {
		setEntry(&out.st.metadata, "handler_name", title) // which players show
	}
	switch {
	case s.isAudio():
		out.st.disposition &^= C.AV_DISPOSITION_DEFAULT
		delay := max(0, timeOf(C.int64_t(out.st.codecpar.initial_padding), C.AVRational{num: 1, den: out.st.codecpar.sample_rate}))
		if early != nil && early[0].time() != NoTime && origin-early[0].time() > delay+time.Millisecond && s.codec() != "opus" {
			delay = origin - early[0].time()
		}
		w.setDelay(out, delay)
	case s.isVideo():
		// Matroska does not say when the first pictures are decoded.
		for i := len(early) - 2; i >= 0; i-- {
			if next := early[i+1].dts; early[i].dts == noStamp && next != noStamp {
				early[i].dts = next - max(1, early[i].duration)
			}
		}
		if !w.from.file.demuxer.is("matroska", "mov") {
			out.st.disposition |= C.AV_DISPOSITION_DEFAULT
		}
		w.setRotation(out)
	}
	return out
}

// describeADTS gives AAC from a broadcast the description that a pipe needs at its head. In a file, the muxer adds it later.
func (s *Stream) describeADTS(first packet) {
	var filter *C.AVBSFContext
	C.av_bsf_alloc(C.av_bsf_get_by_name(cText("aac_adtstoasc")), &filter)
	defer C.av_bsf_free(&filter)
	p := C.av_packet_clone(first.rawPacket)
	defer freePacket(p)
	C.avcodec_parameters_copy(filter.par_in, s.st.codecpar)
	if C.av_bsf_init(filter) == 0 && C.av_bsf_send_packet(filter, p) == 0 && C.av_bsf_receive_packet(filter, p) == 0 {
		var size C.size_t
		if data := C.av_packet_get_side_data(p, C.AV_PKT_DATA_NEW_EXTRADATA, &size); data != nil {
			setExtradata(s.st.codecpar, bytesAt(data, C.int(size)))
		}
	}
}

type nowhere struct{}

func (nowhere) WriteAt(data []byte, _ int64) (int, error) { return len(data), nil }

// holds tries whether the muxer takes a stream as it is.
func (w *Writer) holds(s *Stream) bool {
	muxer, output := w.newMuxer(io.NewOffsetWriter(nowhere{}, 0))
	defer output.close()
	defer C.avformat_free_context(muxer)
	addLike(muxer, s.st)
	if s.kind() == C.AVMEDIA_TYPE_ATTACHMENT {
		return w.Container == Matroska && entry(s.st.metadata, "filename") != "" && entry(s.st.metadata, "mimetype") != ""
	}
	return s.kind() != C.AVMEDIA_TYPE_DATA && s.st.codecpar.codec_id != C.AV_CODEC_ID_NONE && C.avformat_write_header(muxer, nil) >= 0
}

// Copy writes the packets that the decoder has passed. One that the muxer refuses counts as damage.
func (w *Writer) Copy() error {
	if w.from == nil {
		return nil
	}
	for ps := &w.from.file.packets; len(ps.passed) > 0 && w.avio.err == nil; {
		p := ps.passed[0]
		ps.passed, ps.waiting = ps.passed[1:], ps.waiting-p.weight()
		var err error
		switch out, known := w.copies[p.stream]; {
		case out == nil:
			if w.copies[p.stream] = nil; !known {
				w.warnOfStream(p.stream)
			}
			freePacket(p.rawPacket)
		case out.recoder != nil:
			err = out.recoder.recode(p.rawPacket)
			freePacket(p.rawPacket)
		default:
			err = w.mux(out, p.rawPacket, p.stream.st.time_base)
		}
		ps.errors += int(cBool(err != nil))
	}
	return w.avio.err
}

// warnOfStream waits for a stream's first packet: a disc or a multiplex announces streams that it does not have.
func (w *Writer) warnOfStream(s *Stream) {
	kind := cmp.Or(C.GoString(C.av_get_media_type_string(s.kind())), "data")
	switch {
	case entry(s.st.metadata, "timecode") != "": // the picture has it too
	case s.st.codecpar.codec_id == C.AV_CODEC_ID_NONE || s.isVideo() && s.st.codecpar.width == 0 || s.isAudio() && s.st.codecpar.sample_rate == 0:
		w.Warn(fmt.Errorf("a track of %s is left out: its format is not known", kind))
	case w.holds(s):
		w.Warn(fmt.Errorf("a track of %s (%s) is left out: it begins in the middle", kind, s.codec()))
	default:
		w.Warn(fmt.Errorf("a track of %s (%s) is left out: %s cannot hold it", kind, s.codec(), w.Container.Film))
	}
}
