// Package calibrate plays a test signal on each loudspeaker of a setup, and turns what a microphone got into corrections.
package calibrate

import (
	"errors"
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/layouts"
)

// Speaker is one loudspeaker.
type Speaker struct {
	// Channel counts from 0.
	Channel int
	Name    string
	// distance is from the microphone in metres, where the renderer allows for that already. Otherwise it is 0.
	distance float64
}

// Setup is the channels of an output, and the loudspeakers on them. An array's skipped channels have none.
type Setup struct {
	core.Layout
	Speakers []Speaker
}

// NewSetup takes a layout's name, a list of angles, or the path of an array's file. All but one must be empty.
func NewSetup(layout, angles, array string) (Setup, error) {
	switch {
	case layout != "" && angles == "" && array == "":
		return ofLayout(layout)
	case layout == "" && angles != "" && array == "":
		return ofAngles(angles)
	case layout == "" && angles == "" && array != "":
		return ofArray(array)
	}
	return Setup{}, errors.New("give one of --layout, --speaker-angles and --array")
}

func ofLayout(name string) (s Setup, err error) {
	s.Layout, err = layouts.Parse(name)
	for channel, described := range s.Describe() {
		s.Speakers = append(s.Speakers, Speaker{Channel: channel, Name: layouts.PositionName(described.Position)})
	}
	return s, err
}

func ofAngles(list string) (s Setup, err error) {
	angles, err := upmix.ParseAngles(list)
	s.Channels = len(angles)
	for channel, angle := range angles {
		s.Speakers = append(s.Speakers, Speaker{Channel: channel, Name: fmt.Sprintf("at %g degrees", angle)})
	}
	return s, err
}

func ofArray(path string) (s Setup, err error) {
	array, err := wfs.LoadArray(path)
	s.Channels = len(array)
	for channel, speaker := range array {
		name := fmt.Sprintf("at x=%.2f y=%.2f", speaker.X, speaker.Y)
		switch speaker.Kind {
		case wfs.Skipped:
			continue
		case wfs.Subwoofer:
			name = "subwoofer " + name
		}
		s.Speakers = append(s.Speakers, Speaker{Channel: channel, Name: name, distance: math.Hypot(speaker.X, speaker.Y)})
	}
	return s, err
}
