// Package hrtf has the built-in head, and turns what any head does to sound into spectra.
package hrtf

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	headRadius = 0.0875 // m
	// SpeedOfSound is in m/s.
	SpeedOfSound = 343
)

// A head's levels are known at even steps from 0 to 24 kHz.
const (
	LevelStep   = 93.75 // Hz
	LevelPoints = 257
)

// levelOctaves is the binary logarithm of each of those frequencies, and 0 for the first.
var levelOctaves = func() (octaves [LevelPoints]float64) {
	for k := 1; k < LevelPoints; k++ {
		octaves[k] = math.Log2(LevelStep * float64(k))
	}
	return octaves
}()

// The band in which the ears' difference in time is kept exactly, in Hz. Hearing
// takes direction from the phase there.
const (
	LagLow  = 200
	lagHigh = 1000
)

// Cues is what a head does to sound from one direction.
type Cues struct {
	Levels [2][LevelPoints]float32 // dB, at the left ear and at the right
	Lag    float64                 // s by which the right ear's phase is behind
}

// LevelAt is an ear's level at a frequency, in dB.
func (c *Cues) LevelAt(ear int, hz float64) float64 {
	const lastPoint = LevelPoints - 1.001 // just below the last, so that it has one above to interpolate to
	point, part := math.Modf(min(hz/LevelStep, lastPoint))
	return (1-part)*float64(c.Levels[ear][int(point)]) + part*float64(c.Levels[ear][int(point)+1])
}

// EarSides is the sign of y at each ear.
var EarSides = [2]float64{1, -1}

// Model is the built-in head: a sphere of radius a with outer ears. Its lag
// is a sphere's at low frequencies, 3 a/c times the sine of the lateral angle.
// The constants of its levels are round numbers that follow the KEMAR manikin.
func Model(direction r3.Vec) Cues {
	const (
		shadowCorner = SpeedOfSound / (2 * math.Pi * headRadius) // Hz; a wave is as long as the head is round

		exposureLinear, exposureCubic = 1.8, 0.9 // of the cosine between the source and the ear's axis
		trebleSlope                   = 0.7      // the gain above shadowCorner, for each unit of exposure

		pinnaCorner = 3000 // Hz
		pinnaSlope  = 3    // dB above pinnaCorner, for each unit of the direction towards the front

		notchAhead = 8000 // Hz
		notchRise  = 0.7  // octaves, from ahead to overhead
		notchWidth = 0.3  // octaves
		notchDepth = 8    // dB, in the median plane
	)
	c := Cues{Lag: longWaveLag(direction)}
	for ear, side := range EarSides {
		facing := side * direction.Y
		// The head raises the treble on its near side, and shades its far side. The
		// shade is less right opposite the source, where waves from all round meet.
		exposure := facing * (exposureLinear - exposureCubic*facing*facing)
		treble := 1 + trebleSlope*exposure
		// The outer ear opens forwards and outwards.
		pinna := pinnaSlope * (direction.X - 1 + min(exposure, 0))
		// Its echo cancels a band, which rises with the source and fades at the side.
		notch := math.Log2(notchAhead) + notchRise*direction.Z
		depth := notchDepth * (1 - facing*facing)
		var shadow, dip [LevelPoints]float32
		levels := c.Levels[ear][:]
		for k := range levels {
			hz := LevelStep * float64(k)
			v := hz / pinnaCorner
			levels[k] = float32(pinna * v * v / (1 + v*v))
			w := hz / shadowCorner
			shadow[k] = float32((1 + treble*treble*w*w) / (1 + w*w))
			fromNotch := (levelOctaves[k] - notch) / notchWidth
			dip[k] = float32(-fromNotch * fromNotch)
		}
		vec.Log(shadow[:], shadow[:], 0)
		vec.Exp(dip[:], dip[:])
		vec.Mix(levels, levels, shadow[:], 1, 10/math.Ln10)
		vec.Mix(levels, levels, dip[:], 1, float32(-depth))
	}
	return c
}

// ModelLagAt is the built-in head's lag at any frequency, in seconds. Hearing ignores the phase of the treble, but two
// drivers add up by it. Short waves take the way round the sphere, a/c (θ + sin θ), which is two thirds of the lag of long ones.
func ModelLagAt(direction r3.Vec, hz float64) float64 {
	const corner = 1500 // Hz; a wave is about as long as the head is wide
	short := headRadius / SpeedOfSound * (math.Asin(direction.Y) + direction.Y)
	return short + (longWaveLag(direction)-short)/(1+math.Pow(hz/corner, 4))
}

func longWaveLag(direction r3.Vec) float64 { return 3 * headRadius / SpeedOfSound * direction.Y }

// NearGain is what nearness adds at an ear, against a source far away: the
// source's distance from the middle of the head over that from the ear.
func NearGain(direction r3.Vec, distance float64, ear int) float64 {
	const closest = 0.25 // m; nearer than this, the head is no small obstacle
	share := headRadius / max(distance, closest)
	return 1 / math.Sqrt(1-2*share*EarSides[ear]*direction.Y+share*share)
}

// Toward is the unit vector for angles in degrees: x is front, y left and z up.
func Toward(azimuth, elevation float64) r3.Vec {
	const degree = math.Pi / 180
	y, x := math.Sincos(azimuth * degree)
	z, horizontal := math.Sincos(elevation * degree)
	return r3.Vec{X: x * horizontal, Y: y * horizontal, Z: z}
}

// Elevation is that of a channel's loudspeaker, in degrees.
func Elevation(c core.Channel) float64 {
	const topCenter = 15                      // as GStreamer numbers positions
	const overhead, top, bottom = 90, 40, -30 // degrees
	switch {
	case !c.Raised:
		return 0
	case c.Position == topCenter:
		return overhead
	case c.Position.Bottom():
		return bottom
	}
	return top
}
