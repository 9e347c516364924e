package control

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// opentrackAngles turns opentrack's quaternion into the angles of headphones, in degrees. The quaternion rotates
// the head in a frame whose x points right, y down and z ahead. It need not have unit length.
func opentrackAngles(w, x, y, z float64) (yaw, pitch, roll float64, err error) {
	q := quat.Number{Real: w, Imag: x, Jmag: y, Kmag: z}
	length := quat.Abs(q)
	if !(length > 0) || math.IsInf(length, 0) {
		return 0, 0, 0, errors.New("/bridge/quat: the quaternion is no rotation")
	}
	rotation := r3.Rotation(quat.Scale(1/length, q))
	rightEar, chin, nose := rotation.Rotate(r3.Vec{X: 1}), rotation.Rotate(r3.Vec{Y: 1}), rotation.Rotate(r3.Vec{Z: 1})

	level := math.Hypot(nose.X, nose.Z) // the cosine of the pitch
	pitch = math.Atan2(-nose.Y, level)
	const vertical = 1e-4 // there, the rounding of a float32 would decide between yaw and roll
	if level < vertical {
		yaw = math.Atan2(rightEar.Z, rightEar.X)
	} else {
		yaw = math.Atan2(-nose.X, nose.Z)
		roll = math.Atan2(-rightEar.Y, chin.Y)
	}
	const degrees = 180 / math.Pi
	return yaw * degrees, pitch * degrees, roll * degrees, nil
}
