package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/muxing"
)

// addFilm adds all streams, with the new tracks before the other audio. It returns the time of the input at which the output begins.
func (w *Writer) addFilm() (time.Duration, error) {
	early, err := w.source.earlyPackets()
	if err != nil {
		return 0, err
	}
	origin := w.origin(early)
	firstAudio := slices.IndexFunc(w.source.Streams, (*Stream).isAudio)
	for i, s := range w.source.Streams {
		if i == firstAudio {
			if err := w.addTracks(origin); err != nil {
				return 0, err
			}
		}
		switch {
		case s.ignored:
			w.unkept = append(w.unkept, "other programmes")
		case !w.source.packets.keep:
			w.unkept = append(w.unkept, "old track, which is chained")
		default:
			if err := w.addCopy(s, early[s], origin); err != nil {
				return 0, err
			}
		}
	}
	return origin, nil
}

// earlyPackets reads far enough to see each stream's first packet, and the earliest picture.
func (f *File) earlyPackets() (map[*Stream][]packet, error) {
	ps := &f.packets
	early := map[*Stream][]packet{}
	needsMore := func(s *Stream) bool {
		switch {
		case s.ignored:
			return false
		case s.isVideo():
			return len(early[s]) <= 2*mostReordered
		}
		return s.isAudio() && s.st.codecpar.sample_rate > 0 && early[s] == nil
	}
	for _, p := range slices.Concat(ps.passed, ps.ahead) {
		early[p.stream] = append(early[p.stream], p)
	}
	for !ps.ended && ps.waiting < maxWaiting && slices.ContainsFunc(f.Streams, needsMore) {
		seen := len(ps.ahead)
		if err := f.readAhead(); err != nil {
			return nil, err
		}
		for _, p := range ps.ahead[seen:] {
			early[p.stream] = append(early[p.stream], p)
		}
	}
	return early, nil
}

func (w *Writer) origin(early map[*Stream][]packet) time.Duration {
	var times []muxing.EarlyPacket
	for s, packets := range early {
		if rate := s.st.codecpar.sample_rate; s.isAudio() && rate > 0 {
			skip := timeOf(C.int64_t(C.skipped(packets[0].rawPacket)), C.AVRational{num: 1, den: rate})
			times = append(times, muxing.EarlyPacket{MediaType: muxing.Sound, Time: packets[0].time(), Skip: skip})
		}
		if s.isAudio() || s.kind() == C.AVMEDIA_TYPE_DATA {
			continue
		}
		mediaType := muxing.Subtitles
		if s.isVideo() {
			mediaType = muxing.Pictures
		}
		for _, p := range packets {
			times = append(times, muxing.EarlyPacket{MediaType: mediaType, Time: p.time(), Hidden: p.flags&C.AV_PKT_FLAG_DISCARD != 0})
		}
	}
	first := slices.MinFunc(w.Tracks, func(a, b Track) int { return cmp.Compare(a.Start, b.Start) })
	origin, showsHidden := w.muxer.quirks.Origin(first.Start, times, w.sourceIsFilm())
	if showsHidden {
		w.Warn(errors.New("its edit list hides pictures, which Matroska shows: a .mp4 file would hide them"))
	}
	return origin
}

// sourceIsFilm is true of Matroska and MP4, which count time from 0 and flag their default tracks.
func (w *Writer) sourceIsFilm() bool { return w.source.demuxer.is("matroska", "mov") }

// addCopy leaves a stream out if the container can hold it in no form.
func (w *Writer) addCopy(s *Stream, early []packet, origin time.Duration) error {
	if w.File == nil && s.codec() == "aac" && s.st.codecpar.extradata_size == 0 && early != nil {
		s.describeADTS(early[0])
	}
	out, err := w.addStreamFor(s)
	if out == nil && s.kind() == C.AVMEDIA_TYPE_ATTACHMENT {
		w.lost = append(w.lost, "attachments")
	}
	if out == nil || err != nil {
		return err
	}
	out.shift = -origin
	if title := entry(s.st.metadata, "title"); title != "" {
		w.setTitle(out, title)
	}
	switch {
	case s.isAudio():
		out.st.disposition &^= C.AV_DISPOSITION_DEFAULT
		delay := max(0, timeOf(C.int64_t(out.st.codecpar.initial_padding), out.framePeriod()))
		if early != nil && s.codec() != "opus" { // whose own header has the delay too
			delay = muxing.CodecDelay(delay, early[0].time(), origin)
		}
		w.setDelay(out, delay)
	case s.isVideo():
		fillDecodingTimes(early)
		if !w.sourceIsFilm() {
			out.st.disposition |= C.AV_DISPOSITION_DEFAULT
		}
		return w.setRotation(out)
	}
	return nil
}

