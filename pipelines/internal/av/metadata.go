package av

// #include "glue.h"
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/bwf"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/muxing"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/taglib"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
)

// contents is the metadata that a file has.
type contents struct {
	tags     tags.List
	pictures []tags.Picture
	chapters int
}

// metadata is what a Writer carries over besides the streams.
type metadata struct {
	contents
	// usesTagLib is false where the muxer writes all.
	usesTagLib bool
	// Each picture is written by the muxer as an attachment, or as the packet of a stream, or by TagLib.
	attached int
	streamed map[C.int]tags.Picture
	late     []tags.Picture
	hasCues  bool
}

// readContents adds to the tags that are known. It asks TagLib first, which keeps several values
// apart, and reads pictures of any type. Only libavformat knows Matroska, CAF, QuickTime and BWF.
// The tags of a track count as the file's if it is alone. The file is nil for a pipe.
func readContents(known tags.List, d *demuxer, file *os.File, track *Stream, alone bool) contents {
	c := contents{tags: known, pictures: picturesIn(d), chapters: int(d.nb_chapters)}
	if file != nil {
		format := d.format()
		if format == "ogg" {
			format = track.codec()
		}
		fields, pictures := taglib.Read(file, format)
		for _, t := range fields {
			c.tags.Add(t.Name, t.Value)
		}
		c.pictures = tags.MergePictures(c.pictures, pictures)
	}
	if d.is("flac", "ogg") {
		c.tags.RenameDescription()
	}
	c.tags = c.tags.Merge(tagsIn(d.metadata))
	if alone {
		c.tags = c.tags.Merge(tagsIn(track.st.metadata).Without("LANGUAGE", tags.CreationTime))
	}
	c.tags.AddFromQuickTimeKeys()
	for i := range c.pictures {
		c.pictures[i].Identify()
	}
	return c
}

func tagsIn(d *C.AVDictionary) (list tags.List) {
	after := func(e *C.AVDictionaryEntry) *C.AVDictionaryEntry {
		return C.av_dict_get(d, cText(""), e, C.AV_DICT_IGNORE_SUFFIX)
	}
	for e := after(nil); e != nil; e = after(e) {
		list.Add(C.GoString(e.key), C.GoString(e.value))
	}
	return list
}

// picturesIn returns those of the types that libavformat knows.
func picturesIn(d *demuxer) (pictures []tags.Picture) {
	for _, st := range d.all() {
		if st.attached_pic.size == 0 {
			continue
		}
		p := tags.Picture{
			Data:  slices.Clone(bytesAt(st.attached_pic.data, st.attached_pic.size)),
			Width: int(st.codecpar.width), Height: int(st.codecpar.height),
			Description: entry(st.metadata, "title"), FileName: entry(st.metadata, "filename"),
			Kind: tags.KindNamed(entry(st.metadata, "comment")),
		}
		if codec := C.avcodec_descriptor_get(st.codecpar.codec_id); codec != nil && codec.mime_types != nil {
			p.MediaType = C.GoString(*codec.mime_types)
		}
		pictures = append(pictures, p)
	}
	return pictures
}

// addMetadata takes the time of the input at which the output begins.
func (w *Writer) addMetadata(origin time.Duration) error {
	if w.source != nil {
		w.readMetadata()
		chunks := w.readRIFFChunks()
		w.addTags()
		if err := w.addRIFFChunks(chunks); err != nil {
			return err
		}
		if err := w.addPictures(); err != nil {
			return err
		}
		if err := w.addChapters(origin); err != nil {
			return err
		}
	}
	if format, name := w.Tracks[0].Format, w.muxer.quirks.ChannelMaskTag; name != "" && format.Channels > 2 {
		mask, _ := waveMask(format.Layout)
		setEntry(&w.muxer.metadata, name, fmt.Sprintf("0x%04X", mask))
	}
	return nil
}

