package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/bwf"
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Writing says what to write.
type Writing struct {
	// File is empty, and open for reading too. Without one, the output goes to Pipe.
	File      *os.File
	Pipe      io.Writer
	Container *Container
	Codec     *Codec
	Bitrate   int // in kbit/s; 0 is the codec's default

	// Tracks are the new ones. If their decoders keep their packets, all streams are copied. If not, there is only one.
	Tracks []Track
	// Chosen says that the other audio tracks will not be missed.
	Chosen bool
	// Measured has the new tracks measured, for Figures. Broadcast makes WAV a BWF, which states those.
	Measured, Broadcast bool
	// Warn is told what is left out.
	Warn func(error)
}

// Track is a new track of sound.
type Track struct {
	// From decodes the track that it is made of, and is nil for sound that has no origin. All are of one file.
	From   *Decoder
	Format pcm.Format
	// Name is its title in a film, and Start the time of its first frame in the input.
	Name  string
	Start time.Duration
	// Loudness is for AC-3 to state, in LUFS. At 0, it states what the track's origin does.
	Loudness float64
}

type newTrack struct {
	Track
	encoder *encoder
	out     *outStream
}

// Writer writes a file with new tracks, and with what else it can keep of the file that they came from.
type Writer struct {
	Writing
	ctx    context.Context
	source *File // nil for sound that has no origin
	isFilm bool  // all streams are copied
	muxer  *muxer
	tracks []*newTrack
	copies map[*Stream]*outStream // nil for one that is left out

	metadata metadata
	// Matroska would keep what is lost, but not what is unkept.
	lost, unkept []string
}

