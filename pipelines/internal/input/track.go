package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
)

// Selection says which of a file's tracks to decode, and how.
type Selection struct {
	// Track is the number of an audio track from 1, its language, a list of those, or "all". If it is empty, that is the default track.
	Track string
	// Layout, unless empty, overrides what the file says of the channels: a name such as 5.1, or a list such as FL,FC,FR.
	Layout string
	// Channel is "left" or "right" for that one of two as mono, "both", or empty to go by the file's flag for dual mono.
	Channel string
	// Stems takes channels for which the file names no positions as they are, and not as the usual layout for their number.
	Stems bool
	// KeepPackets holds on to the packets of all streams, for a writer to copy.
	KeepPackets bool
}

// Check returns an error if no file could satisfy the selection.
func (s Selection) Check() error {
	_, err := s.reading()
	return err
}

func (s Selection) reading() (av.Reading, error) {
	reading := av.Reading{Channel: s.Channel, Stems: s.Stems, Keep: s.KeepPackets}
	if s.Layout != "" {
		channels, err := av.ParseChannels(s.Layout)
		if err != nil {
			return reading, fmt.Errorf("input-layout: %w", err)
		}
		reading.Channels = &channels
	}
	return reading, av.CheckChannel(s.Channel)
}

// Track is the audio stream of a file that a job works on.
type Track struct {
	File    *av.File
	Stream  *av.Stream
	Decoder *av.Decoder
	// First is the first chunk, which shows the format and the start time. Next gives it too.
	First av.Chunk

	queued []av.Chunk // decoded, but not yet given
	ended  bool       // the decoder has no more
}

// OpenTrack is Open and then Decode.
func OpenTrack(ctx context.Context, path string, selection Selection, warn func(error)) (*Track, error) {
	file, err := Open(ctx, path)
	if err != nil {
		return nil, err
	}
	return Decode(file, selection, warn)
}

// Decode is DecodeAll for a job that takes one track.
func Decode(file *av.File, selection Selection, warn func(error)) (*Track, error) {
	tracks, err := DecodeAll(file, selection, warn)
	if err != nil {
		return nil, err
	}
	if len(tracks) > 1 {
		tracks.Close()
		return nil, fmt.Errorf("--track names %d of its tracks, and this job takes one", len(tracks))
	}
	return tracks[0], nil
}

// Next returns the next chunk, which is valid until the one after it, or io.EOF.
func (t *Track) Next() (av.Chunk, error) {
	switch {
	case len(t.queued) > 0:
		chunk := t.queued[0]
		t.queued[0] = av.Chunk{} // lets go of its samples
		t.queued = t.queued[1:]
		return chunk, nil
	case t.ended:
		return av.Chunk{}, io.EOF
	}
	return t.Decoder.Next()
}

// Each calls use for each chunk that is left, until an error.
func (t *Track) Each(ctx context.Context, use func(av.Chunk) error) error {
	return Tracks{t}.Each(ctx, func(_ int, chunk av.Chunk) error { return use(chunk) }, func(int) error { return nil })
}

// Peek returns the next chunks, to at least that length, and leaves them for Next. It returns
// less at the end of the track, and where the kept packets of a film would fill the memory.
func (t *Track) Peek(length time.Duration) ([]av.Chunk, error) {
	for have := Length(t.queued); have < length && !t.ended; {
		chunk, err := t.Decoder.Next()
		t.ended = errors.Is(err, io.EOF)
		if err != nil && !t.ended {
			return nil, err
		}
		if t.ended || len(chunk.Data) == 0 {
			break
		}
		chunk.Data = slices.Clone(chunk.Data)
		t.queued = append(t.queued, chunk)
		have += chunk.Lasts()
	}
	return slices.Clone(t.queued), nil
}

// Length is how long some chunks play.
func Length(chunks []av.Chunk) (length time.Duration) {
	for _, chunk := range chunks {
		length += chunk.Lasts()
	}
	return length
}

// Close lets go of the decoder and the file.
func (t *Track) Close() { Tracks{t}.Close() }
