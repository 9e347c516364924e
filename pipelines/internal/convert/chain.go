package convert

import (
	"context"
	"math"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// chain is all that stands between a decoder and an encoder: the feed, the job's stage,
// a converter to the encoder's format, and the delivery's gain and limiter.
type chain struct {
	job   Job
	feed  *stage.Feed
	stage stage.Stage
	// format is that of all that is written.
	format  pcm.Format
	write   func([]byte) error
	plan    delivery.Plan
	level   *delivery.Level        // nil unless the plan has a leveller
	downmix *delivery.DownmixMeter // nil unless the job reports it
	// gainReduction is the most that the stage's limiters have taken off, in dB. It is known at the end.
	gainReduction float64

	// A stage that passes any layout may change its own in mid-stream.
	stageFormat pcm.Format
	converter   *av.Converter
}

// newChain builds the stage for a track, where start.In is still the track's own format. The result must be closed.
func newChain(ctx context.Context, job Job, start Start, plan delivery.Plan, write func([]byte) error) (*chain, error) {
	c := &chain{job: job, format: start.Out, write: write, plan: plan}
	start.In = stage.AtRate(start.In, start.Out.Rate)
	start.Write = c.output
	start.OnLimited = func(gainReduction float64) { c.gainReduction = max(c.gainReduction, gainReduction) }
	if plan.Leveller != nil {
		start.Out.Sample = pcm.F32
	}
	var err error
	c.stage, c.format.Layout, err = job.NewStage(ctx, start)
	if err != nil {
		return nil, err
	}
	if plan.Leveller != nil {
		c.level, err = delivery.NewLevel(plan, c.format, c.writeLevelled)
	}
	if err != nil {
		c.stage.Close()
		return nil, err
	}
	if job.HasDownmix && !start.IsTrial {
		c.downmix = &delivery.DownmixMeter{}
		c.stage = &stage.Tap{Stage: c.stage, Listen: c.downmix.AddInput}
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
	wanted, write := c.format, c.writeLevelled
	if c.level != nil {
		wanted, write = c.level.Input(), c.level.Write
	}
	if format == wanted {
		return write(data)
	}
	if format != c.stageFormat {
		converter, err := av.NewConverter(format, wanted)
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
	return write(converted)
}

func (c *chain) writeLevelled(data []byte) error {
	if c.downmix != nil {
		c.downmix.AddOutput(c.format, data)
	}
	return c.write(data)
}

// finish writes the frames that are still held.
func (c *chain) finish(ctx context.Context) error {
	if err := c.feed.Finish(ctx); err != nil || c.level == nil {
		return err
	}
	err := c.level.Finish()
	c.gainReduction = max(c.gainReduction, c.level.GainReduction())
	return err
}

// takeDownmixError is that of the sound since the last call, in dB, or NaN.
func (c *chain) takeDownmixError() float64 {
	if c.downmix == nil {
		return math.NaN()
	}
	return c.downmix.TakeError()
}

func (c *chain) close() {
	c.feed.Close()
	c.stage.Close()
	c.converter.Close()
}
