// Package array describes loudspeakers that stand anywhere in a room, and reads them from files.
// Its types are public through package wfs, so what only the renderers need are functions and not methods.
package array

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxChannels is the most output channels that an array may have.
const MaxChannels = 512

// Limits on an array.
const (
	Nearest        = 0.1 // m from the reference point
	Farthest       = 50  // m
	longestDelay   = 0.5 // s
	greatestWeight = 100 // +40 dB
)

// Point is a place in metres from the reference point: +X is front, +Y is left.
type Point struct{ X, Y float64 }

// Place is the point as a vector.
func Place(p Point) complex128 { return complex(p.X, p.Y) }

// Kind says what an output channel feeds.
type Kind int

// The kinds of channel.
const (
	FullRange Kind = iota
	Subwoofer      // plays the LFE channel and the bass
	Skipped        // silent
)

// Speaker is one output channel.
type Speaker struct {
	Point
	Kind    Kind
	Azimuth float64 // where it faces, in degrees anticlockwise from +X
	// Weight and Delay, in seconds, calibrate its signal. A Weight of 1 is neutral.
	Weight, Delay float64
}

// Moved is the loudspeaker at another place, turned by some degrees.
func Moved(s Speaker, place complex128, turn float64) Speaker {
	s.Point = Point{real(place), imag(place)}
	s.Azimuth = math.Remainder(s.Azimuth+math.Mod(turn, 360), 360)
	return s
}

// facing says where the reference point is for a loudspeaker.
type facing int

const (
	towards facing = iota
	edgeOn         // within a degree and within 5 cm of the plane of its front
	away
)

func (s Speaker) facing() facing {
	ahead := -geometry.Dot(Place(s.Point), geometry.Heading(s.Azimuth))
	tolerance := min(geometry.SameDirection*cmplx.Abs(Place(s.Point)), Nearest/2)
	switch {
	case ahead > tolerance:
		return towards
	case ahead >= -tolerance:
		return edgeOn
	}
	return away
}

// Radiates reports whether the loudspeaker takes part in wave field synthesis:
// only one that faces the reference point can.
func Radiates(s Speaker) bool { return s.Kind == FullRange && s.facing() == towards }

// Unplaced reports whether it is a subwoofer within 0.1 m of the reference point,
// which is how setups leave its place open. It counts as being as far away as the
// nearest loudspeaker for its level.
func (s Speaker) Unplaced() bool {
	return s.Kind == Subwoofer && geometry.Length(Place(s.Point)) < Nearest-geometry.SamePlace
}

func (s Speaker) check() error {
	reach := math.Hypot(s.X, s.Y)
	switch {
	case s.Kind == Skipped:
	case !(reach <= Farthest+geometry.SamePlace):
		return fmt.Errorf("a loudspeaker is %.4g m from the reference point, and the limit is %d m", reach, Farthest)
	case reach < Nearest-geometry.SamePlace && s.Kind == FullRange:
		return fmt.Errorf("a loudspeaker is within %v m of the reference point", Nearest)
	case !(s.Delay >= 0 && s.Delay <= longestDelay):
		return fmt.Errorf("the delay %v is not from 0 to %v seconds", s.Delay, longestDelay)
	case !(math.Abs(s.Weight) <= greatestWeight):
		return fmt.Errorf("the weight %v is beyond ±%d", s.Weight, greatestWeight)
	}
	return nil
}

// Array lists the output channels in order.
type Array []Speaker

var errTooManyChannels = fmt.Errorf("more than %d channels", MaxChannels)

func (a Array) check() error {
	if len(a) > MaxChannels {
		return errTooManyChannels
	}
	for _, s := range a {
		if err := s.check(); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(a, Radiates) {
		return nil
	}
	const none = "no full-range loudspeaker faces the reference point"
	if channel := a.first(edgeOn); channel > 0 {
		return fmt.Errorf("%s: channel %d is edge-on to it, as in a line that runs through it", none, channel)
	}
	return errors.New(none)
}

// first is the first full-range channel that faces one way, counted from 1, or 0.
func (a Array) first(way facing) int {
	return 1 + slices.IndexFunc(a, func(s Speaker) bool { return s.Kind == FullRange && s.facing() == way })
}

// Warning says which loudspeakers cannot be used, or is nil.
func Warning(a Array) error {
	const format = "loudspeakers that %s the reference point stay silent; the first is channel %d"
	if channel := a.first(away); channel > 0 {
		return setting.Errorf("array", format, "face away from", channel)
	}
	if channel := a.first(edgeOn); channel > 0 {
		return setting.Errorf("array", format, "are edge-on to", channel)
	}
	return nil
}

// Spacing is the distance from a loudspeaker to its nearest neighbour, or to the
// reference point if it has none.
func Spacing(a Array, s Speaker) float64 {
	least := math.Inf(1)
	for _, other := range a {
		apart := Place(s.Point) - Place(other.Point)
		squared := geometry.Dot(apart, apart)
		if squared > geometry.SamePlace*geometry.SamePlace && squared < least && other.Kind == FullRange {
			least = squared
		}
	}
	if math.IsInf(least, 1) {
		return cmplx.Abs(Place(s.Point))
	}
	return math.Sqrt(least)
}

// AliasingFrequency is c / (2 Δx) in Hz, for the widest spacing Δx. Below it, wave
// fronts are right in every direction.
func (a Array) AliasingFrequency(speedOfSound float64) float64 {
	var widest float64
	for _, s := range a {
		if Radiates(s) {
			widest = max(widest, Spacing(a, s))
		}
	}
	return speedOfSound / (2 * widest)
}
