package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
	"github.com/gst-soundstage/soundstage/pipelines/internal/web"
)

// Conversion says what Upmix, Render and Cancel do. Only Input and Output are needed.
type Conversion struct {
	// Input is a file or a folder. The extension of an Output file chooses its format. "-" is standard input or output.
	Input, Output string
	// Settings are those of the element. Headphones, unless nil, are those of a headphones element after it.
	Settings, Headphones Settings
	// Track is the number of an audio track, from 1, or its language. For a film, it may be a list of those with commas, or "all".
	Track string
	// Codec is one of Codecs, for a film, a folder or standard output.
	Codec string
	// Bitrate is that of a lossy codec in kbit/s. Bits is 16, 24 or 32 (floating point) for a lossless one.
	Bitrate, Bits int
	// Force replaces an output that exists.
	Force bool
	// Jobs is the number of a folder's files that are worked on at once; 0 is one for each processor.
	Jobs int
	Observer
	// InputLayout overrides what the input says of its channels. It is a layout such as 5.1, or a list such as FL,FC,FR.
	InputLayout string
	// Format is an extension that counts in place of that of an Output file.
	Format string
	// SkipExisting leaves an output that exists as it is, and takes that for success.
	SkipExisting bool
	// OSC is as in a Playback.
	OSC string
	// HTTP is as in a Playback, for Upmix and Render.
	HTTP string
	// Gapless joins the songs of each folder, so that together their outputs have the samples of the uncut piece.
	Gapless bool
	// Channel is "left" or "right" to take that one of two as mono, or "both". If it is empty,
	// sound that is flagged as dual mono, such as two languages, gives its left channel and a warning.
	Channel string
	// Repair mends stereo in which one channel is inverted, late or dead, before all else.
	Repair bool
	// Leveller, unless nil, has the target and the ceiling of the outputs, as settings of leveller. Each file is
	// measured first, and gets one gain. With a range of 0 it gets none, and with Ride the leveller's own.
	Leveller Settings
	Ride     bool
	// Report, unless nil, is told of each track that has been written, maybe on several goroutines.
	Report func(Report)
	// Soundbar, unless nil, has the settings of a soundbar element after upmix.
	Soundbar Settings
	// StatedMixLevels has Upmix fold surround down to stereo or mono with the levels that its AC-3 or E-AC-3 states.
	StatedMixLevels bool
}

func (c Conversion) followers() effect.Followers {
	return effect.Followers{Soundbar: c.Soundbar, Headphones: c.Headphones}
}

func (c Conversion) options() convert.Options {
	spec, _ := c.spec() // check returns the error
	return convert.Options{
		Delivery: spec, Report: c.reporter(),
		Input: c.Input, Output: c.Output, Force: c.Force, SkipExisting: c.SkipExisting, Gapless: c.Gapless, Workers: c.Jobs,
		// Any setting may name a file, such as a response.
		OtherInputs: slices.AppendSeq(slices.AppendSeq(c.responseFiles(), maps.Values(c.Settings)), maps.Values(c.Headphones)),
		Selection:   input.Selection{Track: c.Track, Layout: c.InputLayout, Stems: effect.PlacesChannels(c.Settings), Channel: c.Channel},
		Encoding:    output.Encoding{Codec: c.Codec, Extension: c.Format, Bitrate: c.Bitrate, Bits: c.Bits},
		Warn:        c.warn, Fail: c.fail, Progress: c.progress,
	}
}

// check returns an error for what no input could make possible.
func (c Conversion) check(element effect.Element) error {
	switch {
	case c.Jobs < 0:
		return fmt.Errorf("jobs: %d is less than none", c.Jobs)
	case c.Force && c.SkipExisting:
		return errors.New("an output cannot be both replaced and skipped")
	}
	for _, part := range element.Parts(c.Settings, c.followers()) {
		if err := part.Check(); err != nil {
			return err
		}
	}
	_, err := c.spec()
	options := c.options()
	return cmp.Or(err, options.Encoding.Check(), options.Selection.Check())
}

// elementSetup returns an element's settings for an input, given the user's, and the layout to ask of it.
// A zero layout leaves that to the element.
type elementSetup func(settings effect.Settings, start convert.Start) (effect.Settings, core.Layout)

// runElement runs a job whose stage is an element, with the followers that are asked for.
func (c Conversion) runElement(ctx context.Context, element effect.Element, setup elementSetup, job convert.Job) error {
	if err := c.check(element); err != nil {
		return err
	}
	if c.options().Delivery.Leveller != nil && element.Name != effect.Cancel.Name {
		c.Settings = withoutLimiter(effect.Merge(c.Settings, nil))
		c.Soundbar, c.Headphones = withoutLimiter(c.Soundbar), withoutLimiter(c.Headphones)
	}
	remote, err := control.Start(element, c.Settings, c.followers(), c.OSC, c.warn)
	if err != nil {
		return err
	}
	defer remote.Close()
	stopServing, err := c.serve(c.HTTP, web.Job{Remote: remote})
	if err != nil {
		return err
	}
	defer stopServing()
	if c.Headphones != nil {
		job.TrackName = convert.HeadphonesTitle
	} else if c.Soundbar != nil {
		job.TrackName = convert.SoundbarTitle
	}
	if c.followers().SimulateLoudspeakers() {
		job.DownmixWarning, job.HasDownmix = nil, false
	}
	job.NewStage = func(_ context.Context, start convert.Start) (stage.Stage, core.Layout, error) {
		adapt := func(settings effect.Settings) (effect.Settings, string) {
			out := start.Out
			settings, out.Layout = setup(settings, start)
			return settings, out.Caps()
		}
		elements, err := remote.NewStage(control.Plan{
			In: start.In, Adapt: adapt, FixedOutput: true, Write: start.Write, Warn: start.Warn, OnLimited: start.OnLimited,
		})
		if err != nil {
			return nil, core.Layout{}, err
		}
		return elements, elements.Out.Layout, nil
	}
	return convert.Run(ctx, c.options(), c.withRepair(job))
}
