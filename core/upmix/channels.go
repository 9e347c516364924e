package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

// channel is a channel with the part that it plays.
type channel struct {
	core.Channel
	role role
}

type role int

const (
	frontRole role = iota
	centerRole
	surroundRole
	bassRole
)

func (c channel) atEarHeight() bool { return !c.Bass && !c.Raised }

// describe gives each output channel its angle and role.
func describe(out core.Layout, angles []float64) ([]channel, error) {
	channels := cast(out.Describe(), widestFront)
	if len(angles) > 0 {
		if len(angles) != out.Channels {
			return nil, setting.Errorf("speaker-angles", "has %d angles for %d channels", len(angles), out.Channels)
		}
		described := make([]core.Channel, len(angles))
		for i, angle := range angles {
			described[i].Azimuth = angle
		}
		if channels = cast(described, 90); count(channels, frontRole) < 2 {
			channels = cast(described, 180)
		}
	}
	if count(channels, frontRole) < 2 && out.Channels != 1 {
		return nil, setting.Errorf("layout", "%d channels with the mask %#x have no front pair", out.Channels, out.Mask)
	}
	markCenter(channels, middle(channels))
	return channels, nil
}

// cast gives every role but the centre's. The front reaches to some degrees.
func cast(described []core.Channel, reach float64) []channel {
	channels := make([]channel, len(described))
	for i, c := range described {
		channels[i].Channel = c
		if c.Bass {
			channels[i].role = bassRole
		} else if c.Raised || math.Abs(c.Azimuth) > reach {
			channels[i].role = surroundRole
		}
	}
	return channels
}

func markCenter(channels []channel, azimuth float64) {
	for i, c := range channels {
		if c.role == frontRole && float32(c.Azimuth) == float32(azimuth) {
			channels[i].role = centerRole
		}
	}
}

// middle is straight ahead, or midway between the loudspeakers if they all stand to one side.
func middle(channels []channel) float64 {
	right, left := math.Inf(1), math.Inf(-1)
	for _, c := range channels {
		if c.atEarHeight() {
			right, left = min(right, c.Azimuth), max(left, c.Azimuth)
		}
	}
	if right < 0 && left > 0 {
		return 0
	}
	return (left + right) / 2
}

func count(channels []channel, r role) (n int) {
	for _, c := range channels {
		if c.role == r {
			n++
		}
	}
	return n
}
