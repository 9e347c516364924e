package wfs

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

// MaxChannels is the most output channels that an array may have.
const MaxChannels = 512

// Limits on an array.
const (
	nearestSpeaker  = 0.1 // m from the reference point
	farthestSpeaker = 50  // m
	longestDelay    = 0.5 // s
	greatestWeight  = 100
)

// Tolerances. A setup's figures are rounded, and often lie right on a limit.
const (
	samePlace     = 1e-3          // m
	sameDirection = math.Pi / 180 // one degree
	rounding      = 1e-6          // what arithmetic alone can change of a length or an angle
)

// Point is a place in metres from the reference point: +X is front, +Y is left.
type Point struct{ X, Y float64 }

func (p Point) complex() complex128 { return complex(p.X, p.Y) }

// dot and cross treat complex numbers as vectors in the plane.
func dot(a, b complex128) float64   { return real(a)*real(b) + imag(a)*imag(b) }
func cross(a, b complex128) float64 { return real(a)*imag(b) - imag(a)*real(b) }

// length is cmplx.Abs without its slow guard against overflow.
func length(a complex128) float64 { return math.Sqrt(dot(a, a)) }

func heading(degrees float64) complex128 { return cmplx.Rect(1, math.Mod(degrees, 360)*math.Pi/180) }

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

// facing says where the reference point is for a loudspeaker.
type facing int

const (
	towards facing = iota
	edgeOn         // within a degree and within 5 cm of the plane of its front
	away
)

func (s Speaker) facing() facing {
	ahead := -dot(s.complex(), heading(s.Azimuth))
	switch doubt := min(sameDirection*cmplx.Abs(s.complex()), nearestSpeaker/2); {
	case ahead > doubt:
		return towards
	case ahead >= -doubt:
		return edgeOn
	}
	return away
}

// radiates reports whether the loudspeaker takes part in wave field synthesis:
// only one that faces the reference point can.
func (s Speaker) radiates() bool { return s.Kind == FullRange && s.facing() == towards }

// Unplaced reports whether it is a subwoofer within 0.1 m of the reference point,
// which is how setups leave its place open. It counts as being as far away as the
// nearest loudspeaker for its level.
func (s Speaker) Unplaced() bool {
	return s.Kind == Subwoofer && length(s.complex()) < nearestSpeaker-samePlace
}

func (s Speaker) check() error {
	reach := math.Hypot(s.X, s.Y)
	switch {
	case s.Kind == Skipped:
	case !(reach <= farthestSpeaker+samePlace):
		return fmt.Errorf("a loudspeaker is %.4g m from the reference point, and the limit is %d m", reach, farthestSpeaker)
	case reach < nearestSpeaker-samePlace && s.Kind == FullRange:
		return fmt.Errorf("a loudspeaker is within %v m of the reference point", nearestSpeaker)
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
	if slices.ContainsFunc(a, Speaker.radiates) {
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

// warning says which loudspeakers cannot be used, or is nil.
func (a Array) warning() error {
	const format = "loudspeakers that %s the reference point stay silent; the first is channel %d"
	if channel := a.first(away); channel > 0 {
		return setting.Errorf("array", format, "face away from", channel)
	}
	if channel := a.first(edgeOn); channel > 0 {
		return setting.Errorf("array", format, "are edge-on to", channel)
	}
	return nil
}

// line is an array in front of the listener, with channel 1 leftmost.
func line(count int, spacing, distance float64) Array {
	a := make(Array, count)
	for i := range a {
		a[i] = Speaker{Point: Point{distance, spacing * (float64(count-1)/2 - float64(i))}, Azimuth: 180, Weight: 1}
	}
	return a
}

// spacing is the distance from a loudspeaker to its nearest neighbour, or to the
// reference point if it has none.
func (a Array) spacing(s Speaker) float64 {
	least := math.Inf(1)
	for _, other := range a {
		apart := s.complex() - other.complex()
		if squared := dot(apart, apart); squared > samePlace*samePlace && squared < least && other.Kind == FullRange {
			least = squared
		}
	}
	if math.IsInf(least, 1) {
		return cmplx.Abs(s.complex())
	}
	return math.Sqrt(least)
}

// AliasingFrequency is c / (2 Δx) in Hz, for the widest spacing Δx. Below it, wave
// fronts are right in every direction.
func (a Array) AliasingFrequency(speedOfSound float64) float64 {
	var widest float64
	for _, s := range a {
		if s.radiates() {
			widest = max(widest, a.spacing(s))
		}
	}
	return speedOfSound / (2 * widest)
}
