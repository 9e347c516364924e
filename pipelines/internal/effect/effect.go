// Package effect describes soundstage's elements as the jobs use them.
package effect

import (
	"cmp"
	"fmt"
	"maps"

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
)

// Named returns the element of that name. One that no job runs has no defaults.
func Named(name string) Element {
	for _, element := range []Element{Upmix, Array, Cancel, Widen, Headphones} {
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

// Parts describes the element, and after it headphones unless their settings are nil.
func (e Element) Parts(settings, headphones Settings) []graph.Part {
	if headphones == nil {
		return []graph.Part{e.Part(settings)}
	}
	if e.speakerPositions != nil {
		headphones = Merge(e.speakerPositions(settings), headphones)
	}
	return []graph.Part{e.Part(settings), Headphones.Part(headphones)}
}

// PlacesChannels reports whether settings give each input channel a place of its own.
func PlacesChannels(settings Settings) bool { return settings["positions"] != "" }

// Unpositioned reports whether what the element gives, and after it any headphones, are numbered channels that have no positions.
func (e Element) Unpositioned(settings, headphones Settings) bool {
	if headphones != nil || e.speakerPositions == nil {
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
