// Package driving has the geometry of wave field synthesis: which places an array can render,
// and each loudspeaker's gain and delay for a source there.
//
// Places are complex numbers, in metres from the reference point. Angles are in radians, anticlockwise from +X.
package driving

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
)

// Speaker is a loudspeaker that radiates towards the reference point.
type Speaker struct {
	Channel       int
	Distance      float64 // m from the reference point
	angle         float64 // seen from there
	place, normal complex128
	width         float64 // m of the array that it stands for
	beforeOpening bool    // the array has an opening between it and the next
}

// opening is a range of directions, anticlockwise from an angle, that the array cannot render.
type opening struct{ from, extent float64 }

// Aperture is the array as seen from the reference point.
type Aperture struct {
	Speakers []Speaker // anticlockwise
	Nearest  float64   // m to the nearest of them
	openings []opening
}

// NewAperture takes the loudspeakers that radiate, of which there must be one or more.
func NewAperture(speakers array.Array) *Aperture {
	a := &Aperture{Nearest: math.Inf(1)}
	for channel, s := range speakers {
		if !array.Radiates(s) {
			continue
		}
		place := array.Place(s.Point)
		a.Speakers = append(a.Speakers, Speaker{
			Channel:  channel,
			Distance: cmplx.Abs(place),
			angle:    bearing(place),
			place:    place,
			normal:   geometry.Heading(s.Azimuth),
			width:    array.Spacing(speakers, s),
		})
		a.Nearest = min(a.Nearest, cmplx.Abs(place))
	}
	slices.SortStableFunc(a.Speakers, func(p, q Speaker) int { return cmp.Compare(p.angle, q.angle) })
	a.findOpenings()
	return a
}

// turn is the anticlockwise angle from one direction to another, from 0 to 2π.
func turn(from, to float64) float64 { return math.Mod(to-from+4*math.Pi, 2*math.Pi) }

// bearing is the angle of a place, above -π and up to π. It is rounded, so that
// loudspeakers in one direction have one bearing, and keep their channels' order.
func bearing(place complex128) float64 {
	const steps = 1 << 24 // in half a turn
	step := math.Round(cmplx.Phase(place) / math.Pi * steps)
	if step == -steps {
		step = steps
	}
	return step * math.Pi / steps
}

func (a *Aperture) findOpenings() {
	// Right at the end of an array, the taper leaves too little of a source. So each opening
	// gets a margin: a share of the angle that a stretch of the array covers, up to 2°.
	const marginShare, widestMargin = 0.03, 2 * math.Pi / 180
	covered := 2 * math.Pi
	for i := range a.Speakers {
		s, next := &a.Speakers[i], a.speaker(i+1)
		gap := next.angle - s.angle
		if i == len(a.Speakers)-1 {
			gap += 2 * math.Pi
		}
		if s.opensTo(next, gap) {
			s.beforeOpening = true
			covered -= gap
			a.openings = append(a.openings, opening{s.angle, gap})
		}
	}
	margin := min(marginShare*covered/float64(max(len(a.openings), 1)), widestMargin)
	for i, o := range a.openings {
		a.openings[i] = opening{o.from - margin, o.extent + 2*margin}
	}
}

// opensTo reports whether the array is open between two neighbours, gap radians
// apart: over 120°, or over 20° with more than three loudspeakers missing.
func (s *Speaker) opensTo(next *Speaker, gap float64) bool {
	const (
		alwaysOpen, neverOpen = 2 * math.Pi / 3, math.Pi / 9
		spacings              = 4.1 // clear of the whole numbers that even spacing gives
	)
	gap -= geometry.SameDirection
	manyMissing := cmplx.Abs(next.place-s.place) > spacings*max(s.width, next.width)
	return gap > alwaysOpen || gap > neverOpen && manyMissing
}

// speaker counts around the circle.
func (a *Aperture) speaker(i int) *Speaker {
	return &a.Speakers[(i+len(a.Speakers))%len(a.Speakers)]
}

// neighbours returns the indices of the loudspeakers on both sides of a direction.
func (a *Aperture) neighbours(angle float64) (before, after int) {
	n := len(a.Speakers)
	after = sort.Search(n, func(i int) bool { return a.Speakers[i].angle >= angle })
	before, after = (after+n-1)%n, after%n
	if a.Speakers[before].beforeOpening { // only by rounding, as no source is rendered in an opening
		if turn(a.Speakers[before].angle, angle) < turn(angle, a.Speakers[after].angle) {
			return before, before
		}
		return after, after
	}
	return before, after
}

// boundary is the distance to the array in a direction that it covers, and the spacing there.
func (a *Aperture) boundary(angle float64) (distance, width float64) {
	before, after := a.neighbours(angle)
	p, q := &a.Speakers[before], &a.Speakers[after]
	across := geometry.Cross(cmplx.Rect(1, angle), q.place-p.place)
	if across > geometry.Rounding {
		return geometry.Cross(p.place, q.place) / across, p.width
	}
	return p.Distance, p.width
}

// NearestVisible returns the nearest place, in polar form, from which sound can reach the reference point
// through the array. It keeps a share of the array's distance from the reference point, so that it has a direction.
func (a *Aperture) NearestVisible(place complex128, share float64) (distance, angle float64) {
	distance, angle = cmplx.Polar(place)
	if distance < geometry.Rounding {
		angle = 0 // the reference point itself counts as in front
	}
	for _, o := range a.openings {
		inside := turn(o.from, angle)
		if inside < o.extent {
			move := -inside
			if inside > o.extent/2+geometry.Rounding { // from the very middle, always clockwise
				move = o.extent - inside
			}
			distance *= math.Cos(move)
			angle = math.Remainder(angle+move, 2*math.Pi)
			break
		}
	}
	return max(distance, share*a.Nearest), angle
}

// Placement is where and how a source is rendered.
type Placement struct {
	Method *Method
	Place  complex128
}

// Place returns the nearest placement that the array can render, for a point source or a plane wave from its direction.
// On the array itself, driving functions have no value, so a source there steps off it.
func (a *Aperture) Place(wanted complex128, planeWave bool) Placement {
	const (
		closest     = 0.25 // of the array's distance, from the reference point
		longestStep = 0.05 // of the array's distance in that direction
	)
	distance, angle := a.NearestVisible(wanted, closest)
	boundary, width := a.boundary(angle)
	step := min(width/2, longestStep*boundary)
	p := Placement{PointSource, cmplx.Rect(max(distance, boundary+step), angle)}
	if distance < boundary-geometry.SamePlace {
		p = Placement{FocusedSource, cmplx.Rect(min(distance, boundary-step), angle)}
	}
	if planeWave {
		p.Method = PlaneWave
	}
	return p
}

// RadiusBehind is a radius at which the front channels, and the lines between them, lie behind the array.
func (a *Aperture) RadiusBehind() (radius float64) {
	const clearance = 1.25 // over 1 / cos 30°, by which the line from left to right is nearer than its ends
	for _, azimuth := range [...]float64{30, 0, -30} {
		_, angle := a.NearestVisible(geometry.Heading(azimuth), 0)
		distance, _ := a.boundary(angle)
		radius = max(radius, clearance*distance)
	}
	return radius
}
