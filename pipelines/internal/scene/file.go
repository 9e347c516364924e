package scene

import (
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
)

// OpenAsFile gives the sound of a scene without ports as a file that a conversion can read.
func (s Scene) OpenAsFile(ctx context.Context, warn func(error)) (*av.File, error) {
	sound, err := s.Open(ctx, "", warn)
	if err != nil {
		return nil, err
	}
	format := input.GeneratedFormat{Encoding: input.Float32BigEndian, Rate: sound.Rate, Channels: sound.Channels}
	return input.OpenGenerated(ctx, format, func(ctx context.Context, out io.Writer) error {
		defer sound.Close()
		return sound.writeBigEndian(ctx, out)
	})
}

func (s *Sound) writeBigEndian(ctx context.Context, out io.Writer) error {
	var interleaved []float32
	for {
		planes, err := s.Read(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		interleaved = interleaved[:0]
		for frame := range planes[0] {
			for _, plane := range planes {
				interleaved = append(interleaved, plane[frame])
			}
		}
		if err := binary.Write(out, binary.BigEndian, interleaved); err != nil {
			return err
		}
	}
}
