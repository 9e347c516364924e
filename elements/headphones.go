package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/binaural"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/elements/internal/sofa"
	"github.com/gst-soundstage/soundstage/internal/wav"
)

type headphonesSettings = binaural.Config

var twoEars = []core.Layout{core.Stereo}

func loadResponse(path string) (*binaural.Response, error) {
	return wav.Load(path, binaural.LongestResponse, binaural.NewResponse)
}

var headphonesElement = element.Element[headphonesSettings]{
	Info: element.Info{
		Name: "headphones", TypeName: "GstHeadphones", LongName: "Headphone renderer",
		Description: "Plays any loudspeaker layout or array on headphones",
		MinInputs:   1, MaxInputs: binaural.MaxInputs,
	},
	Defaults: binaural.DefaultConfig(),
	Properties: []element.Property[headphonesSettings]{
		element.Text("sofa", "A SOFA file with a measured head or room, read when set, in place of the built-in head",
			sofa.Load, func(s *headphonesSettings) **binaural.Head { return &s.Head }),
		element.Text("array", "A SoundScape Renderer setup file (ASDF), read when set, that says where the channels stand",
			wfs.LoadArray, func(s *headphonesSettings) *wfs.Array { return &s.Array }),
		element.Text("speaker-angles", `Where the channels stand, in degrees, positive to the left, such as "90,45,0,-45,-90"`,
			binaural.ParseAngles, func(s *headphonesSettings) *[]float64 { return &s.SpeakerAngles }),
		element.Float("spacing", "Above 0, the channels stand in wfsrender's line, this many metres apart", 0, 10, func(s *headphonesSettings) *float64 { return &s.Spacing }),
		element.Float("distance", "Distance from the listener to that line, in metres", 0.1, 50, func(s *headphonesSettings) *float64 { return &s.Distance }),
		element.Float("yaw", "How far the head is turned, in degrees, positive to the left", -360, 360, func(s *headphonesSettings) *float64 { return &s.Yaw }).Controllable(),
		element.Gain("gain", "Gain of both ears", func(s *headphonesSettings) *float64 { return &s.Gain }),
		element.Gain("lfe-gain", "Gain of the LFE channel", func(s *headphonesSettings) *float64 { return &s.LFEGain }),
		element.Bool("limiter", limiterBlurb, func(s *headphonesSettings) *bool { return &s.Limiter }),
		element.Float("pitch", "How far the nose is raised, in degrees", -360, 360, func(s *headphonesSettings) *float64 { return &s.Pitch }).Controllable(),
		element.Float("roll", "How far the head leans, in degrees, positive to the left", -360, 360, func(s *headphonesSettings) *float64 { return &s.Roll }).Controllable(),
		element.Float("room", "How much of a built-in listening room is heard; a measured one takes its place", 0, 1,
			func(s *headphonesSettings) *float64 { return &s.Room }).Controllable(),
		element.Text("response", "A HeSuVi WAV file, read when set, that is applied as it is, in place of any head",
			loadResponse, func(s *headphonesSettings) **binaural.Response { return &s.Response }),
		element.Bool("mirror", "Exchange left and right in the directions of the SOFA file", func(s *headphonesSettings) *bool { return &s.Mirror }),
	},
	Validate: (*headphonesSettings).Validate,
	Outputs:  func(*headphonesSettings) []core.Layout { return twoEars },
	Build: func(s *headphonesSettings, rate int, in, _ core.Layout) (core.Processor, error) {
		return binaural.New(*s, rate, in)
	},
	Update: func(s *headphonesSettings, p core.Processor) bool { return p.(*binaural.Renderer).Update(*s) },
}
