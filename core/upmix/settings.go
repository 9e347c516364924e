package upmix

import (
	"fmt"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// LADSPA can name only a few defaults, such as the quarter point of a range. PortMax puts two defaults there.
var settings = setting.Define("upmix", DefaultConfig(), []setting.Setting{
	{Name: "dialogue-gain", Field: "DialogueGain", Min: -20, Max: 20, Unit: "dB", Controllable: true,
		Group: setting.Common, Port: 12, Description: "Gain of speech against all else, in dB"},
	{Name: "night-mode", Field: "NightMode", Max: 1, Controllable: true, Group: setting.Common, Port: 14,
		Description: "How far loud scenes are brought down towards the level of the dialogue"},
	setting.Gain(setting.Setting{Name: "center-gain", Field: "CenterGain", Group: setting.Common, Port: 1,
		Description: "Gain of the centre loudspeaker, or of centred sound where there is none"}),

	setting.Gain(setting.Setting{Name: "ambience-gain", Field: "AmbienceGain", Group: setting.Balance, Port: 2,
		Description: "Gain of the ambience in all loudspeakers"}),
	setting.Gain(setting.Setting{Name: "surround-gain", Field: "SurroundGain", Group: setting.Balance, Port: 3,
		Description: "Gain of the surround and height channels"}),
	{Name: "center-spread", Field: "CenterSpread", Max: 1, Controllable: true, Group: setting.Balance, Port: 11,
		Description: "Share of a centred source's power that stays in left and right"},
	{Name: "dialogue-lock", Field: "DialogueLock", Group: setting.Balance, Port: 13,
		Description: "Send speech to the centre, whatever center-spread is"},
	{Name: "stage-width", Field: "StageWidth", Max: 360, Unit: "degrees", Controllable: true, Group: setting.Balance, Port: 5,
		Description: "Angle in degrees that the stereo stage is spread over; 0 is the front pair, or the outermost of speaker-angles"},
	{Name: "rear-delay", Field: "RearDelay", Max: maxDelay, Unit: "ms", Group: setting.Balance, Port: 6, PortMax: 48,
		Description: "Delay of the ambience in the surrounds and heights, in ms"},

	{Name: "bass", Field: "Bass", Group: setting.Bass, Port: 8, Description: "What the LFE channel gets", Choices: setting.Choices(
		"copy", "A copy of the bass; the mains stay full range",
		"redirect", "The bass, which a crossover takes from the mains",
		"off", "Silence",
	)},
	{Name: "lfe-cutoff", Field: "LFECutoff", Min: bass.MinCutoff, Max: bass.MaxCutoff, Unit: "Hz",
		Group: setting.Bass, Port: 7, PortMax: 420, Description: "Crossover frequency of the LFE channel, in Hz"},
	setting.Gain(setting.Setting{Name: "lfe-gain", Field: "LFEGain", Group: setting.Bass, Port: 4,
		Description: "Gain of the LFE channel"}),
	setting.Gain(setting.Setting{Name: "lfe-mix", Field: "LFEMix", Group: setting.Bass,
		Description: fmt.Sprintf("Gain of a programme's LFE channel in the front pair of a layout without one, where %d is off",
			core.MinGain)}),
	setting.Gain(setting.Setting{Name: "bass-gain", Field: "BassGain", Group: setting.Bass, Port: 15,
		Description: "Gain of the bass that the LFE channel gets from the mains, apart from the programme's own"}),

	{Name: "speaker-angles", Field: "SpeakerAngles", Parse: setting.Parser(ParseAngles), Unit: "degrees", Group: setting.Loudspeakers,
		Description: `2 to 64 angles in degrees, positive to the left, such as "90,45,0,-45,-90": ` +
			"unpositioned channels in that order, in place of layout"},
	{Name: "speaker-delays", Field: "SpeakerDelays", Parse: setting.Parser(ParseDelays), Unit: "ms", Group: setting.Loudspeakers,
		Description: fmt.Sprintf(`A delay of up to %d ms for each output channel, such as "0,0,5,0,0,0"`, maxDelay)},
	{Name: "speaker-gains", Field: "SpeakerGains", Parse: setting.Parser(ParseGains), Unit: "dB", Group: setting.Loudspeakers,
		Description: fmt.Sprintf(`A gain from %d to %d dB for each output channel, such as "0,0,-3,0,0,0"`, core.MinGain, core.MaxGain)},

	{Name: "method", Field: "Method", Port: 9, Description: "How stereo is taken apart", Choices: setting.Choices(
		"adaptive", "Direct sound and reverberation, at constant power",
		"midside", "Mid-side decomposition of Kraft and Zoelzer",
		"beamform", "Chebyshev beams of Luo, one for each loudspeaker",
		"center-u", "Centre extraction of Luo, by a mask on the mid signal",
		"center-v", "Centre extraction of Luo, by cancelling with the side signal",
		"matrix", "Decodes matrix-encoded surround",
	)},
	{Name: "phase", Field: "Phase", Min: 0.5, Max: 1,
		Description: "Phase between left and right ambience for method=midside, in units of pi"},
	{Name: "pan-law", Field: "PanLaw", Description: "How neighbouring beams share a source", Choices: setting.Choices(
		"power", "Their powers add up to the source's",
		"linear", "Their amplitudes add up to the source's",
	)},
	{Name: "beta0", Field: "Beta0", Max: 100, Description: "How much beams steer by level rather than by phase; 0 is phase alone"},
	{Name: "beta1", Field: "Beta1", Max: 100, Description: "Rise of beta0 for each 1450 Hz"},
	{Name: "block-size", Field: "BlockSize", Min: 256, Max: 8192, Unit: "frames",
		Description: "Frames in an analysis block at 44.1 and 48 kHz, a power of two; sets the latency"},
	setting.Limiter(10),
	{Name: "downmix", Field: "Downmix", Description: "What the output gives when it is folded down by ITU-R BS.775",
		Choices: setting.Choices(
			"free", "Nearly the input; the surrounds are delayed and decorrelated",
			"exact", "The input, as broadcasters require",
		)},
	{Name: "multichannel", Field: "Multichannel", Description: "What becomes of more than two input channels", Choices: setting.Choices(
		"pass", "They pass untouched",
		"remix", "Up to 24 are fitted to the layout",
	)},
})
