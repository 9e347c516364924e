// Package speakers gives the channels of a layout their roles, and pans between them.
package speakers

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Angles, in degrees from straight ahead.
const (
	// FrontPair is where the left loudspeaker of stereo stands.
	FrontPair = 30
	// WidestFront is the last angle at which a programme's channel is no surround.
	WidestFront = 60
)

// Role is the part that a channel plays.
type Role int

// The roles. Height channels count as surrounds.
const (
	Front Role = iota
	Center
	Surround
	LFE
)

// Gains has a linear gain for each Role.
type Gains [LFE + 1]float32

// Channel is a channel of a programme, or a loudspeaker, with its role.
type Channel struct {
	core.Channel
	Role Role
}

// AtEarHeight is false for height channels and for an LFE channel.
func (c Channel) AtEarHeight() bool { return !c.Bass && !c.Raised }

// IsBehind is true beyond WidestFront.
func (c Channel) IsBehind() bool { return math.Abs(c.Azimuth) > WidestFront }

// Describe gives each output channel its angle and role. Any angles take the place of the layout's positions.
func Describe(out core.Layout, angles []float64) ([]Channel, error) {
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
	channels := AssignRoles(described, FrontPair)
	if Count(channels, LFE) == len(channels) {
		return nil, setting.Errorf("layout", "%d channels with the mask %#x have no front pair, nor another full-range loudspeaker",
			out.Channels, out.Mask)
	}
	if FreelyPlaced(out, angles) {
		if CountAtEarHeight(channels) < 2 {
			lowerToEarHeight(described)
		}
		channels = AssignRoles(described, 90)
		if Count(channels, Front) < 2 {
			channels = AssignRoles(described, 180)
		}
	}
	MarkCenter(channels, Middle(channels))
	return channels, nil
}

// FreelyPlaced says that there is no front pair to span the stage, so the outermost loudspeakers do.
func FreelyPlaced(out core.Layout, angles []float64) bool {
	return len(angles) > 0 || out.Channels > 1 && !HasFrontPair(out)
}

// HasFrontPair says whether a layout has front left and front right.
func HasFrontPair(layout core.Layout) bool { return layout.Mask&core.Stereo.Mask == core.Stereo.Mask }

// lowerToEarHeight moves channels that stood one above another, so that they stand side by side.
func lowerToEarHeight(described []core.Channel) {
	const spacing = 10 // degrees
	for i := range described {
		c := &described[i]
		c.Raised = false
		collides := func(other core.Channel) bool { return !other.Bass && other.Azimuth == c.Azimuth }
		for !c.Bass && slices.ContainsFunc(described[:i], collides) {
			c.Azimuth -= spacing
		}
	}
}

// AssignRoles gives every role but Center. The front ends frontLimit degrees to either side.
func AssignRoles(described []core.Channel, frontLimit float64) []Channel {
	channels := make([]Channel, len(described))
	for i, c := range described {
		channels[i].Channel = c
		if c.Bass {
			channels[i].Role = LFE
		} else if c.Raised || math.Abs(c.Azimuth) > frontLimit {
			channels[i].Role = Surround
		}
	}
	return channels
}

// MarkCenter gives the role Center to a front channel at that azimuth.
func MarkCenter(channels []Channel, azimuth float64) {
	for i, c := range channels {
		if c.Role == Front && float32(c.Azimuth) == float32(azimuth) {
			channels[i].Role = Center
		}
	}
}

// Middle is straight ahead, or midway between the loudspeakers if they all stand to one side.
func Middle(channels []Channel) float64 {
	right, left := math.Inf(1), math.Inf(-1)
	for _, c := range channels {
		if c.AtEarHeight() {
			right, left = min(right, c.Azimuth), max(left, c.Azimuth)
		}
	}
	if right < 0 && left > 0 {
		return 0
	}
	return (left + right) / 2
}

// CountAtEarHeight counts the channels that direct sound can be panned over.
func CountAtEarHeight(channels []Channel) (n int) {
	for _, c := range channels {
		if c.AtEarHeight() {
			n++
		}
	}
	return n
}

// Count counts the channels of a role.
func Count(channels []Channel, role Role) (n int) {
	for _, c := range channels {
		if c.Role == role {
			n++
		}
	}
	return n
}
