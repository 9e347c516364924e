package binaural

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	headRadius   = 0.0875 // m
	speedOfSound = 343    // m/s
)

// A head's levels are known at even steps from 0 to 24 kHz.
const (
	levelStep   = 93.75 // Hz
	levelPoints = 257
)

// levelOctaves is the binary logarithm of each of those frequencies, and 0 for the first.
var levelOctaves = func() (octaves [levelPoints]float64) {
	for k := 1; k < levelPoints; k++ {
		octaves[k] = math.Log2(levelStep * float64(k))
	}
	return octaves
}()

// The band in which the ears' difference in time is kept exactly, in Hz. Hearing
// takes direction from the phase there.
const lagLow, lagHigh = 200, 1000

// cues is what a head does to sound from one direction.
type cues struct {
	levels [2][levelPoints]float32 // dB, at the left ear and at the right
	lag    float64                 // s by which the right ear's phase is behind
}

// earSides is the sign of y at each ear.
var earSides = [2]float64{1, -1}

// modelCues is the built-in head: a sphere of radius a with outer ears. Its lag
// is a sphere's at low frequencies, 3 a/c times the sine of the lateral angle.
// The constants of its levels are round numbers that follow the KEMAR manikin.
func modelCues(direction r3.Vec) cues {
	const (
		shadowCorner = speedOfSound / (2 * math.Pi * headRadius) // Hz; a wave is as long as the head is round

		exposureLinear, exposureCubic = 1.8, 0.9 // of the cosine between the source and the ear's axis
		trebleSlope                   = 0.7      // the gain above shadowCorner, for each unit of exposure

		pinnaCorner = 3000 // Hz
		pinnaSlope  = 3    // dB above pinnaCorner, for each unit of the direction towards the front

		notchAhead = 8000 // Hz
		notchRise  = 0.7  // octaves, from ahead to overhead
		notchWidth = 0.3  // octaves
		notchDepth = 8    // dB, in the median plane
	)
	c := cues{lag: 3 * headRadius / speedOfSound * direction.Y}
	for ear, side := range earSides {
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
		var shadow, dip [levelPoints]float32
		levels := c.levels[ear][:]
		for k := range levels {
			hz := levelStep * float64(k)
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

// nearGain is what nearness adds at an ear, against a source far away: the
// source's distance from the middle of the head over that from the ear.
func nearGain(direction r3.Vec, distance float64, ear int) float64 {
	const closest = 0.25 // m; nearer than this, the head is no small obstacle
	share := headRadius / max(distance, closest)
	return 1 / math.Sqrt(1-2*share*earSides[ear]*direction.Y+share*share)
}
