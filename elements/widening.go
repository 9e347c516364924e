package elements

import (
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/wav"
)

var wideningModels = element.Choices(
	"auto", "Whichever explains the most",
	"filter", "The filters H1 and H2 of van de Ven, Aarts and Sommen",
	"delay", "Delayed crossfeed, as in FFmpeg's stereowiden and VLC",
	"crosstalk", "Crossfeed, crosstalk cancellers, phantom pairs and shufflers, as in television sets",
	"virtualizer", "Android's Virtualizer",
	"response", "Any linear widener, from its measured response",
)

// systemProperties describes a widener, for both elements that deal with one.
func systemProperties[S any](system func(*S) *widening.System) []element.Property[S] {
	const syntax = ` of a device's own pair, as "b0,b1,.../a0,a1,..." at the stream's rate`
	properties := []element.Property[S]{
		element.Text("h1", "Direct filter"+syntax, widening.ParseFilter, func(s *S) *widening.Filter { return &system(s).H1 }),
		element.Text("h2", "Cross filter"+syntax, widening.ParseFilter, func(s *S) *widening.Filter { return &system(s).H2 }),
		element.Float("filter-gain", "Factor g on h1 and h2", 0.001, 100, func(s *S) *float64 { return &system(s).FilterGain }),
		element.Text("response", "A WAV file of up to a second, read when set, with a widener's four responses: LL, LR, RL, RR, input first",
			loadWidenerResponse, func(s *S) **widening.Response { return &system(s).Response }),
		element.Float("delay", "Delay model: the delay, in ms", 1, 100, func(s *S) *float64 { return &system(s).Delay }),
		element.Float("feedback", "Delay model: how much of the other channel is subtracted after the delay", 0, 0.9,
			func(s *S) *float64 { return &system(s).Feedback }).Controllable(),
		element.Float("crossfeed", "Delay model: how much of the other channel is subtracted at once", 0, 0.8,
			func(s *S) *float64 { return &system(s).Crossfeed }).Controllable(),
		element.Float("drymix", "Delay model: how much of the channel itself is kept", 0, 1,
			func(s *S) *float64 { return &system(s).DryMix }).Controllable(),
	}
	for _, setting := range crosstalkSettings {
		properties = append(properties, element.Float(setting.name, "Crosstalk model: "+setting.blurb, 0, setting.most,
			func(s *S) *float64 { return setting.field(&system(s).Crosstalk) }).Controllable())
	}
	return properties
}

func loadWidenerResponse(path string) (*widening.Response, error) {
	return wav.Load(path, widening.LongestResponse, widening.NewResponse)
}

// crosstalkSettings are properties of both elements, and fields of widencancel's messages.
var crosstalkSettings = []struct {
	name, blurb string
	most        float64
	field       func(*widening.Crosstalk) *float64
}{
	{"crosstalk-gain", "the gain of the crosstalk that is cancelled", 0.95, func(c *widening.Crosstalk) *float64 { return &c.Gain }},
	{"crosstalk-delay", "the crosstalk's delay, in ms", 1, func(c *widening.Crosstalk) *float64 { return &c.Delay }},
	{"crosstalk-lowpass", "the crosstalk's upper corner, in Hz, or 0 for none", 40000, func(c *widening.Crosstalk) *float64 { return &c.LowPass }},
	{"crosstalk-highpass", "the crosstalk's lower corner, in Hz, or 0 for none", 2000, func(c *widening.Crosstalk) *float64 { return &c.HighPass }},
	{"crosstalk-highpass-q", "the Q of a high-pass of the second order, or 0 for one of the first", 0.71, func(c *widening.Crosstalk) *float64 { return &c.HighPassQ }},
	{"phantom-gain", "the gain of the crosstalk that a phantom pair adds, or 0 for none", 0.95, func(c *widening.Crosstalk) *float64 { return &c.PhantomGain }},
	{"phantom-delay", "the phantom pair's delay, in ms", 1, func(c *widening.Crosstalk) *float64 { return &c.PhantomDelay }},
	{"phantom-lowpass", "the phantom pair's upper corner, in Hz, or 0 for none", 40000, func(c *widening.Crosstalk) *float64 { return &c.PhantomLowPass }},
}
