package wfs

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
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

// Point is a place in metres from the reference point: +X is front, +Y is left.
type Point struct{ X, Y float64 }

func (p Point) complex() complex128 { return complex(p.X, p.Y) }

// dot and cross treat complex numbers as vectors in the plane.
func dot(a, b complex128) float64   { return real(a)*real(b) + imag(a)*imag(b) }
func cross(a, b complex128) float64 { return real(a)*imag(b) - imag(a)*real(b) }

func heading(degrees float64) complex128 { return cmplx.Rect(1, math.Mod(degrees, 360)*math.Pi/180) }

// Kind says what an output channel feeds.
type Kind int

// The kinds of channel.
const (
	FullRange Kind = iota
	Subwoofer      // plays the LFE channel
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

// radiates reports whether the loudspeaker takes part in wave field synthesis:
// one that faces away from the reference point cannot.
func (s Speaker) radiates() bool {
	return s.Kind == FullRange && dot(s.complex(), heading(s.Azimuth)) < 0
}

func (s Speaker) check() error {
	reach := math.Hypot(s.X, s.Y)
	switch {
	case s.Kind == Skipped:
	case !(reach <= farthestSpeaker):
		return fmt.Errorf("a loudspeaker is %.4g m from the reference point, and the limit is %d m", reach, farthestSpeaker)
	case reach < nearestSpeaker && s.Kind == FullRange:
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

var (
	errTooManyChannels = fmt.Errorf("more than %d channels", MaxChannels)
	errNoSpeaker       = errors.New("no full-range loudspeaker faces the reference point")
)

func (a Array) check() error {
	if len(a) > MaxChannels {
		return errTooManyChannels
	}
	err := errNoSpeaker
	for _, s := range a {
		if err := s.check(); err != nil {
			return err
		}
		if s.radiates() {
			err = nil
		}
	}
	return err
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
		if squared := dot(apart, apart); squared > 1e-6 && squared < least && other.Kind == FullRange {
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