func (w *Writer) readMetadata() {
	f, m := w.source, &w.metadata
	var known tags.List
	for _, t := range f.facts.Tags {
		known.Add(t.Name, t.Value)
	}
	m.contents = readContents(known, f.demuxer, f.file, w.Tracks[0].From.stream, len(f.Streams) == 1)
	if f.file == nil && f.demuxer.unknownCovers > 0 { // TagLib needs a file
		w.unkept = append(w.unkept, "cover, whose type cannot be read from a pipe")
	}
	if f.demuxer.is("mov") && taglib.CallsEncoderEncodedBy() {
		m.tags = m.tags.Without("ENCODEDBY")
	}
	if kept := m.tags.WithoutGains(); len(kept) < len(m.tags) {
		m.tags = kept
		w.Warn(errors.New("its ReplayGain is left out, as it would no longer be true"))
	}
	needsKeys := w.Container == MP4 && f.HasVideo() && m.tags.HasQuickTimeKeys() // which only the muxer writes
	m.usesTagLib = w.File != nil && w.muxer.quirks.UsesTagLib && !needsKeys
}

// readRIFFChunks enters this encoding in the coding history, and returns the chunks that the output takes.
func (w *Writer) readRIFFChunks() (kept bwf.Metadata) {
	var file io.ReaderAt = bytes.NewReader(w.source.pipeHead)
	if w.source.file != nil {
		file = w.source.file
	}
	track := w.Tracks[0]
	step := bwf.Step{OldRate: int(track.From.stream.st.codecpar.sample_rate), Format: track.Format}
	step.Text = strings.TrimSpace("soundstage " + track.Name)
	if w.Codec.IsLossy() {
		step.Algorithm = w.Codec.Title
	}
	source := bwf.Read(file)
	source.Add(step, &w.metadata.tags)
	w.unkept = append(w.unkept, source.Unkept...)

	isWAV := w.muxer.quirks.HasRIFFChunks
	if isWAV && step.OldRate == track.Format.Rate && (w.File != nil || len(source.Bytes()) <= muxing.MaxChunksInPipe) {
		kept = source
	} else {
		w.unkept = append(w.unkept, source.Names()...)
	}
	if isWAV && w.Broadcast {
		kept.AddBext(step, w.metadata.tags)
	}
	if kept.HasLoudness() && w.File == nil {
		w.unkept = append(w.unkept, "BWF's loudness figures, which a pipe must give before they are known")
	}
	w.metadata.hasCues = kept.HasCues()
	return kept
}

// addRIFFChunks has the muxer write bext from the tags, unless there are chunks to write as they are.
func (w *Writer) addRIFFChunks(chunks bwf.Metadata) error {
	list := w.metadata.tags
	switch {
	case chunks.Bytes() != nil:
		return w.addOwnChunks(chunks)
	case w.muxer.quirks.HasRIFFChunks && list.Get(tags.TimeReference) != "":
		setOption(w.muxer.formatContext, "write_bext", "1")
		for field, name := range muxing.BextFields {
			setEntry(&w.muxer.metadata, field, list.Get(name))
		}
	}
	return nil
}

// addOwnChunks also has the new sound measured, where bext states the loudness.
func (w *Writer) addOwnChunks(chunks bwf.Metadata) error {
	statesLoudness := w.Broadcast || chunks.HasLoudness()
	setOption(w.muxer.formatContext, "write_bext", "1")
	setEntry(&w.muxer.metadata, tags.CodingHistory, bwf.Placeholder(chunks.Bytes()))
	w.muxer.patches = append(w.muxer.patches, func(header []byte) error {
		if statesLoudness {
			chunks.SetLoudness(w.Figures(0)) // in a pipe nothing has been measured yet, so all are marked as unused
		}
		return bwf.ReplacePlaceholder(header, chunks.Bytes())
	})
	if statesLoudness && !w.Measured {
		return w.tracks[0].encoder.measure()
	}
	return nil
}

