package sofa

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// points is a variable of coordinates. The zero value has all at the origin.
type points struct {
	table
	spherical bool
	angle     float64 // radians for one unit
	radius    float64 // stands in for a radius of zero
}

// points takes what is missing, or makes no sense, for the origin.
func (d dataset) points(name string, usual ...string) (points, error) {
	t, err := d.table(name, "C", usual...)
	if err != nil {
		return points{}, err
	}
	p := points{table: t, angle: math.Pi / 180}
	system, units := strings.ToLower(strings.TrimSpace(t.system)), strings.ToLower(t.units)
	if strings.HasPrefix(units, "rad") {
		p.angle = 1
	}
	p.spherical = strings.HasPrefix(system, "sp") || !strings.HasPrefix(system, "c") && (p.angle == 1 || strings.Contains(units, "deg"))
	return p, nil
}

// inferSystem overrules the attributes of a list of sources, where its values leave no doubt.
func (p *points) inferSystem(count int) {
	low, high := [3]float64{}, [3]float64{}
	for c := range low {
		low[c], high[c] = math.Inf(1), math.Inf(-1)
		for m := range count {
			value := p.at(index{m: m}, c)
			low[c] = min(low[c], value)
			high[c] = max(high[c], value)
		}
	}
	const farthest = 20        // m; nobody measures a head from further
	const elevationShare = 0.6 // elevations span 180° at most, half of what azimuths do
	switch {
	case low[2] < 0: // no radius is
		p.spherical = false
	case high[0]-low[0] > 2*farthest && high[2] < farthest && (low[2] > 0 || high[1]-low[1] < (high[0]-low[0])*elevationShare):
		p.spherical, p.angle = true, math.Pi/180
	}
	if high[0] > low[0] || high[1] > low[1] {
		p.radius = 1 // some files state only angles
	}
}

func (p points) point(i index) r3.Vec {
	if p.values == nil {
		return r3.Vec{}
	}
	a, b, c := p.at(i, 0), p.at(i, 1), p.at(i, 2)
	if !p.spherical {
		return r3.Vec{X: a, Y: b, Z: c}
	}
	if c == 0 {
		c = p.radius
	}
	y, x := math.Sincos(a * p.angle)
	z, level := math.Sincos(b * p.angle)
	return r3.Scale(c, r3.Vec{X: x * level, Y: y * level, Z: z})
}

// parallel is the length of a cross product below which two directions count as one.
const parallel = 1e-6

// placement is where everything stood.
type placement struct{ listener, view, up, source, emitter points }

func (d dataset) placement(byEmitter bool) (s placement, err error) {
	s.source, err = d.points(sourcePosition, "MC", "IC")
	if err != nil {
		return s, err
	}
	s.source.inferSystem(d.size('M'))
	s.view, _ = d.points(listenerView, "IC", "MC")
	s.up, _ = d.points(listenerUp, "IC", "MC")
	if s.up.system == "" {
		// The two share their attributes.
		s.up.spherical = s.view.spherical && s.up.values != nil && s.up.at(index{}, 1) != 0
		s.up.angle = s.view.angle
	}
	// In the conventions for a free field, the listener is the origin, whatever a file says.
	if !strings.Contains(strings.ToLower(d.convention), "freefield") {
		s.listener, _ = d.points(listenerPosition, "IC", "MC")
	}
	if byEmitter {
		s.emitter, _ = d.points(emitterPosition, "ECI", "ECM")
	}
	return s, nil
}

// ahead is where the listener looks.
func (s placement) ahead(i index) r3.Vec {
	view := s.view.point(i)
	if r3.Norm(r3.Cross(view, r3.Vec{Z: 1})) > parallel || r3.Norm(r3.Cross(view, s.up.point(i))) > parallel {
		return r3.Unit(view)
	}
	return r3.Vec{X: 1}
}

// relativePlace is an emitter's place as the listener sees it: front, left and up.
func (s placement) relativePlace(i index) r3.Vec {
	ahead := s.ahead(i)
	left := r3.Cross(s.up.point(i), ahead)
	if !(r3.Norm(left) > parallel) {
		left = r3.Cross(r3.Vec{Z: 1}, ahead)
	}
	left = r3.Unit(left)
	way := r3.Sub(r3.Add(s.source.point(i), s.emitter.point(i)), s.listener.point(i))
	return r3.Vec{X: r3.Dot(way, ahead), Y: r3.Dot(way, left), Z: r3.Dot(way, r3.Cross(ahead, left))}
}
