package av

// #include "glue.h"
// #include "tagger.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unsafe"
)

// pictureKinds are in the order of ID3's and FLAC's numbers, under FFmpeg's names.
var pictureKinds = strings.Split("Other;32x32 pixels 'file icon';Other file icon;Cover (front);Cover (back);Leaflet page;Media (e.g. label side of CD);"+
	"Lead artist/lead performer/soloist;Artist/performer;Conductor;Band/Orchestra;Composer;Lyricist/text writer;Recording Location;During recording;"+
	"During performance;Movie/video screen capture;A bright coloured fish;Illustration;Band/artist logotype;Publisher/Studio logotype", ";")

const frontCover = 3

type picture struct {
	data                   []byte
	mediaType, description string
	kind                   int
}

// metadata is what a Writer carries over besides the streams.
type metadata struct {
	tags     tags
	late     []picture // for TagLib to add
	pictures int
	chapters int
}

func (d *demuxer) covers() []*C.AVStream {
	return slices.DeleteFunc(slices.Clone(d.all()), func(st *C.AVStream) bool { return st.attached_pic.size == 0 })
}

// usesTagLib is false where libavformat writes all tags: Matroska, QuickTime's keys, and any pipe.
func (w *Writer) usesTagLib() bool {
	hasKeys := w.Container == MP4 && w.from.file.HasVideo() && slices.ContainsFunc(w.metadata.tags, func(f tag) bool { return strings.HasPrefix(f.name, "com.") })
	return w.File != nil && !hasKeys && !slices.Contains([]string{"matroska", "ac3", "eac3"}, w.Container.muxer)
}

func (w *Writer) addTags() {
	f, muxer := w.from.file, w.Container.muxer
	var known tags
	for _, t := range f.facts.Tags {
		known.add(t.Name, t.Value)
	}
	all := readTags(known, f.demuxer, f.file, w.from.stream, len(f.Streams) == 1)
	if f.demuxer.is("mov") { // TagLib's name for the atom that names the encoder
		all = slices.DeleteFunc(all, func(f tag) bool { return f.name == "ENCODEDBY" })
	}
	w.metadata.tags = slices.DeleteFunc(slices.Clone(all), func(f tag) bool { return ofLoudness.MatchString(f.name) })
	if len(w.metadata.tags) < len(all) {
		w.Warn(errors.New("its ReplayGain is left out, as it would no longer be true"))
	}
	t := w.metadata.tags
	if w.usesTagLib() && muxer != "wav" && !w.Container.NeedsFile() {
		return
	} else if !w.usesTagLib() && w.Container == MP4 {
		setOption(w.muxer, "movflags", "+use_metadata_tags")
	}
	for _, f := range t.withTotals().joined("; ") {
		if !keepsCase.MatchString(f.name) && w.Container.NeedsFile() {
			f.name = cmp.Or(libraryNames[f.name], strings.ToLower(f.name))
		}
		setEntry(&w.muxer.metadata, cmp.Or(libraryNames[f.name], f.name), f.value)
	}
	if muxer == "wav" && t.get("TIME_REFERENCE") != "" { // it came from BWF, whose reader renames these
		setOption(w.muxer, "write_bext", "1")
		for name, own := range map[string]string{"description": "COMMENT", "originator": "ENCODEDBY", "origination_date": "DATE", "origination_time": "CREATION_TIME"} {
			setEntry(&w.muxer.metadata, name, t.get(own))
		}
	}
}

func (w *Writer) addPictures() {
	for i, st := range w.from.file.demuxer.covers() {
		w.metadata.pictures++
		p := picture{data: bytesAt(st.attached_pic.data, st.attached_pic.size), description: entry(st.metadata, "title"), mediaType: "image/jpeg"}
		if types := C.avcodec_descriptor_get(st.codecpar.codec_id); types != nil && types.mime_types != nil {
			p.mediaType = C.GoString(*types.mime_types)
		}
		if p.kind = slices.Index(pictureKinds, entry(st.metadata, "comment")); p.kind < 0 {
			p.kind = frontCover
		}
		switch muxer := w.Container.muxer; {
		case muxer == "matroska":
			name := strings.TrimSuffix(fmt.Sprint("cover", i+1), "1") + "." + strings.ReplaceAll(strings.TrimPrefix(p.mediaType, "image/"), "jpeg", "jpg")
			out := C.avformat_new_stream(w.muxer, nil)
			out.codecpar.codec_type = C.AVMEDIA_TYPE_ATTACHMENT
			setExtradata(out.codecpar, p.data)
			setEntry(&out.metadata, "filename", cmp.Or(entry(st.metadata, "filename"), name))
			setEntry(&out.metadata, "mimetype", p.mediaType)
			setEntry(&out.metadata, "title", p.description)
		case muxer == "flac" || muxer == "mp3" || w.Container.NeedsFile() && (p.mediaType == "image/jpeg" || p.mediaType == "image/png"):
			if st.codecpar.width > 0 {
				out, cover := w.addLike(st), newPacket(p.data)
				out.disposition, cover.stream_index, cover.pts, cover.dts = C.AV_DISPOSITION_ATTACHED_PIC, out.index, 0, 0
				setEntry(&out.metadata, "comment", pictureKinds[p.kind])
				w.covers = append(w.covers, cover)
			}
		default:
			p.data = slices.Clone(p.data)
			w.metadata.late = append(w.metadata.late, p)
		}
	}
}

