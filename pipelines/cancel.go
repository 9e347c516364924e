package pipelines

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// cancelPreview is how much of a track is analysed before its first sample is written.
const cancelPreview = time.Minute

// Cancel undoes widening in a file or a folder, with the settings of widencancel. What was never widened keeps its samples.
// It looks ahead, so a widener is undone from where it began. With OSC or Headphones the element runs, which cannot.
func Cancel(ctx context.Context, c Conversion) error {
	job := convert.Job{
		FolderCodec: av.FLAC,
		TrackName:   func(core.Layout) string { return "Widening undone" },
		DownmixWarning: func(in, out core.Layout) error {
			return fmt.Errorf("it turns to %s, which is mixed down to %s", pcm.Name(in), pcm.Name(out))
		},
	}
	if c.OSC != "" || c.followers().SimulateLoudspeakers() {
		asGiven := func(s effect.Settings, _ convert.Start) (effect.Settings, core.Layout) { return s, core.Layout{} }
		return c.runElement(ctx, effect.Cancel, asGiven, job)
	}
	if err := c.check(effect.Cancel); err != nil {
		return err
	}
	config, err := c.Settings.cancelConfig()
	if err != nil {
		return err
	}
	job.NewStage = func(_ context.Context, start convert.Start) (stage.Stage, core.Layout, error) {
		return c.newCancelStage(config, start)
	}
	return convert.Run(ctx, c.options(), c.withRepair(job))
}

// cancelSettings reads settings of widencancel.
func (s Settings) cancelSettings() (catalog.Cancel, error) {
	settings := setting.Defaults[catalog.Cancel]()
	if err := setting.Of[catalog.Cancel]().Apply(&settings, s); err != nil {
		return settings, err
	}
	return settings, settings.Validate()
}

// cancelConfig is for a job whose settings never change.
func (s Settings) cancelConfig() (widening.CancelConfig, error) {
	settings, err := s.cancelSettings()
	if settings.Bypass {
		settings.Mode = widening.Detect // which leaves the audio alone, and goes on listening
	}
	return settings.CancelConfig, err
}

// responseFiles returns what is in the folder that the setting "response" names, or nil if it names none.
func (c Conversion) responseFiles() (paths []string) {
	folder := c.Settings["response"]
	entries, _ := os.ReadDir(folder) // reading the setting names any fault
	for _, entry := range entries {
		paths = append(paths, filepath.Join(folder, entry.Name()))
	}
	return paths
}

// newCancelStage gives the output the largest layout of the preview.
func (c Conversion) newCancelStage(config widening.CancelConfig, start convert.Start) (stage.Stage, core.Layout, error) {
	head, err := start.Head(cancelPreview)
	if err != nil {
		return nil, core.Layout{}, err
	}
	layout := slices.MaxFunc(head, func(a, b av.Chunk) int { return a.Channels - b.Channels }).Layout
	canceller := stage.NewCancel(config, start.Write, start.Warn)
	if c.Device != nil && !start.IsTrial && c.responseFiles() != nil {
		canceller.OnDevice = func(name string) { c.Device(start.Path, name) }
	}
	if err := canceller.SetFormat(start.In); err != nil || start.In.Channels != 2 {
		return canceller, layout, err
	}
	planes, err := input.Planes(head, start.In.Rate)
	if err == nil {
		canceller.Preview(planes)
	}
	return canceller, layout, err
}
