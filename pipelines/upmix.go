package pipelines

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Upmix runs upmix on a file or a folder.
func Upmix(ctx context.Context, c Conversion) error {
	if layout := c.Settings["layout"]; c.StatedMixLevels && layout != "stereo" && layout != "mono" {
		return errors.New("stated-mix-levels: they are for a downmix, so they need --layout=stereo or mono")
	}
	job := convert.Job{FolderCodec: av.FLAC, TrackName: convert.UpmixTitle, HasDownmix: c.Report != nil}
	if effect.LayoutIsOpen(c.Settings) {
		job.DownmixWarning = func(in, out core.Layout) error {
			return fmt.Errorf("it turns to %s, which is mixed down to %s: --layout=%[1]s keeps it", pcm.Name(in), pcm.Name(out))
		}
	}
	return c.runElement(ctx, effect.Upmix, c.setUpUpmix, job)
}

// setUpUpmix fits the layout to the input. Surrounds that the input calls sides stay sides.
func (c Conversion) setUpUpmix(settings effect.Settings, start convert.Start) (effect.Settings, core.Layout) {
	in := start.In.Layout
	if c.StatedMixLevels && start.MixLevels != nil {
		settings = withMixLevels(settings, *start.MixLevels)
	}
	settings = effect.FitLayout(settings, in)
	withRears := pcm.WithRears(in)
	keepsLayout := settings["layout"] == pcm.Name(withRears) && settings["speaker-angles"] == "" && !c.followers().SimulateLoudspeakers()
	if keepsLayout && withRears != in {
		return settings, in
	}
	return settings, core.Layout{}
}

// withMixLevels adds to the user's gains what takes the downmix from the levels of ITU-R BS.775 to others.
func withMixLevels(settings effect.Settings, levels av.MixLevels) effect.Settings {
	plus := func(name string, ratio float64) string {
		gain, _ := strconv.ParseFloat(settings[name], 64) // one that is not given is 0
		return fmt.Sprint(min(max(gain+20*math.Log10(ratio), core.MinGain), core.MaxGain))
	}
	return effect.Merge(settings, effect.Settings{
		"center-gain":   plus("center-gain", levels.Center/av.StandardMixLevels.Center),
		"surround-gain": plus("surround-gain", levels.Surround/av.StandardMixLevels.Surround),
	})
}
