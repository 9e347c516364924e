// Package source finds out what a file holds, and decodes or copies its streams.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/container"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// File is a file with sound in it.
type File struct {
	container.Facts
	Path        string
	Streams     []*Stream // in the file's order
	HasChapters bool
	// Unread is about a stream that GStreamer could not even name, or nil.
	Unread error

	size     int64
	splitter string
	global   tags.Tags
}

// Stream is one of a file's tracks.
type Stream struct {
	Caps     *graph.Caps
	Number   uint64 // in Matroska and MP4, that of the track
	Language string // as the file has it, or in two letters
	Default  bool
	Rotated  bool
	Tags     tags.Tags

	id   string
	mask string // FLAC's channel mask
}

// IsAudio tells sound from the rest.
func (s *Stream) IsAudio() bool { return strings.HasPrefix(s.Caps.Name(), "audio/") }

// IsVideo tells pictures from the rest.
func (s *Stream) IsVideo() bool {
	return strings.HasPrefix(s.Caps.Name(), "video/") || strings.HasPrefix(s.Caps.Name(), "image/")
}

// rank puts pictures before sound, and sound before the rest.
func (s *Stream) rank() int { return slices.Index([]bool{s.IsVideo(), s.IsAudio(), true}, true) }

// seekingDecoders must read the file by themselves. Inside decodebin, sfdec now and then never starts.
var seekingDecoders = []decoderFor{
	{"audio/x-w64; audio/x-ircam; audio/x-nist; audio/x-paris; audio/x-sds; audio/x-svx; audio/x-xi", "sfdec"},
	{"audio/x-musepack", "musepackdec"},
}

// Open surveys a file.
func Open(ctx context.Context, path string) (*File, error) {
	f := &File{Path: path, splitter: "parsebin"}
	if err := cmp.Or(graph.Init(), f.inspect()); err != nil {
		return nil, err
	}
	err := f.survey(ctx)
	for _, decoder := range seekingDecoders {
		if err == nil && len(f.Streams) == 1 && f.Streams[0].Caps.Fits(decoder.caps) {
			f.Streams, f.splitter = nil, decoder.element
			err = f.survey(ctx)
		}
	}
	switch {
	case err != nil && f.CutShort:
		return nil, fmt.Errorf("it is cut short: %w", err)
	case err != nil:
		return nil, err
	case len(f.Audio()) == 0:
		return nil, cmp.Or(f.Unread, errors.New("it has no audio"))
	}
	if f.HasChapters = f.HasChapters || f.Chapters != nil; f.Matroska != nil {
		f.describeMatroska()
	}
	return f, nil
}

func (f *File) inspect() error {
	file, err := os.OpenFile(f.Path, os.O_RDONLY|syscall.O_NONBLOCK, 0) // or a pipe would wait for a writer
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return syscall.EISDIR
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case info.Size() == 0:
		return errors.New("it is empty")
	}
	f.size, f.Facts = info.Size(), container.Inspect(file, info.Size())
	if f.IsText { // GStreamer would follow a playlist onto the network
		return errors.New("it is text, not audio")
	}
	return nil
}

// streamID is the same in every reading of a file. The part of GStreamer's that names the file may not be.
func streamID(pad *gst.Pad) string {
	_, id, _ := strings.Cut(pad.GetStreamID(), "/")
	return id
}

// sighting is something that a stream has shown.
type sighting struct {
	stream *Stream
	event  *gst.Event
	added  bool // with neither, it is data
}

// survey reads until every stream of sound or pictures has begun.
func (f *File) survey(ctx context.Context) error {
	var r reading[sighting]
	err := r.start(f, f.splitter, func(pad *gst.Pad) error {
		s := &Stream{Caps: graph.CapsOf(pad), id: streamID(pad)}
		number, _, _ := strings.Cut(s.id, ":")
		s.Number, _ = strconv.ParseUint(number, 10, 64) // other formats have none
		r.send(sighting{stream: s, added: true})
		_, err := r.Branch(pad, graph.Tap{
			Event: func(event *gst.Event) { r.send(sighting{stream: s, event: graph.Keep(event)}) },
			Packet: func(p graph.Packet) error {
				if !p.Header {
					r.send(sighting{stream: s})
				}
				return nil
			},
		})
		return err
	})
	if err != nil {
		return err
	}
	defer r.Close()
	const least, patience = 8, 2000 // packets, for a stream that begins late
	awaited := map[*Stream]bool{}
	for packets := 0; packets < least || (len(awaited) > 0 || len(f.Audio()) == 0) && packets < patience; {
		seen, err := r.next(ctx)
		if err != nil && (packets == 0 || ctx.Err() != nil) {
			return err
		} else if err != nil {
			break // decoding will get as far as it can
		}
		switch s := seen.stream; {
		case seen.added:
			if f.Streams = append(f.Streams, s); s.IsAudio() || s.IsVideo() {
				awaited[s] = true
			}
		case seen.event != nil && seen.event.Type() != gst.EventTypeEOS:
			f.note(s, seen.event)
		default:
			delete(awaited, s)
			packets++
		}
	}
	slices.SortFunc(f.Streams, func(a, b *Stream) int { return cmp.Or(cmp.Compare(len(a.id), len(b.id)), cmp.Compare(a.id, b.id)) })
	slices.SortStableFunc(f.Streams, func(a, b *Stream) int {
		if f.Matroska != nil {
			return cmp.Compare(a.Number, b.Number)
		}
		return cmp.Compare(a.rank(), b.rank())
	})
	if f.splitter == "sfdec" && len(f.Streams) == 1 { // it pads its last buffer
		f.Frames = pcm.FormatOf(f.Streams[0].Caps).Frames(r.Duration())
	}
	_ = r.Poll() // an error further on is for the decoder to report
	f.Unread = r.Missing()
	return nil
}

