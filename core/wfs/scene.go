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
	given := len(cfg.Positions)
	switch {
	case given == in.Channels:
		return in.Describe(), nil
	case given > 0:
		return nil, setting.Errorf("positions", "has %d entries for %d input channels", given, in.Channels)
	}
	if in.Mask == 0 && in.Channels > core.Stereo.Channels && cfg.places(in.Channels) {
		return nil, nil // these are stems, and none is an LFE channel
	}
	channels := in.Usual().Describe()
	if channels != nil || cfg.places(in.Channels) {
		return channels, nil
	}
	const format = "needed for %d input channels that have none of their own, unless each source has its x or y"
	return nil, setting.Errorf("positions", format, in.Channels)
}

// arrange sends each input channel to its place and level, when some steps of the block have already passed.
func (r *Renderer) arrange(passed float64) {
	// Surrounds that a frontal array cannot render become focused sources at its
	// sides, at this share of its distance or more.
	const surroundShare = 0.6
	a := r.back.designer.aperture
	radius := r.cfg.Radius
	if radius == 0 {
		radius = a.RadiusBehind()
	}
	for c, own := range r.cfg.Inputs[:r.layout.Channels] {
		var place complex128
		if len(r.cfg.Positions) > 0 {
			place = array.Place(r.cfg.Positions[c])
		} else if r.channels != nil {
			place = geometry.Heading(r.channels[c].Azimuth) * complex(radius, 0)
		}
		place = own.override(place)
		onCircle := len(r.cfg.Positions) == 0 && !own.placed()
		in := &r.back.inputs[c]
		in.wave = own.Wave.or(r.cfg.Wave)
		in.role = roleSource
		if r.isLFE(c) && (onCircle || r.back.designer.subwoofers > 0) {
			in.role = roleLFE
		}
		// By the distance that was asked for, which a source keeps where the array cannot render it.
		distance := max(geometry.Length(place), a.Nearest)
		in.attenuation.Aim(complex(math.Pow(a.Nearest/distance, r.cfg.Attenuation), 0), passed)
		in.level.Aim(complex(own.level(), 0), passed)
		if onCircle {
			place = cmplx.Rect(a.NearestVisible(place, min(surroundShare, radius/a.Nearest)))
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
