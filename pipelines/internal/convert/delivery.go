package convert

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// measuringShare is the part of a file's progress that measuring it stands for.
const measuringShare = 0.4

// Result is what a job knows of a track that it has written.
type Result struct {
	Path  string
	Track int // among the new ones, from 1
	delivery.Figures
	// In dB. DownmixError is as a delivery.DownmixMeter has it.
	Gain, GainReduction, DownmixError float64
}

// source is sound that goes through one chain: a track of a file, or that of each song of an album.
type source struct {
	paths []string
	index int // among the tracks that are selected
	// statesLoudness says that it has a dialnorm of its own.
	statesLoudness bool
}

// needsTrials says whether a source must be measured before it is written in a codec.
func (c *converter) needsTrials(codec *av.Codec, s source) bool {
	lacksDialnorm := codec.StatesLoudness() && !s.statesLoudness
	return c.Delivery.NeedsOneGain() || c.Delivery.Leveller != nil && codec.IsLossy() || lacksDialnorm
}

// plan finds how to meet the delivery's spec. The progress is that of each trial.
func (c *converter) plan(ctx context.Context, codec *av.Codec, s source, start Start, progress func(float64)) (delivery.Plan, error) {
	plan := c.Delivery.Unmeasured()
	switch {
	case !c.needsTrials(codec, s):
		return plan, nil
	case s.paths[0] != input.Standard:
		return c.Delivery.Find(func(p delivery.Plan) (delivery.Figures, error) { return c.try(ctx, codec, s, start, p, progress) })
	case c.Delivery.NeedsOneGain():
		return plan, errors.New("--loudness must measure it first, and it can be read only once: name a file, or add --ride")
	case codec.StatesLoudness() && plan.Loudness == 0 && !s.statesLoudness:
		start.Warn(fmt.Errorf("it can be read only once, so %s cannot state its loudness: name a file, or add --ride", codec.Title))
	}
	return plan, nil
}

// try runs a source through the job, a plan and the codec, and writes nothing.
func (c *converter) try(
	ctx context.Context, codec *av.Codec, s source, start Start, plan delivery.Plan, progress func(float64),
) (delivery.Figures, error) {
	var trial *av.Trial
	start.Warn, start.IsTrial = ignoreWarning, true
	if !codec.IsLossy() { // a stage limits integers, and must not do that before the gain is known
		start.Out.Sample = pcm.F32
	}
	chain, err := newChain(ctx, c.job, start, plan, func(samples []byte) error { return trial.Write(samples) })
	if err != nil {
		return delivery.Figures{}, err
	}
	defer chain.close()
	if !codec.Holds(chain.format.Layout) { // the writer will say so
		return delivery.Figures{Loudness: math.Inf(-1)}, nil
	}
	if c.Delivery.Leveller == nil || !codec.IsLossy() { // the codec then changes nothing that is asked for
		codec = av.WAV
	}
	trial, err = av.NewTrial(codec, chain.format, c.Encoding.Bitrate)
	if err != nil {
		return delivery.Figures{}, err
	}
	defer trial.Close()
	for _, path := range s.paths {
		if err := c.sendAgain(ctx, path, s.index, chain, progress); err != nil {
			return delivery.Figures{}, err
		}
	}
	if err := chain.finish(ctx); err != nil {
		return delivery.Figures{}, err
	}
	return trial.Finish()
}

// sendAgain opens a file by itself, and sends one of its tracks.
func (c *converter) sendAgain(ctx context.Context, path string, index int, chain *chain, progress func(float64)) error {
	file, err := c.openInput(ctx, path)
	if err != nil {
		return err
	}
	track, err := input.DecodeOne(file, c.Selection, index)
	if err != nil {
		return err
	}
	defer track.Close()
	return chain.feed.SendTrack(ctx, track, progress)
}

// report tells of a track that has been written, and warns where it is not what was asked for.
func (f *fileConversion) report(index int, chain *chain, isWhole bool) {
	const notableReduction = 1 // dB
	result := Result{Path: f.to, Track: index + 1, Gain: chain.plan.Gain, GainReduction: chain.gainReduction}
	if result.GainReduction > notableReduction {
		f.warn(fmt.Errorf("a limiter took up to %.1f dB off its peaks: a lower --loudness leaves them room", result.GainReduction))
	}
	if !f.measuresOutput() {
		return
	}
	result.Figures = f.writer.Figures(index)
	warnings := []error{f.Delivery.CheckPeak(result.Figures)}
	if isWhole {
		warnings = append(warnings, f.Delivery.CheckLoudness(result.Figures))
	}
	for _, warning := range warnings {
		if warning != nil {
			f.warn(warning)
		}
	}
	if f.Report != nil {
		result.DownmixError = chain.takeDownmixError()
		f.Report(result)
	}
}

func (c *converter) measuresOutput() bool { return c.Report != nil || c.Delivery.Leveller != nil }
