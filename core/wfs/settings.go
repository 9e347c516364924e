package wfs

import (
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/separate"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

var settings = setting.Define("wfsrender", DefaultConfig(), []setting.Setting{
	{Name: "array", Field: "Array", File: true, Parse: setting.Parser(LoadArray), Group: setting.Common,
		Description: "A SoundScape Renderer setup file (ASDF), read when set, in place of speakers, spacing and distance"},
	{Name: "speakers", Field: "Speakers", Min: 1, Max: MaxChannels, Group: setting.Common,
		Description: "Loudspeakers in a line in front of the listener, channel 1 leftmost"},
	{Name: "spacing", Field: "Spacing", Min: array.MinSpacing, Max: array.MaxSpacing, Unit: "m", Group: setting.Common,
		Description: "Distance between the line's loudspeakers, in metres"},
	{Name: "distance", Field: "Distance", Min: array.Nearest, Max: array.Farthest, Unit: "m",
		Description: "Distance from the listener to the line, in metres"},
	{Name: "radius", Field: "Radius", Max: 100, Unit: "m", Controllable: true,
		Description: "Radius of the circle of virtual loudspeakers, in metres; 0 chooses one behind the array"},
	{Name: "separation", Field: "Separation",
		Description: "Find the sources between pairs of channels; if false, each channel is one virtual loudspeaker"},
	{Name: "positions", Field: "Positions", Parse: setting.Parser(ParsePositions), Unit: "m", AfterSet: setting.Hook(followPositions),
		Description: `Places of the input channels in metres, as "x,y;x,y" with +x front and +y left, in place of the circle`},
	{Name: "wave", Field: "Wave", Description: "The kind of wave that a source sends", Choices: setting.Choices(
		"point", "From its place; focused if that is inside the array",
		"plane", "From its direction",
	)},
	{Name: "sources", Field: "Sources", Min: 1, Max: separate.MaxSources,
		Description: "Sources (Laplacians) to look for in each pair of channels"},
	{Name: "iterations", Field: "Iterations", Min: 1, Max: 200, Description: "The most EM steps for a frame"},
	{Name: "speed-of-sound", Field: "SpeedOfSound", Min: 300, Max: 400, Unit: "m/s",
		Description: "Speed of sound in the room, in metres a second"},
	setting.Gain(setting.Setting{Name: "gain", Field: "Gain", Description: "Gain of all loudspeakers"}),
	setting.Limiter(0),
	{Name: "bass", Field: "Bass", Group: setting.Bass, Description: "What the array's subwoofers get beside the LFE channel",
		Choices: setting.Choices(
			"copy", "A copy of the bass; the other loudspeakers stay full range",
			"redirect", "The bass, which a crossover takes from the other loudspeakers",
			"off", "Nothing",
		)},
	{Name: "lfe-cutoff", Field: "LFECutoff", Min: bass.MinCutoff, Max: bass.MaxCutoff, Unit: "Hz", Group: setting.Bass,
		Description: "Crossover frequency of the subwoofers, in Hz"},
	{Name: "low-latency", Field: "LowLatency", Description: "Filter in short blocks, for live sources; needs separation=false"},
	{Name: "attenuation", Field: "Attenuation", Max: 4, Controllable: true,
		Description: "Exponent of 1/distance for the level of sources beyond the array: 0 keeps them level, 1 is the free field"},
	{Name: "source", Field: "Inputs", Children: []setting.Setting{
		{Name: "x", Field: "X", Min: -FarthestSource, Max: FarthestSource, Unit: "m", Controllable: true,
			AfterSet:    setting.Hook(func(in *Input) { in.HasX = true }),
			Description: "Metres in front of the reference point; until it is set, the source follows positions or the circle"},
		{Name: "y", Field: "Y", Min: -FarthestSource, Max: FarthestSource, Unit: "m", Controllable: true,
			AfterSet:    setting.Hook(func(in *Input) { in.HasY = true }),
			Description: "Metres to the left of the reference point, likewise"},
		setting.Gain(setting.Setting{Name: "gain", Field: "Gain", Description: "Gain of this source"}),
		{Name: "mute", Field: "Mute", Controllable: true, Description: "Silence this source"},
		{Name: "wave", Field: "Wave", Description: "The kind of wave that this source sends", Choices: setting.Choices(
			"common", "That of the element's wave",
			"point", "From its place; focused if that is inside the array",
			"plane", "From its direction",
		)},
	}},
})

// followPositions hands every source back to Positions, whose places its x and y then show.
func followPositions(c *Config) {
	for i := range c.Inputs {
		in := &c.Inputs[i]
		in.Point, in.HasX, in.HasY = Point{}, false, false
		if i < len(c.Positions) {
			in.Point = c.Positions[i]
		}
	}
}
