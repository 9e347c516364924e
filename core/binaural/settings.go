package binaural

import (
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/wav"
)

var settings = setting.Define("headphones", DefaultConfig(), []setting.Setting{
	// The element brings the reader of this file, as that needs a C library.
	{Name: "sofa", Field: "Head", File: true,
		Description: "A SOFA file with a measured head or room, read when set, in place of the built-in head"},
	{Name: "array", Field: "Array", File: true, Parse: setting.Parser(array.Load), Group: setting.Loudspeakers,
		Description: "A SoundScape Renderer setup file (ASDF), read when set, that says where the channels stand"},
	{Name: "speaker-angles", Field: "SpeakerAngles", Parse: setting.Parser(ParseAngles), Unit: "degrees", Group: setting.Loudspeakers,
		Description: `Where the channels stand, in degrees, positive to the left, such as "90,45,0,-45,-90"`},
	{Name: "spacing", Field: "Spacing", Max: array.MaxSpacing, Unit: "m", Group: setting.Loudspeakers,
		Description: "Above 0, the channels stand in wfsrender's line, this many metres apart"},
	{Name: "distance", Field: "Distance", Min: array.Nearest, Max: array.Farthest, Unit: "m", Group: setting.Loudspeakers,
		Description: "Distance from the listener to that line, in metres"},
	{Name: "yaw", Field: "Yaw", Min: -360, Max: 360, Unit: "degrees", Controllable: true, Group: setting.Common,
		Description: "How far the head is turned, in degrees, positive to the left"},
	setting.Gain(setting.Setting{Name: "gain", Field: "Gain", Group: setting.Common, Description: "Gain of both ears"}),
	setting.Gain(setting.Setting{Name: "lfe-gain", Field: "LFEGain", Group: setting.Bass, Description: "Gain of the LFE channel"}),
	setting.Limiter(0),
	{Name: "pitch", Field: "Pitch", Min: -360, Max: 360, Unit: "degrees", Controllable: true,
		Description: "How far the nose is raised, in degrees"},
	{Name: "roll", Field: "Roll", Min: -360, Max: 360, Unit: "degrees", Controllable: true,
		Description: "How far the head leans, in degrees, positive to the left"},
	{Name: "room", Field: "Room", Max: 1, Controllable: true, Group: setting.Common,
		Description: "How much of a built-in listening room is heard; a measured one takes its place"},
	{Name: "response", Field: "Response", File: true, Parse: setting.Parser(loadResponse),
		Description: "A HeSuVi WAV file, read when set, that is applied as it is, in place of any head"},
	{Name: "mirror", Field: "Mirror", Description: "Exchange left and right in the directions of the SOFA file"},
})

func loadResponse(path string) (*Response, error) {
	return wav.Load(path, LongestResponse, NewResponse)
}
