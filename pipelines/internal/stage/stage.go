// Package stage runs a job's signal processing, be it GStreamer elements or a processor of core, and feeds it decoded sound.
package stage

import (
	"context"

	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Stage is the signal processing of a job. It works on the caller's goroutine.
// One that has an Output gives it as many frames in all as it gets, without latency before them.
type Stage interface {
	// SetFormat announces the format of the data from now on. The rate never changes, and the format may be the one before.
	SetFormat(pcm.Format) error
	// Push takes whole interleaved frames, which are valid during the call only.
	Push(data []byte) error
	// Finish brings out the frames that are still held.
	Finish(context.Context) error
	Close()
}

// Output takes whole interleaved frames from a stage, which are valid during the call only.
type Output func(format pcm.Format, data []byte) error
