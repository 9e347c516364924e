package upmix

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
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
	described := out.Describe()
	if len(angles) > 0 {
		if len(angles) != out.Channels {
			return nil, setting.Errorf("speaker-angles", "has %d angles for %d channels", len(angles), out.Channels)
		}
		described = make([]core.Channel, len(angles))
		for i, angle := range angles {
			described[i].Azimuth = angle
		}
	}
	channels := cast(described, frontPairWidth/2)
	if count(channels, bassRole) == len(channels) {
		return nil, setting.Errorf("layout", "%d channels with the mask %#x have no front pair, nor another full-range loudspeaker", out.Channels, out.Mask)
	}
	if freelyPlaced(out, angles) {
		if countAtEarHeight(channels) < 2 {
			lower(described)
		}
		if channels = cast(described, 90); count(channels, frontRole) < 2 {
			channels = cast(described, 180)
		}
	}
	markCenter(channels, middle(channels))
	return channels, nil
}

// freelyPlaced says that there is no front pair to span the stage, so the outermost loudspeakers do.
func freelyPlaced(out core.Layout, angles []float64) bool {
	return len(angles) > 0 || out.Channels > 1 && out.Mask&core.Stereo.Mask != core.Stereo.Mask
}

// lower brings raised channels to ear height. Those that stood one above another then stand side by side.
func lower(described []core.Channel) {
	const apart = 10 // degrees
	for i := range described {
		c := &described[i]
		c.Raised = false
		for !c.Bass && slices.ContainsFunc(described[:i], func(o core.Channel) bool { return !o.Bass && o.Azimuth == c.Azimuth }) {
			c.Azimuth -= apart
		}
	}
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

func countAtEarHeight(channels []channel) (n int) {
	for _, c := range channels {
		if c.atEarHeight() {
			n++
		}
	}
	return n
}

func count(channels []channel, r role) (n int) {
	for _, c := range channels {
		if c.role == r {
			n++
		}
	}
	return n
}