// addChapters takes the time of the input at which the output begins.
func (w *Writer) addChapters(origin time.Duration) {
	d := w.from.file.demuxer
	if w.metadata.chapters = int(d.nb_chapters); d.nb_chapters == 0 {
		return
	}
	if !d.is("matroska", "mov") { // elsewhere they count from the first sample
		origin = 0
	}
	w.muxer.chapters = (**C.AVChapter)(C.av_calloc(C.size_t(d.nb_chapters), C.size_t(unsafe.Sizeof(d.chapters))))
	w.muxer.nb_chapters = d.nb_chapters
	for i, old := range unsafe.Slice(d.chapters, d.nb_chapters) {
		c := (*C.AVChapter)(C.av_mallocz(C.sizeof_AVChapter))
		start := max(0, max(0, timeOf(old.start, old.time_base))-origin)
		c.id, c.time_base, c.start = C.int64_t(i+1), nanoseconds, C.int64_t(start)
		if c.end = max(c.start, C.int64_t(max(0, timeOf(old.end, old.time_base))-origin)); d.is("matroska") {
			c.id = old.id // tags may refer to it
		}
		C.av_dict_copy(&c.metadata, old.metadata, 0)
		if unsafe.Slice(w.muxer.chapters, d.nb_chapters)[i] = c; w.Container.muxer == "flac" { // whose muxer writes none
			setEntry(&w.muxer.metadata, fmt.Sprintf("CHAPTER%03d", i), time.Time{}.Add(start).Format("15:04:05.000"))
			setEntry(&w.muxer.metadata, fmt.Sprintf("CHAPTER%03dNAME", i), entry(old.metadata, "title"))
		}
	}
}

// ofMP4 are the tags for which libavformat has an atom of MP4, and TagLib has none.
var ofMP4 = []string{"DESCRIPTION", "SYNOPSIS", "MEDIA_TYPE", "HD_VIDEO", "KEYWORDS", "LOCATION", "LOCATION-eng", "CREATION_TIME"}

// finishTags adds to the finished file what its muxer cannot write. TagLib does not open RF64.
func (w *Writer) finishTags() error {
	t := w.metadata.tags
	if len(t)+len(w.metadata.late) == 0 || !w.usesTagLib() {
		return nil
	}
	tagger := C.tagger_open(C.int(w.File.Fd()), cText(w.Container.muxer), 1)
	if tagger == nil {
		return nil
	}
	if w.Container.muxer != "flac" && w.Container.muxer != "opus" {
		t = t.withTotals()
	}
	for _, f := range t {
		if !w.Container.NeedsFile() || !slices.Contains(ofMP4, f.name) {
			C.tagger_add(tagger, cText(f.name), cText(f.value))
		}
	}
	for _, p := range w.metadata.late {
		C.tagger_add_picture(tagger, cText(p.mediaType), cText(p.description), C.int(p.kind), (*C.char)(unsafe.Pointer(&p.data[0])), C.int(len(p.data)))
	}
	return check(-C.tagger_close(tagger))
}

// lostMetadata reads a file back to see what it lacks. A pipe is judged by its kind.
func (w *Writer) lostMetadata() (lost []string) {
	want, kept := w.metadata, metadata{pictures: len(w.covers)}
	if len(want.tags)+want.pictures+want.chapters == 0 {
		return nil
	}
	if w.File == nil {
		switch w.Container.muxer {
		case "matroska":
			return nil
		case "flac", "opus", "mp3":
			kept.tags, kept.chapters = want.tags, want.chapters
		case "wav":
			kept.tags = slices.DeleteFunc(want.tags.withTotals(), func(f tag) bool {
				return !slices.Contains(strings.Fields("TITLE ARTIST ALBUM TRACKNUMBER DATE GENRE COMMENT COPYRIGHT LANGUAGE ENCODEDBY"), f.name)
			})
		}
	} else if info, err := w.File.Stat(); err == nil {
		if d, err := openDemuxer(w.ctx, io.NewSectionReader(w.File, 0, info.Size()), w.Container.Extensions[0]); err == nil {
			var first *Stream
			if d.nb_streams > 0 {
				first = &Stream{st: d.all()[0]}
			}
			kept = metadata{tags: readTags(nil, d, w.File, first, d.is("ogg")), pictures: len(d.covers()), chapters: int(d.nb_chapters)}
			d.close()
		}
	}
	var names []string
	for _, f := range want.tags.withTotals().joined("") {
		// The time at which the old file was made is no loss.
		if f.name != "CREATION_TIME" && !slices.ContainsFunc(kept.tags, func(g tag) bool { return strings.EqualFold(g.name, f.name) || g.value == f.value }) {
			names = append(names, f.name)
		}
	}
	for what, isLost := range map[string]bool{
		"chapters": kept.chapters < want.chapters, "cover": kept.pictures < want.pictures,
		"tags": names != nil && len(kept.tags) == 0, "tags (" + strings.Join(names, ", ") + ")": names != nil && len(kept.tags) > 0,
	} {
		if isLost {
			lost = append(lost, what)
		}
	}
	return lost
}
