package upmix

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Method is a way to take stereo apart.
type Method int

// The methods.
const (
	Adaptive Method = iota // a slowly steered matrix that keeps power and favours reverberation
	MidSide                // Kraft and Zölzer, as published
	Beamform               // Luo's Chebyshev beamformer
	CenterU                // Luo's centre extraction C_U
	CenterV                // Luo's centre extraction C_V
	Matrix                 // a decoder of matrix-encoded surround
)

// Bass says what the LFE channel gets.
type Bass = bass.Mode

// The kinds of bass management.
const (
	BassCopy     = bass.Copy     // a copy of the bass; the mains stay full range
	BassRedirect = bass.Redirect // the bass, which a crossover takes from the mains
	BassOff      = bass.Off      // silence
)

// Multichannel says what becomes of more than two input channels.
type Multichannel int

// The ways to treat them.
const (
	Pass  Multichannel = iota // they are not for an Upmixer
	Remix                     // they are fitted to the layout
)

// Downmix says what the output gives when it is folded down to stereo as in ITU-R BS.775.
type Downmix int

// The choices.
const (
	DownmixFree  Downmix = iota // whatever the method leaves
	DownmixExact                // the input, or for surround the input's own downmix
)

// PanLaw is how neighbouring beams share a source.
type PanLaw int

// The pan laws.
const (
	PanPower  PanLaw = iota // the squares of the gains add up to one
	PanLinear               // the gains add up to one
)

const (
	maxSpeakers = 64
	maxDelay    = stage.MaxDelay // ms
)

// Config holds an Upmixer's settings. Start from DefaultConfig.
type Config struct {
	// SpeakerAngles places the channels of an unpositioned output, in degrees
	// from -180 to 180. Positive is left.
	SpeakerAngles []float64
	Method        Method
	// StageWidth is the angle that the stereo stage is spread over, up to 360
	// degrees. Zero means the front pair, or the outermost of SpeakerAngles.
	StageWidth float64
	// The gains are in dB, from core.MinGain to core.MaxGain.
	CenterGain, AmbienceGain, SurroundGain, LFEGain float64

	RearDelay float64 // ms, up to 100
	LFECutoff float64 // Hz, from 20 to 500
	Bass      Bass
	Phase     float64 // φ/π of the mid-side model, from 0.5 to 1
	PanLaw    PanLaw
	// Beta0 and Beta1, from 0 to 100, turn beams away from phase steering.
	Beta0, Beta1 float64
	BlockSize    int // at 44.1 and 48 kHz: a power of two from 256 to 8192
	Limiter      bool
	// CenterSpread, from 0 to 1, is the share of a centred source's power that stays in left and right.
	CenterSpread float64
	// Each is empty, or has one entry for each output channel: up to 100 ms, and from core.MinGain to core.MaxGain.
	SpeakerDelays, SpeakerGains []float64
	Multichannel                Multichannel
	// LFEMix is the gain of a programme's LFE channel in a layout without one, where core.MinGain leaves it out.
	// BassGain is that of the bass which the LFE channel gets from the mains. Both are in dB, and add to LFEGain.
	LFEMix, BassGain float64
	// DialogueGain is that of speech against all else, from -20 to 20 dB.
	DialogueGain float64
	// DialogueLock sends speech to the centre, whatever CenterSpread is.
	DialogueLock bool
	// NightMode, from 0 to 1, brings loud scenes down towards the level of the dialogue.
	NightMode float64

	Downmix Downmix
}

// DefaultConfig returns the settings of a new upmix element.
func DefaultConfig() Config {
	return Config{RearDelay: 12, LFECutoff: bass.DefaultCutoff, Phase: 0.6, Beta0: 3, BlockSize: 2048, Limiter: true, LFEMix: core.MinGain}
}

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error {
	if c.BlockSize&(c.BlockSize-1) != 0 {
		return setting.Errorf("block-size", "%d is not a power of two", c.BlockSize)
	}
	return cmp.Or(
		settings.Check(&c),
		checkAngles(c.SpeakerAngles),
		speakerDelays.Check(c.SpeakerDelays),
		speakerGains.Check(c.SpeakerGains),
	)
}
