package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// leavesMono says that mono for one loudspeaker passes untouched.
func leavesMono(s *catalog.Upmix) bool {
	return s.Multichannel == upmix.Pass && len(s.SpeakerDelays)+len(s.SpeakerGains) == 0 && s.DialogueGain == 0 && s.NightMode == 0
}

// autoLayouts are those of layout=auto, best first.
var autoLayouts = []core.Layout{
	core.Surround51, core.Surround51Side, element.AskedMasks, core.Surround714, core.Surround514, core.Surround514Side, core.Surround712,
	core.Surround71, core.Surround512, core.Surround512Side, core.Surround61Side, core.Surround61, core.Surround50, core.Surround50Side,
	core.Surround41, core.Surround41Side, core.Quad, core.Surround31, core.Surround30, core.Surround21, core.Stereo, core.Mono,
}

var upmixElement = element.Element[catalog.Upmix]{
	Info: element.Info{
		Name: "upmix", TypeName: "GstUpmix", LongName: "Upmixer",
		Description: "Fits mono, stereo or surround to any loudspeaker layout",
		MinInputs:   1, MaxInputs: 2, PassesOthers: true, Levels: true,
	},
	Results: []element.Result{
		element.EnumResult("programme", "What is playing", setting.Choices(
			"none", "Nothing, or it passes untouched",
			"mono", "One channel",
			"stereo", "Two channels",
			"surround", "More channels, remixed",
			"hidden-stereo", "Stereo in a stream whose other channels are silent, upmixed",
		), func(p core.Processor) upmix.Programme { return p.(*upmix.Upmixer).Programme() }),
		gainReduction,
	},
	Validate: (*catalog.Upmix).Validate,
	Inputs: func(s *catalog.Upmix) element.Inputs {
		if s.Multichannel == upmix.Remix {
			return element.Inputs{Min: 1, Max: upmix.MaxInputs, KeepsFormat: true}
		}
		return element.Inputs{Min: 1, Max: 2, PassesOthers: true}
	},
	Outputs: func(s *catalog.Upmix) []core.Layout {
		if len(s.SpeakerAngles) > 0 {
			return unpositioned(len(s.SpeakerAngles))
		}
		if s.Layout == 0 {
			return autoLayouts
		}
		return layouts.All[s.Layout-1].Forms
	},
	Build: func(s *catalog.Upmix, rate int, in, out core.Layout) (core.Processor, error) {
		if in.Channels == 1 && out.Channels == 1 && leavesMono(s) {
			return nil, nil
		}
		return upmix.New(s.Config, rate, in, out)
	},
	Routing: func(s *catalog.Upmix, in, out core.Layout) ([][]float32, error) {
		return upmix.Routing(in, out, s.SpeakerAngles)
	},
	Update: func(s *catalog.Upmix, p core.Processor) bool { return p.(*upmix.Upmixer).Update(s.Config) },
}
