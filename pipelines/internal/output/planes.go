package output

import (
	"context"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// WritePlanes writes a WAV file in floating point. Two channels are stereo, and more have no positions.
func WritePlanes(ctx context.Context, path string, policy Policy, planes [][]float32, rate int) error {
	destination, err := Open(ctx, path, policy)
	if err != nil {
		return err
	}
	defer destination.Discard()
	layout := core.Layout{Channels: len(planes)}
	if len(planes) == core.Stereo.Channels {
		layout = core.Stereo
	}
	track := av.Track{Format: pcm.Format{Sample: pcm.F32, Rate: rate, Layout: layout}}
	writing := av.Writing{Container: av.Wave, Codec: av.WAV, Tracks: []av.Track{track}}
	writing.File, writing.Pipe = destination.Writer()
	writer, err := av.Create(ctx, writing)
	if err != nil {
		return err
	}
	defer writer.Close()
	if err := writer.Write(0, pcm.Interleave(planes)); err != nil {
		return err
	}
	if err := writer.Finish(); err != nil {
		return err
	}
	return destination.Commit()
}
