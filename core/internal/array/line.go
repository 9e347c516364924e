package array

import (
	"cmp"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Line is an array in front of the listener, with channel 1 leftmost. Lengths are in metres.
type Line struct {
	Speakers          int
	Spacing, Distance float64
}

// The range of a line's spacing, in metres.
const (
	MinSpacing = 0.005
	MaxSpacing = 10
)

// DefaultLine is the array that plays where no other is given.
var DefaultLine = Line{Speakers: 32, Spacing: 0.061, Distance: 1.5}

// Array lists the loudspeakers.
func (l Line) Array() Array {
	a := make(Array, l.Speakers)
	for i := range a {
		a[i] = Speaker{Point: Point{l.Distance, l.Spacing * (float64(l.Speakers-1)/2 - float64(i))}, Azimuth: 180, Weight: 1}
	}
	return a
}

// Validate returns a *core.SettingError if the array is impossible or, where it is empty, the line.
func Validate(a Array, l Line) error {
	if len(a) > 0 {
		if err := a.check(); err != nil {
			return &core.SettingError{Setting: "array", Err: err}
		}
		return nil
	}
	err := cmp.Or(
		setting.Within("speakers", l.Speakers, 1, MaxChannels),
		setting.Within("spacing", l.Spacing, MinSpacing, MaxSpacing),
		setting.Within("distance", l.Distance, Nearest, Farthest),
	)
	reach := math.Hypot(l.Distance, l.Spacing*float64(l.Speakers-1)/2)
	if err == nil && reach > Farthest+geometry.SamePlace {
		const format = "the line ends %.4g m from the listener, and the limit is %d m"
		return setting.Conflictf("speakers, spacing and distance", format, reach, Farthest)
	}
	return err
}
