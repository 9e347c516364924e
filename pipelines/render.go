package pipelines

import (
	"context"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/scene"
)

// Render runs wfsrender on a file, a folder, or a scene of the SoundScape Renderer.
func Render(ctx context.Context, c Conversion) error {
	setup := func(settings effect.Settings, _ convert.Start) (effect.Settings, core.Layout) {
		return settings, core.Layout{}
	}
	// Each of an array's loudspeakers plays only a small share of the sound.
	job := convert.Job{FolderCodec: av.WAV, Needs24Bits: true, TrackName: convert.ArrayTitle}
	if scene.IsScene(c.Input) {
		loaded, err := scene.Load(c.Input)
		if err != nil {
			return err
		}
		c.Settings = loaded.Settings(c.Settings)
		job.NamedInputs = loaded.Files()
		job.OpenInput = func(ctx context.Context) (*av.File, error) { return loaded.OpenAsFile(ctx, c.warnAbout(c.Input)) }
	}
	return c.runElement(ctx, effect.Array, setup, job)
}
