// Package effect describes soundstage's elements as the jobs use them.
package effect

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/gst-soundstage/soundstage/core/soundbar"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// Settings are values for an element's properties, by name, as text.
type Settings = map[string]string

// Merge returns the base with the overrides applied. It changes neither.
func Merge(base, overrides Settings) Settings {
	merged := Settings{}
	maps.Copy(merged, base)
	maps.Copy(merged, overrides)
	return merged
}

// Element is a kind of element.
type Element struct {
	Name string
	// Defaults are where the jobs differ from the element: they deliver the layout that they are asked for, and never clip.
	Defaults Settings
	// DrivesArray says that its loudspeakers and sources have places in metres.
	DrivesArray bool
	// speakerPositions returns the settings that tell headphones where the element's loudspeakers stand.
	speakerPositions func(Settings) Settings
}

// The elements that the jobs run.
var (
	Upmix      = Element{Name: "upmix", Defaults: Settings{"multichannel": "remix"}, speakerPositions: upmixPositions}
	Array      = Element{Name: "wfsrender", DrivesArray: true, speakerPositions: arrayPositions}
	Cancel     = Element{Name: "widencancel"}
	Widen      = Element{Name: "widen", Defaults: Settings{"limiter": "true", "keep-loudness": "true"}}
	Headphones = Element{Name: "headphones"}
	Leveller   = Element{Name: "leveller", Defaults: Settings{"post-messages": "false"}}
	Soundbar   = Element{Name: "soundbar"}
)

// Named returns the element of that name. One that no job runs has no defaults.
func Named(name string) Element {
	for _, element := range []Element{Upmix, Array, Cancel, Widen, Headphones, Leveller, Soundbar} {
		if element.Name == name {
			return element
		}
	}
	return Element{Name: name}
}

// Part describes the element with some settings over its defaults.
func (e Element) Part(settings Settings) graph.Part {
	return graph.Part{Factory: e.Name, Settings: Merge(e.Defaults, settings)}
}

// Parts describes the element and its followers.
func (e Element) Parts(settings Settings, followers Followers) []graph.Part {
	if followers.Headphones != nil && e.speakerPositions != nil {
		followers.Headphones = Merge(e.speakerPositions(settings), followers.Headphones)
	}
	return append([]graph.Part{e.Part(settings)}, followers.Parts()...)
}

// PlacesChannels reports whether settings give each input channel a place of its own.
func PlacesChannels(settings Settings) bool { return settings["positions"] != "" }

// Unpositioned reports whether the element and its followers give numbered channels that have no positions.
func (e Element) Unpositioned(settings Settings, followers Followers) bool {
	if followers.Soundbar != nil {
		drivers, _ := soundbar.ParseDrivers(followers.Soundbar["drivers"]) // the element refuses a wrong list
		return soundbar.Config{Drivers: drivers}.Layout().Mask == 0
	}
	if followers.Headphones != nil || e.speakerPositions == nil {
		return false
	}
	for _, where := range e.speakerPositions(settings) {
		if where != "" {
			return true
		}
	}
	return false
}

func upmixPositions(settings Settings) Settings {
	return Settings{"speaker-angles": settings["speaker-angles"]}
}

func arrayPositions(settings Settings) Settings {
	if settings["array"] != "" {
		return Settings{"array": settings["array"]}
	}
	line := wfs.DefaultConfig()
	return Settings{
		"spacing":  cmp.Or(settings["spacing"], fmt.Sprint(line.Spacing)),
		"distance": cmp.Or(settings["distance"], fmt.Sprint(line.Distance)),
	}
}