// addTags gives the muxer its share.
func (w *Writer) addTags() {
	quirks := w.muxer.quirks
	list := w.metadata.tags.WithTotals()
	switch {
	case w.metadata.usesTagLib && !quirks.MuxerAlsoTags:
		return
	case quirks.HasAtoms && w.metadata.usesTagLib:
		list, _ = muxing.SplitAtoms(list)
	case quirks.HasAtoms:
		setOption(w.muxer.formatContext, "movflags", "+use_metadata_tags")
	}
	for _, t := range list.Joined("; ") {
		name := t.LibraryName()
		if quirks.HasAtoms {
			name = t.LowerLibraryName()
		}
		setEntry(&w.muxer.metadata, name, t.Value)
	}
}

// finishTags adds to the finished file what its muxer cannot write.
func (w *Writer) finishTags() error {
	m, quirks := &w.metadata, w.muxer.quirks
	if !m.usesTagLib {
		return nil
	}
	additions := taglib.Additions{Tags: m.tags, Pictures: m.late}
	if !quirks.HasVorbisComments {
		additions.Tags = m.tags.WithTotals()
	}
	if quirks.HasAtoms {
		additions.Tags, additions.Freeform = muxing.SplitAtoms(additions.Tags)
		additions.Tags = additions.Tags.Without(muxing.MuxerAtoms...)
	}
	return taglib.Write(w.File, quirks.Muxer, additions)
}