// addStreamFor returns nil if there is none.
func (w *Writer) addStreamFor(s *Stream) (out *outStream, err error) {
	switch {
	case s.isMatroskaWebVTT() && w.Container == Matroska:
		out, err = w.muxer.addLike(s.st)
		if err == nil {
			out.st.codecpar.codec_id = C.AV_CODEC_ID_HDMV_TEXT_SUBTITLE
			w.muxer.patches = append(w.muxer.patches, muxing.WebVTTPatch(w.trackNumber(out)).Apply)
		}
	case w.holds(s):
		out, err = w.muxer.addLike(s.st)
	default:
		out, err = w.addRecoded(s)
	}
	if out != nil {
		w.copies[s] = out
	}
	return out, err
}

// isMatroskaWebVTT is true of WebVTT as mkvmerge stores it, which libavformat reads without knowing what it is.
func (s *Stream) isMatroskaWebVTT() bool {
	stored := s.st.codecpar
	isUnknownText := s.kind() == C.AVMEDIA_TYPE_SUBTITLE && stored.codec_id == C.AV_CODEC_ID_NONE
	return isUnknownText && muxing.IsWebVTTHeader(bytesAt(stored.extradata, stored.extradata_size))
}

// fillDecodingTimes is for Matroska, which does not say when the first pictures are decoded.
func fillDecodingTimes(early []packet) {
	for i := len(early) - 2; i >= 0; i-- {
		if next := early[i+1].dts; early[i].dts == noStamp && next != noStamp {
			early[i].dts = next - max(1, early[i].duration)
		}
	}
}

func (w *Writer) setTitle(out *outStream, title string) {
	setEntry(&out.st.metadata, "title", title)
	if key := w.muxer.quirks.TitleKey; key != "" {
		setEntry(&out.st.metadata, key, title)
	}
}

// trackNumber is Matroska's, which counts from 1 and passes over attachments.
func (w *Writer) trackNumber(out *outStream) (number int) {
	for _, st := range unsafe.Slice(w.muxer.streams, out.st.index+1) {
		if st.codecpar.codec_type != C.AVMEDIA_TYPE_ATTACHMENT {
			number++
		}
	}
	return number
}

// setDelay has a player drop the first of a stream's sound. It comes after the stream's title.
func (w *Writer) setDelay(out *outStream, delay time.Duration) {
	stored := out.st.codecpar
	switch {
	case !w.muxer.quirks.HasCodecDelay || delay <= 0:
	case C.matroska_writes_codec_delay != 0:
		stored.initial_padding = C.int(stampOf(delay, out.framePeriod()))
	case stored.codec_id == C.AV_CODEC_ID_OPUS:
		out.shift += delay
	default:
		out.shift += delay
		title, patch := muxing.CodecDelayPatch(w.trackNumber(out), entry(out.st.metadata, "title"), delay)
		setEntry(&out.st.metadata, "title", title)
		w.muxer.patches = append(w.muxer.patches, patch.Apply)
	}
}

func (w *Writer) setRotation(out *outStream) error {
	const degree = 1 << 16 // in a spherical mapping
	matrix := (*[9]C.int32_t)(unsafe.Pointer(C.stream_side_data(out.st, C.AV_PKT_DATA_DISPLAYMATRIX)))
	if matrix == nil || w.Container != Matroska || C.matroska_writes_rotation != 0 {
		return nil
	}
	angle := float64(C.av_display_rotation_get(&matrix[0]))
	isMirrored := int64(matrix[0])*int64(matrix[4]) < int64(matrix[1])*int64(matrix[3])
	isRotated := math.Abs(angle) >= 1
	switch {
	case isMirrored || isRotated && C.stream_side_data(out.st, C.AV_PKT_DATA_SPHERICAL) != nil:
		w.Warn(errors.New("the note that its picture is to be rotated is left out: a .mp4 file would keep it"))
	case isRotated:
		w.muxer.patches = append(w.muxer.patches, muxing.RotationPatch(w.trackNumber(out)).Apply)
		panorama := C.AVSphericalMapping{projection: C.AV_SPHERICAL_EQUIRECTANGULAR, roll: C.int32_t(math.Round(angle * degree))}
		return check(C.set_stream_side_data(out.st, C.AV_PKT_DATA_SPHERICAL, unsafe.Pointer(&panorama), C.sizeof_AVSphericalMapping))
	}
	return nil
}

