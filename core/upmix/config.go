package upmix

import (
	"cmp"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

// Method is a way to take stereo apart.
type Method int

// The methods.
const (
	Adaptive Method = iota // MidSide, refined to keep power and favour reverberation
	MidSide                // Kraft and Zölzer, as published
	Beamform               // Luo's Chebyshev beamformer
	CenterU                // Luo's centre extraction C_U
	CenterV                // Luo's centre extraction C_V
)

// Bass says what the LFE channel gets.
type Bass int

// The kinds of bass management.
const (
	BassCopy     Bass = iota // a copy of the bass; the mains stay full range
	BassRedirect             // the bass, which a crossover takes from the mains
	BassOff                  // silence
)

// PanLaw is how neighbouring beams share a source.
type PanLaw int

// The pan laws.
const (
	PanPower  PanLaw = iota // the squares of the gains add up to one
	PanLinear               // the gains add up to one
)

const (
	maxSpeakers  = 64
	maxRearDelay = 100 // ms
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
	// The gains are in dB, from -96 to 24.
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
}

// DefaultConfig returns the settings of a new upmix element.
func DefaultConfig() Config {
	return Config{RearDelay: 12, LFECutoff: bass.DefaultCutoff, Phase: 0.6, Beta0: 3, BlockSize: 2048, Limiter: true}
}

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error {
	if c.BlockSize&(c.BlockSize-1) != 0 {
		return setting.Errorf("block-size", "%d is not a power of two", c.BlockSize)
	}
	return cmp.Or(
		checkAngles(c.SpeakerAngles),
		setting.Within("method", c.Method, Adaptive, CenterV),
		setting.Within("stage-width", c.StageWidth, 0, 360),
		setting.Within("center-gain", c.CenterGain, -96, 24),
		setting.Within("ambience-gain", c.AmbienceGain, -96, 24),
		setting.Within("surround-gain", c.SurroundGain, -96, 24),
		setting.Within("lfe-gain", c.LFEGain, -96, 24),
		setting.Within("rear-delay", c.RearDelay, 0, maxRearDelay),
		bass.CheckCutoff(c.LFECutoff),
		setting.Within("bass", c.Bass, BassCopy, BassOff),
		setting.Within("phase", c.Phase, 0.5, 1),
		setting.Within("pan-law", c.PanLaw, PanPower, PanLinear),
		setting.Within("beta0", c.Beta0, 0, 100),
		setting.Within("beta1", c.Beta1, 0, 100),
		setting.Within("block-size", c.BlockSize, 256, 8192),
	)
}

// ParseAngles reads SpeakerAngles from a list such as "90,45,0,-45,-90".
func ParseAngles(list string) ([]float64, error) {
	angles, err := setting.Numbers(list)
	if err != nil {
		return nil, &core.SettingError{Setting: "speaker-angles", Err: err}
	}
	return angles, checkAngles(angles)
}

func checkAngles(angles []float64) error {
	const name, closest = "speaker-angles", 0.01
	if len(angles) == 1 || len(angles) > maxSpeakers {
		return setting.Errorf(name, "needs 2 to %d angles, and has %d", maxSpeakers, len(angles))
	}
	for i, angle := range angles {
		if !(math.Abs(angle) <= 180) {
			return setting.Errorf(name, "entry %d, %v, is not from -180 to 180 degrees", i+1, angle)
		}
		for j, earlier := range angles[:i] {
			if gap := math.Abs(angle - earlier); min(gap, 360-gap) < closest {
				return setting.Errorf(name, "entry %d, %v, is a duplicate of entry %d", i+1, angle, j+1)
			}
		}
	}
	return nil
}
