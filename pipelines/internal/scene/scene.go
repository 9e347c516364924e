// Package scene reads the static scenes of the SoundScape Renderer, and gathers the sound of their sources into one stream.
package scene

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/userfile"
	"github.com/gst-soundstage/soundstage/internal/xmltree"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

// MaxSources is the most channels that FFmpeg's resampler takes.
const MaxSources = 63

// Source is one sound at one place.
type Source struct {
	// Line is where the scene's file describes it, or 0.
	Line int
	// File is where its sound is. If that is empty, the sound comes from a card.
	File string
	// Channel is that of the file or the card, from 1. For a file, 0 is the first of what should be mono.
	Channel int
	// Place is from the listener. A plane wave comes from that direction.
	Place wfs.Point
	Plane bool
	Gain  float64 // dB
	Mute  bool
}

func (s Source) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", s.Line, fmt.Sprintf(format, args...))
}

// Scene is what a file describes.
type Scene struct {
	Sources []Source
	// Attenuation is wfsrender's, and 0 unless the file has a decay_exponent.
	Attenuation float64
	// Array is the scene's own file if that also describes the loudspeakers.
	Array string
}

// IsScene goes by the extension, as the SoundScape Renderer does.
func IsScene(path string) bool { return strings.EqualFold(filepath.Ext(path), ".asd") }

// Load reads a scene. An error names the file and, where there is one, the line.
func Load(path string) (Scene, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return Scene{}, err
	}
	return userfile.Load(path, xmltree.LargestFile, func(data []byte) (Scene, error) { return parse(data, absolute) })
}

// OfCard is a scene of a card's first channels, each at one of some places.
func OfCard(places []wfs.Point) Scene {
	var s Scene
	for i, place := range places {
		s.Sources = append(s.Sources, Source{Channel: i + 1, Place: place})
	}
	return s
}

// Files lists the files that the scene plays.
func (s Scene) Files() (paths []string) {
	for _, source := range s.Sources {
		if source.File != "" {
			paths = append(paths, source.File)
		}
	}
	return paths
}

// Settings returns those of wfsrender that play the scene, under a user's own.
func (s Scene) Settings(own effect.Settings) effect.Settings {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	settings := effect.Settings{"separation": "false", "attenuation": number(s.Attenuation)}
	if s.Array != "" && own["speakers"] == "" {
		settings["array"] = s.Array
	}
	var positions []string
	for i, source := range s.Sources {
		positions = append(positions, number(source.Place.X)+","+number(source.Place.Y))
		child := fmt.Sprint("source", i, "::")
		settings[child+"gain"] = number(source.Gain)
		settings[child+"mute"] = strconv.FormatBool(source.Mute)
		if source.Plane {
			settings[child+"wave"] = "plane"
		}
	}
	settings["positions"] = strings.Join(positions, ";")
	return effect.Merge(settings, own)
}
