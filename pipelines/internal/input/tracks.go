package input

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
)

// Tracks are audio streams of one file that are decoded side by side.
type Tracks []*Track

// DecodeAll decodes the first chunk of each track that is selected. It takes ownership of the file. The result must be closed.
func DecodeAll(file *av.File, selection Selection, warn func(error)) (Tracks, error) {
	streams, err := file.ChooseAll(selection.Track)
	if err != nil {
		file.Close()
		return nil, err
	}
	return decodeStreams(file, streams, selection, warn)
}

// PeekFile opens a file by itself, and returns about that much from the start of one of the selected tracks. It gives no warnings.
func PeekFile(ctx context.Context, path string, selection Selection, index int, length time.Duration) ([]av.Chunk, error) {
	file, err := Open(ctx, path)
	if err != nil {
		return nil, err
	}
	track, err := DecodeOne(file, selection, index)
	if err != nil {
		return nil, err
	}
	defer track.Close()
	return track.Peek(length)
}

// DecodeOne is DecodeAll for one of the selected tracks, of a file that is read once more. It gives no warnings.
func DecodeOne(file *av.File, selection Selection, index int) (*Track, error) {
	streams, err := file.ChooseAll(selection.Track)
	if err == nil && index >= len(streams) {
		err = errors.New("it has changed while it was read")
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	tracks, err := decodeStreams(file, streams[index:index+1], selection, func(error) {})
	if err != nil {
		return nil, err
	}
	return tracks[0], nil
}

func decodeStreams(file *av.File, streams []*av.Stream, selection Selection, warn func(error)) (Tracks, error) {
	var tracks Tracks
	for _, stream := range streams {
		tracks = append(tracks, &Track{File: file, Stream: stream})
	}
	if err := tracks.start(selection, warn); err != nil {
		tracks.Close()
		return nil, err
	}
	return tracks, nil
}

// start makes all decoders before any reads, so that none misses a packet.
func (tracks Tracks) start(selection Selection, warn func(error)) error {
	reading, err := selection.reading()
	if err != nil {
		return err
	}
	reading.Warn = warn
	for _, t := range tracks {
		t.Decoder, err = t.File.Decode(t.Stream, reading)
		if err != nil {
			return err
		}
	}
	for _, t := range tracks {
		t.First, err = t.Decoder.Next()
		if err != nil {
			return err
		}
		t.First.Data = slices.Clone(t.First.Data)
		t.queued = []av.Chunk{t.First}
	}
	return nil
}

// Each calls use for each chunk that is left, in the order of the file, and end after the last chunk of each track. It stops at an error.
func (tracks Tracks) Each(ctx context.Context, use func(index int, chunk av.Chunk) error, end func(index int) error) error {
	done := make([]bool, len(tracks))
	for slices.Contains(done, false) && ctx.Err() == nil {
		index := tracks.due(done)
		chunk, err := tracks[index].Next()
		switch {
		case errors.Is(err, io.EOF):
			done[index] = true
			err = end(index)
		case err == nil:
			err = use(index, chunk)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// due returns the track to read next: one that needs no decoding, or else the one that is furthest behind.
func (tracks Tracks) due(done []bool) int {
	furthestBehind := tracks[0].File.Due()
	due := slices.Index(done, false)
	for i, t := range tracks {
		switch {
		case done[i]:
		case len(t.queued) > 0 || t.ended:
			return i
		case t.Decoder == furthestBehind:
			due = i
		}
	}
	return due
}

// Close lets go of the decoders and the file.
func (tracks Tracks) Close() {
	for _, t := range tracks {
		if t.Decoder != nil {
			t.Decoder.Close()
		}
	}
	tracks[0].File.Close()
}
