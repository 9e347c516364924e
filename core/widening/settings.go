package widening

import (
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

var modelChoices = setting.Choices(
	"auto", "Whichever explains the most",
	"filter", "The filters H1 and H2 of van de Ven, Aarts and Sommen",
	"delay", "Delayed crossfeed, as in FFmpeg's stereowiden and VLC",
	"crosstalk", "Crossfeed, crosstalk cancellers, phantom pairs and shufflers, as in television sets",
	"virtualizer", "Android's Virtualizer",
	"response", "Any linear widener, from its measured response",
)

var widenSettings = setting.Define("widen", DefaultWidenConfig(), slices.Concat([]setting.Setting{
	{Name: "model", Field: "Model", Choices: modelChoices[ModelFilter:], Group: setting.Common,
		Description: "The kind of widener"},
	{Name: "amount", Field: "Amount", Max: 1, Controllable: true, Group: setting.Common,
		Description: "How much to widen, for the models filter, virtualizer and response"},
	setting.Limiter(0),
}, systemSettings))

var cancelSettings = setting.Define("widencancel", DefaultCancelConfig(), slices.Concat([]setting.Setting{
	// A LADSPA host cannot name the file of a response.
	{Name: "model", Field: "Model", Choices: modelChoices, Group: setting.Common, Port: 2, PortMax: float64(ModelVirtualizer),
		Description: "The kind of widener to undo"},
	{Name: "amount", Field: "Amount", Min: Blind, Max: 1, Controllable: true, Group: setting.Common, Port: 1,
		Description: "The amount to undo, from 0 to 1, or -1 to estimate it. " +
			"With model=delay or crosstalk, above 0 undoes that model's settings as given"},
	{Name: "estimator", Field: "Estimator", Description: "How the filter model's amount is estimated", Choices: setting.Choices(
		"coherence", "By the phase between side and mid; works on real music",
		"slope", "By the slope of the phase variance, as van de Ven et al. publish it",
	)},
	{Name: "step-size", Field: "StepSize", Min: 1, Max: 2000, Description: "Step size of the slope estimator"},
	{Name: "mode", Field: "Mode", Group: setting.Common, Description: "What to do about widening", Choices: setting.Choices(
		"cancel", "Undo it",
		"detect", "Report it and leave the audio alone",
	)},
}, systemSettings))

const filterSyntax = ` of a device's own pair, as "b0,b1,.../a0,a1,..." at the stream's rate`

// systemSettings describe a System, which both configs embed.
var systemSettings = []setting.Setting{
	{Name: "h1", Field: "H1", Parse: setting.Parser(ParseFilter), Description: "Direct filter" + filterSyntax},
	{Name: "h2", Field: "H2", Parse: setting.Parser(ParseFilter), Description: "Cross filter" + filterSyntax},
	{Name: "filter-gain", Field: "FilterGain", Min: 0.001, Max: 100, Description: "Factor g on h1 and h2"},
	{Name: "response", Field: "Response", File: true, Parse: setting.Parser(loadResponse),
		Description: "A WAV file of up to a second, read when set, with a widener's four responses: LL, LR, RL, RR, input first. " +
			fmt.Sprintf("widencancel also takes a folder of up to %d, and finds which it is", MaxDevices)},
	{Name: "delay", Field: "Delay", Min: model.MinDelay, Max: model.MaxDelay, Unit: "ms",
		Description: "Delay model: the delay, in ms"},
	{Name: "feedback", Field: "Feedback", Max: 0.9, Controllable: true,
		Description: "Delay model: how much of the other channel is subtracted after the delay"},
	{Name: "crossfeed", Field: "Crossfeed", Max: 0.8, Controllable: true,
		Description: "Delay model: how much of the other channel is subtracted at once"},
	{Name: "drymix", Field: "DryMix", Max: 1, Controllable: true,
		Description: "Delay model: how much of the channel itself is kept"},
	{Name: "crosstalk-gain", Field: "Crosstalk.Gain", Max: model.MaxPathGain, Controllable: true,
		Description: "Crosstalk model: the gain of the crosstalk that is cancelled"},
	{Name: "crosstalk-delay", Field: "Crosstalk.Delay", Max: model.MaxPathDelay, Unit: "ms", Controllable: true,
		Description: "Crosstalk model: the crosstalk's delay, in ms"},
	{Name: "crosstalk-lowpass", Field: "Crosstalk.LowPass", Max: model.MaxLowPass, Unit: "Hz", Controllable: true,
		Description: "Crosstalk model: the crosstalk's upper corner, in Hz, or 0 for none"},
	{Name: "crosstalk-highpass", Field: "Crosstalk.HighPass", Max: model.MaxHighPass, Unit: "Hz", Controllable: true,
		Description: "Crosstalk model: the crosstalk's lower corner, in Hz, or 0 for none"},
	{Name: "crosstalk-highpass-q", Field: "Crosstalk.HighPassQ", Max: model.MaxHighPassQ, Controllable: true,
		Description: "Crosstalk model: the Q of a high-pass of the second order, or 0 for one of the first"},
	{Name: "phantom-gain", Field: "Crosstalk.PhantomGain", Max: model.MaxPathGain, Controllable: true,
		Description: "Crosstalk model: the gain of the crosstalk that a phantom pair adds, or 0 for none"},
	{Name: "phantom-delay", Field: "Crosstalk.PhantomDelay", Max: model.MaxPathDelay, Unit: "ms", Controllable: true,
		Description: "Crosstalk model: the phantom pair's delay, in ms"},
	{Name: "phantom-lowpass", Field: "Crosstalk.PhantomLowPass", Max: model.MaxLowPass, Unit: "Hz", Controllable: true,
		Description: "Crosstalk model: the phantom pair's upper corner, in Hz, or 0 for none"},
}
