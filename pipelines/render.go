package pipelines

import (
	"context"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

// Render runs wfsrender on a file or a folder.
func Render(ctx context.Context, c Conversion) error {
	setup := func(settings effect.Settings, _ core.Layout) (effect.Settings, core.Layout) {
		return settings, core.Layout{}
	}
	// Each of an array's loudspeakers plays only a small share of the sound.
	return c.runElement(ctx, effect.Array, setup, convert.Job{FolderCodec: av.WAV, Needs24Bits: true, TrackName: convert.ArrayTitle})
}
