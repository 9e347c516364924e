package binaural

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const degree = math.Pi / 180

// Margins for rounding, so that equal measurements are taken in their order.
const (
	cosineMargin = 1e-12 // by which one must be nearer than another
	sideMargin   = 1e-9  // by which one must lie on the other side of a direction
)

// directions are the unit vectors towards some measurements. They need no regular grid.
type directions []r3.Vec

// nearest is the index of the first of those that are nearest to a direction.
func (d directions) nearest(direction r3.Vec) int {
	best, closeness := 0, math.Inf(-1)
	for i, measured := range d {
		cos := r3.Dot(measured, direction)
		if cos > closeness+cosineMargin {
			best, closeness = i, cos
		}
	}
	return best
}

// gap is the angle from a direction to the nearest, in degrees.
func (d directions) gap(direction r3.Vec) float64 {
	return math.Acos(min(r3.Dot(d[d.nearest(direction)], direction), 1)) / degree
}

// offset is where one lies in the plane that touches the sphere at a direction.
func (d directions) offset(i int, direction r3.Vec) r3.Vec {
	return r3.Sub(d[i], r3.Scale(r3.Dot(d[i], direction), direction))
}

// beyond improves on a point that misses a direction by an offset. It returns the
// nearest on the other side, the share of the way to it that comes closest, and the
// offset there. This is linear on a ring. The index is -1 if there is none within 90°.
func (d directions) beyond(direction, miss r3.Vec) (index int, share float64, remaining r3.Vec) {
	index, closeness := -1, 0.0
	for i, measured := range d {
		cos := r3.Dot(measured, direction)
		if cos > closeness+cosineMargin && r3.Dot(measured, miss) < -sideMargin {
			index, closeness = i, cos
		}
	}
	if index < 0 {
		return -1, 0, miss
	}
	line := r3.Sub(d.offset(index, direction), miss)
	share = -r3.Dot(miss, line) / r3.Norm2(line)
	return index, share, r3.Add(miss, r3.Scale(share, line))
}
