package pipelines

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// The lengths of a primer's parts, in steps at which the element reports.
const (
	rehearsalStep = time.Second / 4
	settlingSteps = 48 // after a finding, for a better estimate and for a second widener
	pauseSteps    = 8  // of silence, in which the inverse glides in and rings out
)

// Cancel runs widencancel on a file or a folder. What was never widened keeps its samples.
// A widener that is found within a track's first minute is undone from the first sample.
func Cancel(ctx context.Context, c Conversion) error {
	if err := c.check(effect.Cancel); err != nil {
		return err
	}
	return convert.Run(ctx, c.options(), convert.Job{
		FolderCodec: av.FLAC, NewStage: c.newCancelStage,
		TrackName: func(core.Layout) string { return "Widening undone" },
		DownmixWarning: func(in, out core.Layout) error {
			return fmt.Errorf("it turns to %s, which is mixed down to %s", pcm.Name(in), pcm.Name(out))
		},
	})
}

// cancelConfig reads settings of widencancel.
func (s Settings) cancelConfig() (widening.CancelConfig, error) {
	settings := setting.Defaults[catalog.Cancel]()
	if err := setting.Of[catalog.Cancel]().Apply(&settings, s); err != nil {
		return widening.CancelConfig{}, err
	}
	if settings.Bypass {
		settings.Mode = widening.Detect // which leaves the audio alone, and goes on listening
	}
	return settings.CancelConfig, settings.Validate()
}

// newCancelStage gives the output the largest layout of the track's first minute.
func (c Conversion) newCancelStage(ctx context.Context, start convert.Start) (stage.Stage, core.Layout, error) {
	head, err := start.Head(time.Minute)
	if err != nil {
		return nil, core.Layout{}, err
	}
	layout := slices.MaxFunc(head, func(a, b av.Chunk) int { return a.Channels - b.Channels }).Layout
	sound, err := primerFor(ctx, c.Settings, head, start.In)
	if err != nil {
		return nil, layout, err
	}
	skip := len(sound) / start.In.FrameBytes()
	write := func(format pcm.Format, data []byte) error {
		skipped := min(skip, len(data)/format.FrameBytes())
		skip -= skipped
		return start.Write(format, data[skipped*format.FrameBytes():])
	}
	parts := append(effect.Cancel.Parts(c.Settings, c.Headphones), graph.Filter(start.Out.Caps()))
	elements, err := stage.NewElements(write, start.Warn, parts...)
	if err != nil {
		return nil, layout, err
	}
	if err := stage.NewFeed(elements, start.In.Rate).Send(av.Chunk{Format: start.In, Data: sound}); err != nil {
		elements.Close()
		return nil, layout, err
	}
	return elements, layout, nil
}

// primerFor returns the primer in the track's sample format, so that the element sees no change.
func primerFor(ctx context.Context, settings Settings, head []av.Chunk, format pcm.Format) ([]byte, error) {
	if format.Layout != core.Stereo {
		return nil, nil
	}
	planes, err := input.Planes(head, format.Rate)
	if err != nil {
		return nil, err
	}
	planes, err = primer(ctx, settings, planes, format.Rate)
	if err != nil || planes == nil {
		return nil, err
	}
	converter, err := av.NewConverter(pcm.Format{Sample: pcm.F32, Rate: format.Rate, Layout: core.Stereo}, format)
	if err != nil {
		return nil, err
	}
	defer converter.Close()
	return converter.Convert(pcm.Interleave(planes))
}

// primer returns the sound after which the element has found the widener of a track's
// start, or nil. The element holds a finding through silence, so that joins the two.
func primer(ctx context.Context, settings Settings, head [][]float32, rate int) ([][]float32, error) {
	step := rate / int(time.Second/rehearsalStep)
	steps := func(count int) [][]float32 {
		frames := min(count*step, len(head[0]))
		return [][]float32{head[0][:frames], head[1][:frames]}
	}
	found, err := rehearse(ctx, settings, rate, step, head)
	first := slices.Index(found, true)
	if err != nil || first <= 0 { // at 0, it was given
		return nil, err
	}
	held := min(slices.Index(append(found[first:], false), false), settlingSteps)
	sound, pause := steps(first+held), make([]float32, pauseSteps*step)
	sound = [][]float32{slices.Concat(sound[0], pause), slices.Concat(sound[1], pause)}

	// If the widener only sets in later, the element lets go during the start.
	found, err = rehearse(ctx, settings, rate, step, sound, steps(first))
	if err != nil || slices.Contains(found[min(first+held, len(found)):], false) {
		return nil, err
	}
	return sound, nil
}

// rehearse plays sounds to an element of its own, and returns for each step of some frames whether it had a finding.
func rehearse(ctx context.Context, settings Settings, rate, step int, sounds ...[][]float32) (found []bool, err error) {
	format := pcm.Format{Sample: pcm.F32, Rate: rate, Layout: core.Stereo}
	watching := Settings{"post-messages": "true", "interval": fmt.Sprint(format.Duration(int64(step)).Nanoseconds())}
	chain, err := stage.NewElements(nil, nil, effect.Cancel.Part(effect.Merge(settings, watching)), graph.Discard())
	if err != nil {
		return nil, err
	}
	defer chain.Close()
	chain.OnMessage = func(message *gst.Structure) { found = append(found, message.Values()["detected"] == true) }
	feed := stage.NewFeed(chain, rate)
	for _, sound := range sounds {
		// The element posts at most one message for each buffer.
		for data := range slices.Chunk(pcm.Interleave(sound), step*format.FrameBytes()) {
			if err := feed.Send(av.Chunk{Format: format, Data: data}); err != nil {
				return nil, err
			}
		}
	}
	err = chain.Finish(ctx)
	return found, err
}
