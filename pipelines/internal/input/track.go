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
	// Track is the number of an audio track, from 1, or its language. If it is empty, that is the default track.
	Track string
	// Layout, unless empty, overrides what the file says of the channels: a name such as 5.1, or a list such as FL,FC,FR.
	Layout string
	// KeepPackets holds on to the packets of all streams, for a writer to copy.
	KeepPackets bool
}

// Check returns an error if no file could satisfy the selection.
func (s Selection) Check() error {
	_, err := s.reading()
	return err
}

func (s Selection) reading() (av.Reading, error) {
	reading := av.Reading{Keep: s.KeepPackets}
	if s.Layout != "" {
		channels, err := av.ParseChannels(s.Layout)
		if err != nil {
			return reading, fmt.Errorf("input-layout: %w", err)
		}
		reading.Channels = &channels
	}
	return reading, nil
}

// Track is the audio stream of a file that a job works on.
type Track struct {
	File    *av.File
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

// Decode decodes a track's first chunk. It takes ownership of the file. The result must be closed.
func Decode(file *av.File, selection Selection, warn func(error)) (*Track, error) {
	t := &Track{File: file}
	if err := t.start(selection, warn); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

func (t *Track) start(selection Selection, warn func(error)) error {
	reading, err := selection.reading()
	if err != nil {
		return err
	}
	reading.Warn = warn
	stream, err := t.File.Choose(selection.Track)
	if err != nil {
		return err
	}
	t.Decoder, err = t.File.Decode(stream, reading)
	if err != nil {
		return err
	}
	t.First, err = t.Decoder.Next()
	if err != nil {
		return err
	}
	t.First.Data = slices.Clone(t.First.Data)
	t.queued = []av.Chunk{t.First}
	return nil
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
	for ctx.Err() == nil {
		chunk, err := t.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := use(chunk); err != nil {
			return err
		}
	}
	return ctx.Err()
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
func (t *Track) Close() {
	if t.Decoder != nil {
		t.Decoder.Close()
	}
	t.File.Close()
}
