package convert

import (
	"context"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// chain is all that stands between a decoder and an encoder: the feed, the job's stage, and a converter to the encoder's format.
type chain struct {
	job   Job
	feed  *stage.Feed
	stage stage.Stage
	// format is that of all that is written.
	format pcm.Format
	write  func([]byte) error

	// A stage that passes any layout may change its own in mid-stream.
	stageFormat pcm.Format
	converter   *av.Converter
}

// newChain builds the stage for a track, where start.In is still the track's own format. The result must be closed.
func newChain(ctx context.Context, job Job, start Start, write func([]byte) error) (*chain, error) {
	c := &chain{job: job, format: start.Out, write: write}
	start.In = stage.AtRate(start.In, start.Out.Rate)
	start.Write = c.output
	var err error
	c.stage, c.format.Layout, err = job.NewStage(ctx, start)
	if err != nil {
		return nil, err
	}
	c.feed = stage.NewFeed(c.stage, c.format.Rate)
	return c, nil
}

// checkDownmix warns where the sound turns to more channels than are written.
func (c *chain) checkDownmix(next pcm.Format, warn func(error)) {
	last := c.feed.Format()
	changes := last.Rate != 0 && next != last
	if !changes || next.Channels <= c.format.Channels || c.job.DownmixWarning == nil {
		return
	}
	if warning := c.job.DownmixWarning(next.Layout, c.format.Layout); warning != nil {
		warn(warning)
	}
}

func (c *chain) output(format pcm.Format, data []byte) error {
	if len(data) == 0 {
		return nil
	}
	if format == c.format {
		return c.write(data)
	}
	if format != c.stageFormat {
		converter, err := av.NewConverter(format, c.format)
		if err != nil {
			return err
		}
		c.converter.Close()
		c.converter, c.stageFormat = converter, format
	}
	converted, err := c.converter.Convert(data)
	if err != nil {
		return err
	}
	return c.write(converted)
}

func (c *chain) close() {
	c.feed.Close()
	c.stage.Close()
	c.converter.Close()
}
