package playback

import (
	"fmt"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// commonRates are tried in this order where a device refuses a sound's own.
var commonRates = []int{48000, 44100, 96000, 192000}

// Device is a sink that has opened its hardware, and so knows what it accepts.
type Device struct {
	sink *gst.Element
	caps *graph.Caps
}

// openDevice opens an ALSA device, or else a sink of that description, or else the default output.
func openDevice(alsaDevice, description string) (*Device, error) {
	part := graph.Of("autoaudiosink")
	switch {
	case alsaDevice != "":
		part = graph.Of("alsasink", "device", alsaDevice)
	case description != "":
		if err := graph.Init(); err != nil {
			return nil, err
		}
		bin, err := gst.NewBinFromString("identity ! "+description, true) // so that it may begin with caps
		if err != nil {
			return nil, err
		}
		part = graph.Part{Element: bin.Element}
	}
	sink, err := part.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot play there: %w", err)
	}
	return &Device{sink, &graph.Caps{Caps: sink.GetStaticPad("sink").QueryCaps(nil)}}, nil
}

// Accepts reports whether the device takes raw audio with a field such as "channels=8".
func (d *Device) Accepts(field string) bool { return d.caps.Fits("audio/x-raw, " + field) }

// rateFor is the sound's own rate if the device accepts it, or else a common one that it does.
func (d *Device) rateFor(own int) int {
	own = min(max(own, core.MinRate), core.MaxRate)
	for _, rate := range append([]int{own}, commonRates...) {
		if d.Accepts(fmt.Sprint("rate=", rate)) {
			return rate
		}
	}
	return own
}

func (d *Device) close() { _ = d.sink.SetState(gst.StateNull) } // going down cannot fail