func (f *File) stream(id string) *Stream {
	if i := slices.IndexFunc(f.Streams, func(s *Stream) bool { return s.id == id }); i >= 0 {
		return f.Streams[i]
	}
	return nil
}

func (f *File) note(s *Stream, event *gst.Event) {
	defer runtime.KeepAlive(event)
	switch event.Type() {
	case gst.EventTypeStreamStart:
		s.Default = event.ParseStreamFlags()&gst.StreamFlagUnselect == 0
	case gst.EventTypeCaps:
		s.Caps = &graph.Caps{Caps: event.ParseCaps()}
	case gst.EventTypeTOC:
		f.HasChapters = true
	case gst.EventTypeTag:
		list := event.ParseTag()
		if list.GetScope() == gst.TagScopeGlobal {
			f.global = f.global.Or(tags.FromList(list))
			return
		}
		s.Tags = s.Tags.Or(tags.FromList(list))
		if code, ok := list.GetStringIndex(gst.TagLanguageCode, 0); ok && code != "und" {
			s.Language = code
		}
		if turn, ok := list.GetStringIndex(gst.TagImageOrientation, 0); ok {
			s.Rotated = turn != "rotate-0"
		}
		for i := range list.GetTagSize(string(gst.TagExtendedComment)) {
			comment, _ := list.GetStringIndex(gst.TagExtendedComment, uint(i))
			if mask, found := strings.CutPrefix(strings.ToUpper(comment), pcm.MaskTag+"="); found {
				s.mask = mask
			}
		}
	}
}

// describeMatroska corrects the survey from the file's own head.
func (f *File) describeMatroska() {
	f.global, f.HasChapters = tags.Tags{}, f.Matroska.HasChapters()
	for _, s := range f.Streams {
		track := f.Matroska.Track(s.Number)
		s.Default = track.Child(matroska.FlagDefault).ID == 0 || track.Child(matroska.FlagDefault).Uint() == 1
		s.Language, s.Tags = cmp.Or(track.Child(matroska.Language).Text(), s.Language), tags.Tags{}
	}
}

// Audio lists the streams of sound.
func (f *File) Audio() []*Stream {
	return slices.DeleteFunc(slices.Clone(f.Streams), func(s *Stream) bool { return !s.IsAudio() })
}

// HasVideo tells a film from a song.
func (f *File) HasVideo() bool { return slices.ContainsFunc(f.Streams, (*Stream).IsVideo) }

// TagsOf returns the tags for a file that is made of one stream.
func (f *File) TagsOf(s *Stream) tags.Tags { return f.Tags.Or(f.global).Or(s.Tags) }

// FilmTags returns the tags for a file that has all streams. Without pictures, they are those of the main one.
func (f *File) FilmTags(main *Stream) tags.Tags {
	if f.HasVideo() {
		return f.Tags.Or(f.global)
	}
	return f.TagsOf(main)
}

// HoldsChapters reports whether a stream is no subtitle, but the titles of the chapters.
func (f *File) HoldsChapters(s *Stream) bool {
	return f.ChapterTrack != 0 && s.Number == f.ChapterTrack
}

// Choose finds a track by its number among the audio tracks, from 1, or by its
// language. Where that leaves a choice, it takes the default track, or else the first.
func (f *File) Choose(track string) (*Stream, error) {
	var fitting []*Stream
	var listed []string
	for i, s := range f.Audio() {
		if track == "" || track == strconv.Itoa(i+1) || s.Language != "" && tags.Language(track) == tags.Language(s.Language) {
			fitting = append(fitting, s)
		}
		listed = append(listed, strings.TrimSuffix(fmt.Sprintf("%d (%s)", i+1, s.Language), " ()"))
	}
	if fitting == nil {
		return nil, fmt.Errorf("it has no audio track %q, only %s", track, strings.Join(listed, ", "))
	}
	return fitting[max(0, slices.IndexFunc(fitting, func(s *Stream) bool { return s.Default }))], nil
}
