package binaural

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
)

// orientation is how the head is held, in degrees: turned to the left, then
// with the nose raised, then leaning to the left shoulder.
type orientation struct{ yaw, pitch, roll float64 }

func (c Config) orientation() orientation { return orientation{c.Yaw, c.Pitch, c.Roll} }

// approach moves each angle towards a target's by the shorter way, and by a step at most.
func (o orientation) approach(target orientation, step float64) orientation {
	move := func(from, to float64) float64 {
		way := math.Remainder(to-from, 360)
		if math.Abs(way) > step {
			return from + math.Copysign(step, way)
		}
		return to
	}
	return orientation{move(o.yaw, target.yaw), move(o.pitch, target.pitch), move(o.roll, target.roll)}
}

// relativeAngles returns a loudspeaker's azimuth and elevation relative to the head.
func (o orientation) relativeAngles(s speaker) (azimuth, elevation float64) {
	if o.pitch == 0 && o.roll == 0 {
		return s.azimuth - o.yaw, s.elevation
	}
	v := r3.Rotate(hrtf.Toward(s.azimuth-o.yaw, s.elevation), o.pitch*degree, r3.Vec{Y: 1})
	v = r3.Rotate(v, o.roll*degree, r3.Vec{X: 1})
	return math.Atan2(v.Y, v.X) / degree, math.Atan2(v.Z, math.Hypot(v.X, v.Y)) / degree
}
