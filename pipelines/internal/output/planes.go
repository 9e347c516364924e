package output

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// WritePlanes writes a WAV file in floating point. Two channels are stereo, and more have no positions.
func WritePlanes(ctx context.Context, path string, policy Policy, planes [][]float32, rate int) error {
	layout := core.Layout{Channels: len(planes)}
	if len(planes) == core.Stereo.Channels {
		layout = core.Stereo
	}
	format := pcm.Format{Sample: pcm.F32, Rate: rate, Layout: layout}
	return WriteWave(ctx, path, policy, format, func(write func([]byte) error) error { return write(pcm.Interleave(planes)) })
}

// CheckWaveName refuses the name of a file that would not be taken for WAV.
func CheckWaveName(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".wav" && extension != "" {
		return fmt.Errorf("it is written as .wav, not %s", extension)
	}
	return nil
}

// WriteWave writes a WAV file of the frames that a function produces.
func WriteWave(ctx context.Context, path string, policy Policy, format pcm.Format, produce func(write func([]byte) error) error) error {
	destination, err := Open(ctx, path, policy)
	if err != nil {
		return err
	}
	defer destination.Discard()
	writing := av.Writing{Container: av.Wave, Codec: av.WAV, Tracks: []av.Track{{Format: format}}}
	writing.File, writing.Pipe = destination.Writer()
	writer, err := av.Create(ctx, writing)
	if err != nil {
		return err
	}
	defer writer.Close()
	if err := produce(func(frames []byte) error { return writer.Write(0, frames) }); err != nil {
		return err
	}
	if err := writer.Finish(); err != nil {
		return err
	}
	return destination.Commit()
}
