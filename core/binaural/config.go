package binaural

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxInputs is the most input channels that a Renderer takes.
const MaxInputs = array.MaxChannels

// Config holds a Renderer's settings. Start from DefaultConfig.
type Config struct {
	// Head has measured responses. Nil is the built-in model.
	Head *Head
	// Array, a wfs.Array, or else SpeakerAngles, with one entry for each input channel, replaces
	// the input's own positions. Angles are in degrees from -180 to 180; positive is left.
	Array         array.Array
	SpeakerAngles []float64
	// Without those, a Spacing above zero puts the channels in wfs.Config's line,
	// at Distance. Both are in metres.
	Spacing, Distance float64
	// Yaw is how far the head is turned to the left, from -360 to 360 degrees.
	Yaw float64
	// The gains are in dB, from core.MinGain to core.MaxGain.
	Gain, LFEGain float64
	Limiter       bool
	// After Yaw, the nose is raised by Pitch, and the head leans to the left by Roll: from -360 to 360 degrees.
	Pitch, Roll float64
	// Response replaces Head.
	Response *Response
	// Room, from 0 to 1, is how much of a built-in room is heard. A measured one takes its place.
	Room float64
	// Mirror exchanges left and right in the directions of Head.
	Mirror bool
}

// DefaultConfig returns the settings of a new headphones element.
func DefaultConfig() Config { return Config{Distance: array.DefaultLine.Distance, Limiter: true} }

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error {
	if len(c.Array) > 0 { // the line is not in use, and may be anything
		c.Spacing, c.Distance = 0, array.DefaultLine.Distance
	}
	return cmp.Or(settings.Check(&c), array.Validate(c.Array, c.line(1)), checkAngles(c.SpeakerAngles))
}

func (c Config) line(channels int) array.Line {
	return array.Line{Speakers: channels, Spacing: cmp.Or(c.Spacing, array.DefaultLine.Spacing), Distance: c.Distance}
}

// ParseAngles reads SpeakerAngles from a list such as "90,45,0,-45,-90".
func ParseAngles(list string) ([]float64, error) {
	return setting.SpeakerAngles.Parse(list, checkAngles)
}

func checkAngles(angles []float64) error {
	if len(angles) > MaxInputs {
		return setting.Errorf(setting.SpeakerAngles.Name, "has %d entries, and the limit is %d", len(angles), MaxInputs)
	}
	return setting.SpeakerAngles.Check(angles)
}
