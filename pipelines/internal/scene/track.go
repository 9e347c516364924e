package scene

import (
	"context"
	"errors"
	"io"

	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// fileTrack decodes one of a scene's files at the scene's rate, however many sources play from it.
type fileTrack struct {
	path  string
	track *input.Track
	feed  *stage.Feed
	ended bool
	queue planeQueue
}

// fill decodes until there are so many frames, or the file ends.
func (f *fileTrack) fill(ctx context.Context, frames int) error {
	for !f.ended && f.queue.frames() < frames {
		chunk, err := f.track.Next()
		f.ended = errors.Is(err, io.EOF)
		if f.ended {
			err = f.feed.Finish(ctx)
		} else if err == nil {
			err = f.feed.Send(chunk)
		}
		if err != nil {
			return fileerr.About(f.path, err)
		}
	}
	return nil
}

func (f *fileTrack) close() {
	if f.feed != nil {
		f.feed.Close()
	}
	f.track.Close()
}

// planeQueue is a stage.Stage that keeps what it is given, with a plane for each channel.
type planeQueue struct {
	format         pcm.Format
	planes, pushed [][]float32
}

func (q *planeQueue) SetFormat(format pcm.Format) error {
	if format.Channels != len(q.planes) {
		return errors.New("its number of channels changes")
	}
	q.format = format
	return nil
}

func (q *planeQueue) Push(data []byte) error {
	q.pushed = q.format.Deinterleave(q.pushed, data)
	for channel, plane := range q.pushed {
		q.planes[channel] = append(q.planes[channel], plane...)
	}
	return nil
}

func (*planeQueue) Finish(context.Context) error { return nil }
func (*planeQueue) Close()                       {}

func (q *planeQueue) frames() int { return len(q.planes[0]) }

// drop removes the first frames, or all if there are fewer.
func (q *planeQueue) drop(frames int) {
	for channel, plane := range q.planes {
		kept := copy(plane, plane[min(frames, len(plane)):])
		q.planes[channel] = plane[:kept]
	}
}