// Create starts a writer, which must be closed before the decoders.
func Create(ctx context.Context, to Writing) (*Writer, error) {
	w := &Writer{Writing: to, ctx: ctx, copies: map[*Stream]*outStream{}}
	if len(to.Tracks) > 0 && to.Tracks[0].From != nil {
		w.source = to.Tracks[0].From.file
		w.isFilm = to.Tracks[0].From.Keep
	}
	if len(to.Tracks) != 1 && !w.isFilm {
		return nil, fmt.Errorf("it holds one track, not %d: write .mkv or .mp4", len(to.Tracks))
	}
	if err := w.open(); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

func (w *Writer) open() (err error) {
	for _, t := range w.Tracks {
		if err := w.addEncoder(t); err != nil {
			return err
		}
	}
	out := w.Pipe
	if w.File != nil {
		out = w.File
	}
	w.muxer, err = newMuxer(w.ctx, w.Container.quirks, out, w.Tracks[0].Format.Rate)
	if err != nil {
		return err
	}
	w.muxer.file = w.File

	origin := w.Tracks[0].Start
	if w.isFilm {
		origin, err = w.addFilm()
	} else {
		err = w.addTracks(origin)
	}
	if err != nil {
		return err
	}
	if err := w.addMetadata(origin); err != nil {
		return err
	}
	if err := w.muxer.writeHeader(); err != nil {
		return err
	}
	return w.writePictures()
}

func (w *Writer) addEncoder(t Track) error {
	levels := &StandardMixLevels
	if t.From != nil {
		levels = cmp.Or(t.From.MixLevels, levels)
	}
	encoder, err := newEncoder(w.Codec, t.Format, w.Bitrate, *levels)
	if err != nil {
		return err
	}
	w.tracks = append(w.tracks, &newTrack{Track: t, encoder: encoder})
	if w.Measured {
		return encoder.measure()
	}
	return nil
}

// Figures are those of one of the Tracks, once it is finished. They need Measured.
func (w *Writer) Figures(track int) delivery.Figures {
	return w.tracks[track].encoder.monitor.meter.Figures()
}

// addTracks adds the new tracks. The default one is that of the input's default track, or else the first.
// The origin is the time of the input at which the output begins.
func (w *Writer) addTracks(origin time.Duration) error {
	wasDefault := func(t *newTrack) bool {
		return t.From != nil && t.From.stream.st.disposition&C.AV_DISPOSITION_DEFAULT != 0
	}
	defaultTrack := w.tracks[max(0, slices.IndexFunc(w.tracks, wasDefault))]
	for _, t := range w.tracks {
		var err error
		t.out, err = t.encoder.addTo(w.muxer)
		if err != nil {
			return err
		}
		t.out.shift = t.Start - origin
		st := t.out.st
		if t.From != nil && w.muxer.quirks.DescribesTracks {
			st.disposition = t.From.stream.st.disposition &^ C.AV_DISPOSITION_DEFAULT
			setEntry(&st.metadata, "language", t.From.stream.language())
		}
		if t == defaultTrack {
			st.disposition |= C.AV_DISPOSITION_DEFAULT
		}
		if w.isFilm {
			w.setTitle(t.out, t.Name)
		}
		w.setDelay(t.out, t.Format.Duration(int64(t.encoder.context.initial_padding)))
		switch {
		case !w.Codec.StatesLoudness():
		case t.Loudness != 0:
			t.encoder.setDialogueLevel(es.DialogueLevelOf(t.Loudness))
		case t.From != nil:
			t.followDialogueLevel()
		}
	}
	return nil
}

// followDialogueLevel carries dialnorm over, frame by frame.
func (t *newTrack) followDialogueLevel() {
	var start time.Duration
	if t.From.Keep {
		start = t.Start
	}
	next := 0
	t.encoder.beforeFrame = func(middle int64) {
		levels := t.From.dialogue
		for next < len(levels) && (next == 0 || levels[next].from <= start+t.Format.Duration(middle)) {
			t.encoder.setDialogueLevel(levels[next].level)
			next++
		}
	}
}

// Write takes whole frames of one of the Tracks, by its index.
func (w *Writer) Write(track int, samples []byte) error {
	if err := w.tracks[track].encoder.write(samples); err != nil || w.isFilm {
		return err
	}
	return w.muxer.refusal // which can be of no other stream
}

// Finish completes the file, and names what it lacks.
func (w *Writer) Finish() error {
	if err := w.finishStreams(); err != nil {
		return err
	}
	for _, t := range w.tracks {
		if w.muxer.refused(t.out) > 0 {
			return w.muxer.refusal
		}
	}
	if err := w.muxer.writeTrailer(); err != nil || w.source == nil {
		return err
	}
	if err := w.finishTags(); err != nil {
		return err
	}
	w.warnOfRefusals()
	w.warnOfLosses()
	return nil
}

func (w *Writer) finishStreams() error {
	if err := w.Copy(); err != nil {
		return err
	}
	for _, t := range w.tracks {
		if err := t.encoder.finish(); err != nil {
			return err
		}
	}
	for _, out := range w.copies {
		if out == nil || out.recoder == nil {
			continue
		}
		if err := out.recoder.finish(); err != nil {
			return err
		}
	}
	return w.muxer.drain()
}

// Salvage makes what is in File playable after a write has failed, as on a full disk. It needs no more room, and adds no tags.
func (w *Writer) Salvage() error {
	quirks := w.muxer.quirks
	if w.File == nil || quirks.NeedsFile {
		return errors.New("it cannot be played without its end")
	}
	if !quirks.HasRIFFChunks {
		return w.muxer.patchFile()
	}
	info, err := w.File.Stat()
	if err != nil {
		return err
	}
	var end int64
	w.muxer.patches = append(w.muxer.patches, func(header []byte) (err error) {
		end, err = bwf.EndAt(header, info.Size(), w.Tracks[0].Format.FrameBytes())
		return err
	})
	if err := w.muxer.patchFile(); err != nil {
		return err
	}
	return w.File.Truncate(end)
}

func (w *Writer) warnOfLosses() {
	list := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")
	}
	lost, unkept := slices.Concat(w.lost, w.lostMetadata()), w.unkept
	if w.isFilm {
		unkept = append(unkept, w.unreadStructure()...)
	} else {
		lost = append(lost, w.lostStreams()...)
	}
	if w.Container == Matroska {
		lost, unkept = nil, append(unkept, lost...)
	}
	if len(lost) > 0 {
		w.Warn(fmt.Errorf("%s leaves out its %s, which a .mkv file would keep", cmp.Or(w.Container.Film, w.Codec.Title), list(lost)))
	}
	if len(unkept) > 0 {
		w.Warn(fmt.Errorf("the output leaves out its %s", list(unkept)))
	}
}

// lostStreams lists what a file of one track cannot keep.
func (w *Writer) lostStreams() (lost []string) {
	kinds := map[int32]string{C.AVMEDIA_TYPE_VIDEO: "video", C.AVMEDIA_TYPE_SUBTITLE: "subtitles", C.AVMEDIA_TYPE_ATTACHMENT: "attachments"}
	for _, s := range w.source.Streams {
		if !s.isAudio() {
			lost = append(lost, cmp.Or(kinds[s.kind()], "data"))
		} else if s != w.Tracks[0].From.stream && !w.Chosen && s.channels() > 0 {
			lost = append(lost, "other audio tracks")
		}
	}
	return lost
}

// Close lets go of the codecs and the muxer.
func (w *Writer) Close() {
	for _, out := range w.copies {
		if out != nil && out.recoder != nil {
			out.recoder.close()
		}
	}
	for _, t := range w.tracks {
		t.encoder.close()
	}
	if w.muxer != nil {
		w.muxer.close()
	}
}