// describeADTS gives AAC from a broadcast the description that a pipe needs at its head. In a file, the muxer adds it later.
// Where that fails, the muxer refuses the stream or its packets.
func (s *Stream) describeADTS(first packet) {
	kind := C.av_bsf_get_by_name(cText("aac_adtstoasc"))
	var filter *C.AVBSFContext
	defer C.av_bsf_free(&filter)
	p := C.av_packet_clone(first.rawPacket)
	defer freePacket(p)
	isFiltered := kind != nil && p != nil &&
		C.av_bsf_alloc(kind, &filter) == 0 &&
		C.avcodec_parameters_copy(filter.par_in, s.st.codecpar) == 0 &&
		C.av_bsf_init(filter) == 0 &&
		C.av_bsf_send_packet(filter, p) == 0 &&
		C.av_bsf_receive_packet(filter, p) == 0
	if !isFiltered {
		return
	}
	var size C.size_t
	if data := C.av_packet_get_side_data(p, C.AV_PKT_DATA_NEW_EXTRADATA, &size); data != nil {
		s.st.codecpar.extradata, s.st.codecpar.extradata_size = newExtradata(bytesAt(data, C.int(size)))
	}
}

// discardAt is a file that keeps nothing.
type discardAt struct{}

func (discardAt) WriteAt(data []byte, _ int64) (int, error) { return len(data), nil }

// holds tries whether the muxer takes a stream as it is.
func (w *Writer) holds(s *Stream) bool {
	switch {
	case s.kind() == C.AVMEDIA_TYPE_ATTACHMENT:
		return w.muxer.quirks.HasAttachments && entry(s.st.metadata, "filename") != "" && entry(s.st.metadata, "mimetype") != ""
	case s.kind() == C.AVMEDIA_TYPE_DATA || s.st.codecpar.codec_id == C.AV_CODEC_ID_NONE:
		return false
	}
	trial, err := newMuxer(w.ctx, w.muxer.quirks, io.NewOffsetWriter(discardAt{}, 0), w.Tracks[0].Format.Rate)
	if err != nil {
		return false
	}
	defer trial.close()
	_, err = trial.addLike(s.st)
	return err == nil && trial.writeHeader() == nil
}

// Copy writes the packets that the decoders have passed.
func (w *Writer) Copy() error {
	if w.source == nil {
		return nil
	}
	ps := &w.source.packets
	for len(ps.passed) > 0 {
		p := ps.passed[0]
		ps.passed = ps.passed[1:]
		ps.waiting -= p.weight()
		if err := w.copyPacket(p); err != nil {
			return err
		}
	}
	return nil
}

// copyPacket frees the packet.
func (w *Writer) copyPacket(p packet) error {
	out, known := w.copies[p.stream]
	if out != nil && out.recoder == nil {
		return w.muxer.write(out, p.rawPacket, p.stream.st.time_base)
	}
	defer freePacket(p.rawPacket)
	if out != nil {
		return out.recoder.recode(p.rawPacket)
	}
	if !known {
		w.copies[p.stream] = nil
		w.warnOfStream(p.stream)
	}
	return nil
}

func (s *Stream) kindName() string {
	return cmp.Or(C.GoString(C.av_get_media_type_string(s.kind())), "data")
}

// warnOfStream waits for a stream's first packet: a disc or a multiplex announces streams that it does not have.
func (w *Writer) warnOfStream(s *Stream) {
	stored := s.st.codecpar
	switch {
	case entry(s.st.metadata, "timecode") != "": // the picture has it too
	case stored.codec_id == C.AV_CODEC_ID_NONE || s.isVideo() && stored.width == 0 || s.isAudio() && stored.sample_rate == 0:
		w.Warn(fmt.Errorf("a track of %s is left out: its format is not known", s.kindName()))
	case w.holds(s):
		w.Warn(fmt.Errorf("a track of %s (%s) is left out: it begins in the middle", s.kindName(), s.codec()))
	default:
		w.Warn(fmt.Errorf("a track of %s (%s) is left out: %s cannot hold it", s.kindName(), s.codec(), w.Container.Film))
	}
}

// warnOfRefusals names the copies that lack packets. A file that has been called damaged gets no second warning for a few.
func (w *Writer) warnOfRefusals() {
	for _, s := range w.source.Streams {
		out := w.copies[s]
		if out == nil {
			continue
		}
		missing, all := w.muxer.refused(out), out.sent
		if out.recoder != nil {
			missing += out.recoder.failures()
			all += out.recoder.failures()
		}
		if missing > 0 && (!w.source.warned || 2*missing > all) {
			w.Warn(fmt.Errorf("a track of %s (%s) lacks %d of its %d packets: they are damaged, or %s cannot hold them",
				s.kindName(), s.codec(), missing, all, w.Container.Film))
		}
	}
}

// unreadStructure names what libavformat has passed over in the input.
func (w *Writer) unreadStructure() []string {
	isCropped := func(s *Stream) bool { return C.stream_has_cropping(s.st) != 0 }
	if !slices.ContainsFunc(w.source.Streams, isCropped) {
		return w.source.facts.Unread
	}
	return slices.DeleteFunc(slices.Clone(w.source.facts.Unread), func(name string) bool { return name == "cropping" })
}
