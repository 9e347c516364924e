package pipelines

import (
	"context"
	"fmt"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Upmix runs upmix on a file or a folder.
func Upmix(ctx context.Context, c Conversion) error {
	job := convert.Job{FolderCodec: av.FLAC, TrackName: convert.UpmixTitle}
	if effect.LayoutIsOpen(c.Settings) {
		job.DownmixWarning = func(in, out core.Layout) error {
			return fmt.Errorf("it turns to %s, which is mixed down to %s: --layout=%[1]s keeps it", pcm.Name(in), pcm.Name(out))
		}
	}
	return c.runElement(ctx, effect.Upmix, c.setUpUpmix, job)
}

// setUpUpmix fits the layout to the input. Surrounds that the input calls sides stay sides.
func (c Conversion) setUpUpmix(settings effect.Settings, in core.Layout) (effect.Settings, core.Layout) {
	settings = effect.FitLayout(settings, in)
	withRears := pcm.WithRears(in)
	keepsLayout := settings["layout"] == pcm.Name(withRears) && settings["speaker-angles"] == "" && c.Headphones == nil
	if keepsLayout && withRears != in {
		return settings, in
	}
	return settings, core.Layout{}
}
