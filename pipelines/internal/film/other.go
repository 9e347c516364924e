package film

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
	"github.com/gst-soundstage/soundstage/pipelines/internal/source"
	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// fromOther copies the streams of any file that GStreamer can take apart.
type fromOther struct {
	file   *source.File
	copier *source.Copier
	warn   func(error)
	made   matroska.Head
	tracks map[*source.Stream]*copiedTrack // nil for one that is left out
	early  []source.Packet
	moved  time.Duration
}

type copiedTrack struct {
	number     uint64
	delay, due time.Duration
}

func openOther(ctx context.Context, file *source.File, track Track, warn func(error)) (original, error) {
	copier, err := file.Copy()
	if err != nil {
		return nil, err
	}
	o := &fromOther{file: file, copier: copier, warn: warn, tracks: map[*source.Stream]*copiedTrack{}}
	if err = o.readAhead(ctx); err == nil {
		err = o.describe(ctx, track)
	}
	if err != nil {
		o.close()
	}
	return o, err
}

func (o *fromOther) read(ctx context.Context) (source.Packet, error) {
	for {
		p, err := o.copier.Next(ctx)
		// The headers of these codecs are in their caps too, and so go in the track's entry.
		if err != nil || len(p.Data) > 0 && (!p.Header || !p.Caps.Fits("audio/x-flac; audio/x-vorbis; audio/x-opus; audio/x-speex; video/x-theora")) {
			return p, err
		}
	}
}

// readAhead goes far enough to see each stream's format, and its earliest picture.
func (o *fromOther) readAhead(ctx context.Context) error {
	const reordered, most = 17, 64 << 20
	counts := map[*source.Stream]int{}
	wanting := func(s *source.Stream) bool {
		return s.IsVideo() && counts[s] < reordered || s.IsAudio() && counts[s] == 0
	}
	for size := 0; size < most && slices.ContainsFunc(o.file.Streams, wanting); {
		p, err := o.read(ctx)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		o.early, size = append(o.early, p), size+len(p.Data)
		counts[p.Stream]++
	}
	return nil
}

// begins is the earliest time of a stream, or else the fallback.
func (o *fromOther) begins(s *source.Stream, fallback time.Duration) time.Duration {
	for _, p := range o.early {
		if p.Stream == s && p.Time != graph.NoTime {
			fallback = min(fallback, p.Time)
		}
	}
	return fallback
}

func (o *fromOther) describe(ctx context.Context, track Track) error {
	earliest := track.Start
	for _, s := range o.file.Streams {
		if s.IsVideo() {
			earliest = o.begins(s, earliest)
		} else if s.IsAudio() {
			earliest = min(earliest, max(0, o.begins(s, earliest)))
		}
	}
	o.moved = -earliest
	o.made.SetTags(o.file.FilmTags(track.From))
	o.made.SetChapters(o.file.Chapters, o.moved)
	if o.file.HasChapters && o.file.Chapters == nil {
		o.warn(errors.New("its chapters are left out"))
	}
	if o.file.Unread != nil {
		o.warn(fmt.Errorf("a track is left out, as %w", o.file.Unread))
	}
	for _, s := range o.file.Streams {
		if o.file.HoldsChapters(s) {
			continue
		}
		first := graph.Packet{Caps: s.Caps, Data: []byte(" ")}
		if i := slices.IndexFunc(o.early, func(p source.Packet) bool { return p.Stream == s }); i >= 0 {
			first = o.early[i].Packet
		}
		if first.Caps.Name() == "text/x-raw" {
			first.Caps = graph.NewCaps("text/x-raw, format=utf8")
		}
		entry, err := entryFor(ctx, first)
		if errors.Is(err, errUnknownCodec) {
			o.leaveOut(s, err)
			continue
		} else if err != nil {
			return err
		}
		o.add(s, entry)
	}
	return ctx.Err()
}

func (o *fromOther) leaveOut(s *source.Stream, why error) {
	o.tracks[s] = nil
	o.warn(fmt.Errorf("a track of %s is left out: %w", s.Caps.Name(), why))
}

func (o *fromOther) add(s *source.Stream, entry matroska.Element) {
	t := &copiedTrack{number: uint64(len(o.made.Tracks) + 1)}
	// Sound before the film begins is an encoder's delay.
	if early := -o.begins(s, -o.moved) - o.moved; s.IsAudio() {
		t.delay = max(time.Duration(entry.Child(matroska.CodecDelay).Uint()), early)
	}
	if t.delay > 0 {
		entry = entry.With(matroska.Uint(matroska.CodecDelay, uint64(t.delay)))
	}
	if o.file.AV1Setup != nil && s.Caps.Name() == "video/x-av1" {
		entry = entry.With(matroska.Element{ID: matroska.CodecPrivate, Data: o.file.AV1Setup})
	}
	if title := s.Tags.Get("TITLE"); title != "" && o.file.HasVideo() {
		entry = entry.With(matroska.Text(matroska.TrackName, title))
	}
	if s.Rotated {
		o.warn(errors.New("the note that its picture is to be rotated is left out"))
	}
	o.tracks[s] = t
	o.made.Tracks = append(o.made.Tracks, entry.With(o.entry(s).Child(matroska.Language),
		matroska.Uint(matroska.TrackNumber, t.number), defaultFlag(s.IsVideo())))
}

func (o *fromOther) head() *matroska.Head { return &o.made }
func (o *fromOther) shift() time.Duration { return o.moved }
func (o *fromOther) close()               { o.copier.Close() }

func (o *fromOther) entry(s *source.Stream) matroska.Element {
	return matroska.Element{}.With(matroska.Text(matroska.Language, tags.Language(cmp.Or(s.Language, "und"))))
}

func (o *fromOther) next(ctx context.Context) (matroska.Block, time.Duration, error) {
	for {
		var p source.Packet
		var err error
		if len(o.early) > 0 {
			p, o.early[0], o.early = o.early[0], p, o.early[1:]
		} else if p, err = o.read(ctx); err != nil {
			return matroska.Block{}, 0, err
		}
		p.Duration = max(0, p.Duration)
		switch t, known := o.tracks[p.Stream]; {
		case o.file.HoldsChapters(p.Stream):
		case !known:
			o.leaveOut(p.Stream, errors.New("it begins in the middle"))
		case t != nil:
			return o.block(t, p), p.Duration, nil
		}
	}
}

func (o *fromOther) block(t *copiedTrack, p source.Packet) matroska.Block {
	b := matroska.Block{Track: t.number, Time: t.due, Key: !p.Delta || !p.Stream.IsVideo(), Data: p.Data}
	if p.Time != graph.NoTime {
		b.Time = max(0, p.Time+o.moved+t.delay)
	}
	if t.due = b.Time + p.Duration; !p.Stream.IsVideo() && !p.Stream.IsAudio() {
		b.Data, b.Notes = text(p), []matroska.Element{matroska.Uint(matroska.BlockDuration, uint64(p.Duration/o.made.Scale()))}
	}
	return b
}

// text is a subtitle as Matroska stores it.
func text(p source.Packet) []byte {
	if p.Caps.Name() != "text/x-raw" {
		return p.Data
	}
	words := strings.TrimRight(string(p.Data), "\x00")
	if graph.Field[string](p.Caps, "format") == "pango-markup" {
		words = html.UnescapeString(words)
	}
	return []byte(words)
}