// addPictures leaves as many as it can to the muxer: TagLib must move all the sound to make room.
func (w *Writer) addPictures() (err error) {
	m, quirks := &w.metadata, w.muxer.quirks
	m.streamed = map[C.int]tags.Picture{}
	for i, p := range m.pictures {
		switch {
		case !quirks.HoldsPicture(p):
		case quirks.HasAttachments:
			err = w.addAttachment(p, p.AttachmentName(i))
		case quirks.MuxerTakes(p) && (m.late == nil || !m.usesTagLib): // so that they stay in order
			err = w.addPictureStream(p)
		default:
			m.late = append(m.late, p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) addAttachment(p tags.Picture, name string) error {
	out, err := w.muxer.addStream()
	if err != nil {
		return err
	}
	stored := out.st.codecpar
	stored.codec_type = C.AVMEDIA_TYPE_ATTACHMENT
	stored.extradata, stored.extradata_size = newExtradata(p.Data)
	setEntry(&out.st.metadata, "filename", name)
	setEntry(&out.st.metadata, "mimetype", p.MediaType)
	setEntry(&out.st.metadata, "title", p.Description)
	w.metadata.attached++
	return nil
}

// pictureCodecs has libavcodec's codec for each media type that some muxer takes.
var pictureCodecs = map[string]uint32{
	"image/jpeg": C.AV_CODEC_ID_MJPEG, "image/png": C.AV_CODEC_ID_PNG, "image/gif": C.AV_CODEC_ID_GIF,
	"image/bmp": C.AV_CODEC_ID_BMP, "image/tiff": C.AV_CODEC_ID_TIFF,
}

func (w *Writer) addPictureStream(p tags.Picture) error {
	out, err := w.muxer.addStream()
	if err != nil {
		return err
	}
	stored := out.st.codecpar
	stored.codec_type = C.AVMEDIA_TYPE_VIDEO
	stored.codec_id = pictureCodecs[p.MediaType]
	stored.width, stored.height = C.int(p.Width), C.int(p.Height)
	for _, st := range w.source.demuxer.all() { // FLAC states the depth of colour too
		if bytes.Equal(bytesAt(st.attached_pic.data, st.attached_pic.size), p.Data) {
			stored.format = st.codecpar.format
		}
	}
	out.st.disposition = C.AV_DISPOSITION_ATTACHED_PIC
	setEntry(&out.st.metadata, "title", p.Description)
	setEntry(&out.st.metadata, "comment", p.Kind.LibraryName())
	w.metadata.streamed[out.st.index] = p
	return nil
}

// writePictures follows the header.
func (w *Writer) writePictures() error {
	for index := range C.int(w.muxer.nb_streams) {
		picture, found := w.metadata.streamed[index]
		if !found {
			continue
		}
		p := newPacket(picture.Data)
		p.stream_index, p.pts, p.dts = index, 0, 0
		err := w.muxer.check(C.av_interleaved_write_frame(w.muxer.formatContext, p))
		freePacket(p)
		if err != nil {
			return err
		}
	}
	return nil
}

// addChapters takes the time of the input at which the output begins.
func (w *Writer) addChapters(origin time.Duration) error {
	d := w.source.demuxer
	if d.nb_chapters == 0 {
		return nil
	}
	if !w.sourceIsFilm() { // elsewhere they count from the first sample
		origin = 0
	}
	w.muxer.chapters = (**C.AVChapter)(C.av_calloc(C.size_t(d.nb_chapters), C.size_t(unsafe.Sizeof(d.chapters))))
	if w.muxer.chapters == nil {
		return errNoMemory
	}
	for i, old := range unsafe.Slice(d.chapters, d.nb_chapters) {
		c := (*C.AVChapter)(C.av_mallocz(C.sizeof_AVChapter))
		if c == nil {
			return errNoMemory
		}
		unsafe.Slice(w.muxer.chapters, d.nb_chapters)[i] = c
		w.muxer.nb_chapters++
		start := max(0, max(0, timeOf(old.start, old.time_base))-origin)
		end := max(start, max(0, timeOf(old.end, old.time_base))-origin)
		*c = C.AVChapter{id: C.int64_t(i + 1), time_base: nanoseconds, start: C.int64_t(start), end: C.int64_t(end)}
		if d.is("matroska") {
			c.id = old.id // tags may refer to it
		}
		if err := check(C.av_dict_copy(&c.metadata, old.metadata, 0)); err != nil {
			return err
		}
		if w.muxer.quirks.ChaptersAsTags {
			setEntry(&w.muxer.metadata, fmt.Sprintf("CHAPTER%03d", i), time.Time{}.Add(start).Format("15:04:05.000"))
			setEntry(&w.muxer.metadata, fmt.Sprintf("CHAPTER%03dNAME", i), entry(old.metadata, "title"))
		}
	}
	return nil
}

// lostMetadata names what the finished output lacks.
func (w *Writer) lostMetadata() (lost []string) {
	m := &w.metadata
	if len(m.tags)+len(m.pictures)+m.chapters == 0 {
		return nil
	}
	kept := w.keptInPipe()
	if w.File != nil {
		kept = w.readBack()
	}
	if kept.chapters < m.chapters {
		lost = append(lost, "chapters")
	}
	if max(len(kept.pictures), m.attached) < len(m.pictures) {
		lost = append(lost, "cover")
	}
	if names := m.tags.MissingIn(kept.tags); names != nil && len(kept.tags) == 0 {
		lost = append(lost, "tags")
	} else if names != nil {
		lost = append(lost, "tags ("+strings.Join(names, ", ")+")")
	}
	return lost
}

func (w *Writer) keptInPipe() (kept contents) {
	m, keeps := &w.metadata, w.muxer.quirks.InPipe
	kept.tags = m.tags
	if !keeps.AllTags {
		kept.tags = m.tags.WithTotals().Only(keeps.Tags...)
	}
	if keeps.Chapters || m.hasCues {
		kept.chapters = m.chapters
	}
	kept.pictures = make([]tags.Picture, len(m.streamed))
	return kept
}

// readBack returns nothing if the file cannot be read.
func (w *Writer) readBack() contents {
	info, err := w.File.Stat()
	if err != nil {
		return contents{}
	}
	d, err := openDemuxer(w.ctx, io.NewSectionReader(w.File, 0, info.Size()), w.Container.Extensions[0])
	if err != nil {
		return contents{}
	}
	defer d.close()
	if d.nb_streams == 0 {
		return contents{}
	}
	return readContents(nil, d, w.File, newStream(d.all()[0]), d.is("ogg"))
}
