package convert

import (
	"fmt"
	"regexp"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// renderedTitle matches the titles below. Such a track is fitted to its loudspeakers, and no job should take it again.
var renderedTitle = regexp.MustCompile(`^(Upmix (mono|stereo|quad|[0-9.]+)|[0-9]+ loudspeakers|Headphones|Soundbar)$`)

// UpmixTitle is a Job's TrackName for a layout of loudspeakers.
func UpmixTitle(out core.Layout) string {
	if out.Mask == 0 && out.Channels > 1 {
		return ArrayTitle(out)
	}
	return "Upmix " + pcm.Name(out)
}

// ArrayTitle is a Job's TrackName for loudspeakers without positions.
func ArrayTitle(out core.Layout) string { return fmt.Sprint(out.Channels, " loudspeakers") }

// SoundbarTitle is a Job's TrackName for the drivers of a bar.
func SoundbarTitle(core.Layout) string { return "Soundbar" }

// HeadphonesTitle is a Job's TrackName for two ears.
func HeadphonesTitle(core.Layout) string { return "Headphones" }
