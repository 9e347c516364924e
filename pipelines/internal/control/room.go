package control

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

// Loudspeakers that have only an angle are shown at these distances, in metres.
const earLevelRadius, raisedRadius = 2, 1.2

// lfePlace is beside the centre, where it hides no other.
var lfePlace = wfs.Point{X: 1.2, Y: 0.35}

// Speaker is a loudspeaker as seen from above. +X is the listener's front, and +Y the left.
type Speaker struct {
	Channel int     `json:"channel"` // from 1
	Name    string  `json:"name,omitempty"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Bass    bool    `json:"bass,omitempty"`
	Level   float64 `json:"level"` // RMS, in dB
}

// Source is one input channel of an array. One that is not Placed follows the circle, and its place is only about right.
type Source struct {
	Name   string  `json:"name"` // of the child that has its settings
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Placed bool    `json:"placed"`
}

// Room is what a job plays on.
type Room struct {
	Speakers []Speaker `json:"speakers"`
	Sources  []Source  `json:"sources"`
}

// Room describes the newest stage. It is empty before there is one, and unless Meter has been called.
func (r *Remote) Room() Room {
	current, stage := r.current()
	if stage == nil || stage.meter == nil {
		return Room{}
	}
	layout, levels := stage.meter.levels()
	settings := current[r.element.Name]
	var room Room
	if r.element.DrivesArray {
		r.lock.Lock()
		in := stage.in.Layout
		r.lock.Unlock()
		room = arrayRoom(r.arrayOf(settings), settings, in)
	} else {
		room.Speakers = speakersOf(layout, settings[setting.SpeakerAngles.Name])
	}
	// For a moment after a change, the settings are ahead of the sound.
	room.Speakers = slices.DeleteFunc(room.Speakers, func(s Speaker) bool { return s.Channel > len(levels) })
	for i := range room.Speakers {
		room.Speakers[i].Level = math.Round(10*levels[room.Speakers[i].Channel-1]) / 10
	}
	return room
}

func pointAt(degrees, radius float64) wfs.Point {
	place := cmplx.Rect(radius, degrees*math.Pi/180)
	return wfs.Point{X: real(place), Y: imag(place)}
}

func speakersOf(layout core.Layout, angleList string) (speakers []Speaker) {
	channels := layout.Describe()
	for i, channel := range channels {
		place := pointAt(channel.Azimuth, earLevelRadius)
		if channel.Raised {
			place = pointAt(channel.Azimuth, raisedRadius)
		} else if channel.Bass {
			place = lfePlace
		}
		name := layouts.PositionName(channel.Position)
		speakers = append(speakers, Speaker{Channel: i + 1, Name: name, X: place.X, Y: place.Y, Bass: channel.Bass})
	}
	if channels != nil || angleList == "" {
		return speakers
	}
	angles, _ := upmix.ParseAngles(angleList) // the element has taken them
	for i, angle := range angles {
		place := pointAt(angle, earLevelRadius)
		speakers = append(speakers, Speaker{Channel: i + 1, X: place.X, Y: place.Y})
	}
	return speakers
}

// arrayConfig leaves out the array's file, which is slow to read.
func arrayConfig(settings effect.Settings) wfs.Config {
	config := setting.Defaults[catalog.WFS]()
	_ = setting.Of[catalog.WFS]().Apply(&config, effect.Merge(settings, effect.Settings{"array": ""})) // the element has taken them
	return config.Config
}

// arrayOf returns the loudspeakers of an array's file, which it reads once, or nil.
func (r *Remote) arrayOf(settings effect.Settings) wfs.Array {
	r.arrayLock.Lock()
	defer r.arrayLock.Unlock()
	if path := settings["array"]; path != r.arrayPath {
		r.arrayPath = path
		r.array, _ = wfs.LoadArray(path) // if it has gone since the element read it, the line is shown
	}
	return r.array
}

func arrayRoom(array wfs.Array, settings effect.Settings, in core.Layout) (room Room) {
	config := arrayConfig(settings)
	config.Array = array
	farthest := 0.0
	for i, s := range config.Loudspeakers() {
		if s.Kind != wfs.Skipped {
			room.Speakers = append(room.Speakers, Speaker{Channel: i + 1, X: s.X, Y: s.Y, Bass: s.Kind == wfs.Subwoofer})
			farthest = max(farthest, math.Hypot(s.X, s.Y))
		}
	}
	radius := config.Radius
	if radius == 0 {
		const behindTheArray = 1.25
		radius = behindTheArray * farthest
	}
	channels := in.Usual().Describe()
	for i, child := range setting.Of[catalog.WFS]().Children[:min(in.Channels, wfs.MaxInputs)] {
		own := config.Inputs[i]
		var place wfs.Point
		if i < len(config.Positions) {
			place = config.Positions[i]
		} else if channels != nil {
			place = pointAt(channels[i].Azimuth, radius)
		}
		if own.HasX {
			place.X = own.X
		}
		if own.HasY {
			place.Y = own.Y
		}
		room.Sources = append(room.Sources, Source{child.Name, place.X, place.Y, own.HasX || own.HasY || len(config.Positions) > 0})
	}
	return room
}
