package wfs

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// describe returns the input's channels, or nil for sources that only have places.
func describe(in core.Layout, cfg *Config) ([]core.Channel, error) {
	switch given := len(cfg.Positions); {
	case given == in.Channels:
		return in.Describe(), nil
	case given > 0:
		return nil, setting.Errorf("positions", "has %d entries for %d input channels", given, in.Channels)
	}
	if channels := in.Usual().Describe(); channels != nil || cfg.places(in.Channels) {
		return channels, nil
	}
	return nil, setting.Errorf("positions", "needed for %d input channels that have none of their own, unless each source has its x or y", in.Channels)
}

// arrange sends each input channel to its place and level, when some steps of the block have already passed.
func (r *Renderer) arrange(passed float64) {
	// Surrounds that a frontal array cannot show become focused sources at its
	// sides, at this share of its distance or more.
	const surroundShare = 0.6
	d, radius := r.desk.designer, r.cfg.Radius
	a := d.aperture
	if radius == 0 {
		radius = a.radiusBehind()
	}
	for c, own := range r.cfg.Inputs[:r.layout.Channels] {
		var place complex128
		if len(r.cfg.Positions) > 0 {
			place = array.Place(r.cfg.Positions[c])
		} else if r.channels != nil {
			place = geometry.Heading(r.channels[c].Azimuth) * complex(radius, 0)
		}
		place = own.override(place)
		in, onCircle := &r.desk.inputs[c], len(r.cfg.Positions) == 0 && !own.placed()
		if in.role = virtual; r.isLFE(c) && (onCircle || d.subwoofers > 0) {
			in.role = effects
		}
		// By the distance that was asked for, which a source keeps where the array cannot show it.
		in.attenuation.Aim(complex(math.Pow(a.nearest/max(geometry.Length(place), a.nearest), r.cfg.Attenuation), 0), passed)
		in.level.Aim(complex(own.level(), 0), passed)
		if onCircle {
			place = cmplx.Rect(a.visible(place, min(surroundShare, radius/a.nearest)))
		}
		in.moveTo(place, passed)
	}
}

func (in Input) placed() bool { return in.HasX || in.HasY }

// override replaces the coordinates that the input has.
func (in Input) override(place complex128) complex128 {
	if in.HasX {
		place = complex(in.X, imag(place))
	}
	if in.HasY {
		place = complex(real(place), in.Y)
	}
	return place
}

func (in Input) level() float64 {
	if in.Mute {
		return 0
	}
	return float64(vec.Decibels(in.Gain))
}

// radiusBehind is a radius at which the front channels, and the lines between them, lie behind the array.
func (a *aperture) radiusBehind() (radius float64) {
	for _, azimuth := range [...]float64{30, 0, -30} {
		_, angle := a.visible(geometry.Heading(azimuth), 0)
		distance, _ := a.boundary(angle)
		radius = max(radius, 1.25*distance)
	}
	return radius
}
