package wfs

import (
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

// describe returns the input's channels, or nil for sources that only have positions.
func describe(in core.Layout, positions []Point) ([]core.Channel, error) {
	channels := in.Describe()
	switch {
	case len(positions) > 0 && len(positions) != in.Channels:
		return nil, setting.Errorf("positions", "has %d entries for %d input channels", len(positions), in.Channels)
	case len(positions) > 0 || channels != nil:
		return channels, nil
	}
	if usual := in.Usual().Describe(); usual != nil {
		return usual, nil
	}
	return nil, setting.Errorf("positions", "needed for %d input channels that have none of their own", in.Channels)
}

// arrange puts each input channel's voice in its place, and each pair's voices
// on the line between its two channels (figure 7).
func (r *Renderer) arrange() {
	// Surrounds that a frontal array cannot show become focused sources at its
	// sides, at this share of its distance or more.
	const surroundShare = 0.6
	a, radius := r.designer.aperture, r.cfg.Radius
	if radius == 0 {
		radius = a.radiusBehind()
	}
	for c := range r.direct {
		v := &r.direct[c]
		v.bass = r.channels != nil && r.channels[c].Bass && (len(r.cfg.Positions) == 0 || r.designer.subwoofers > 0)
		if len(r.cfg.Positions) > 0 {
			v.moveTo(r.cfg.Positions[c].complex())
		} else {
			v.moveTo(cmplx.Rect(a.visible(heading(r.channels[c].Azimuth)*complex(radius, 0), min(surroundShare, radius/a.nearest))))
		}
	}
	for i, p := range r.separator.pairs {
		from, to := r.direct[p.channels[0]].place, r.direct[p.channels[1]].place
		for cell := range cells {
			r.between[i*cells+cell].moveTo(from + (to-from)*complex(float64(position(cell)), 0))
		}
	}
}

// radiusBehind is a radius at which the front channels, and the lines between them, lie behind the array.
func (a *aperture) radiusBehind() (radius float64) {
	for _, azimuth := range [...]float64{30, 0, -30} {
		_, angle := a.visible(heading(azimuth), 0)
		distance, _ := a.boundary(angle)
		radius = max(radius, 1.25*distance)
	}
	return radius
}
