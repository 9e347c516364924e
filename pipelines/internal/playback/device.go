package playback

import (
	"fmt"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// commonRates are tried in this order where a device refuses a sound's own.
var commonRates = []int{48000, 44100, 96000, 192000, 88200}

// Device is a sink that has opened its hardware, and so knows what it accepts.
type Device struct {
	sink *gst.Element
	caps *graph.Caps
}

// Accepts reports whether the device takes raw audio with a field such as "channels=8".
func (d *Device) Accepts(field string) bool { return d.caps.Fits("audio/x-raw, " + field) }

// rateFor is the sound's own rate if the device accepts it, or else a common one that it does.
func (d *Device) rateFor(own int) int {
	own = min(max(own, core.MinRate), core.MaxRate)
	// arraysink takes any rate as its second choice, only to refuse it with the cause.
	for _, caps := range []*graph.Caps{d.caps.FirstChoice(), d.caps} {
		for _, rate := range append([]int{own}, commonRates...) {
			if caps.Fits(fmt.Sprint("audio/x-raw, rate=", rate)) {
				return rate
			}
		}
	}
	return own
}

func (d *Device) close() { _ = d.sink.SetState(gst.StateNull) } // going down cannot fail
