package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The odd polynomial for arcsin(x/2) / 30°: its Taylor series, with the last
// term chosen to reach exactly 1 at x = 1.
const arcsin1, arcsin3, arcsin5, arcsin7 = 0.9549297, 0.0397887, 0.0044762, 0.0008054

// azimuths spreads sides, from -1 (right) to 1 (left), over a stage with the
// given centre and spans. With curve 1 they follow the law of sines (Kraft and
// Zölzer, eq. 18), and with 0 a straight line.
func azimuths(dst, sides []float32, curve, center, leftSpan, rightSpan float32) {
	for k := azimuthsLanes(dst, sides, curve, center, leftSpan, rightSpan); k < len(dst); k++ {
		x := sides[k]
		u := x * x
		x += curve * x * (arcsin1 - 1 + u*(arcsin3+u*(arcsin5+u*arcsin7)))
		dst[k] = center + x*rightSpan
		if x > 0 {
			dst[k] = center + x*leftSpan
		}
	}
}

// lobe is a loudspeaker's gain as a function of azimuth: one at Center and zero
// at its neighbours. A share d of the way to a neighbour, it is sin(arc (1 - d))
// against the neighbour's sin(arc d), at unit power. With the real angle between
// them as arc, that is VBAP (Pulkki); with π/2 it is a Chebyshev beam (Luo, eq. 12).
type lobe struct {
	Center                float32
	LeftSlope, RightSlope float32 // d for each degree; 0 where there is no neighbour
	LeftArc, RightArc     float32 // radians, up to 2.1
}

// lobeAt returns the lobe of a loudspeaker without neighbours.
func lobeAt(azimuth float32) lobe { return lobe{Center: azimuth, LeftArc: 1, RightArc: 1} }

// link makes neighbours of two lobes that are gap degrees apart.
func link(right, left *lobe, gap, arc float32) {
	right.LeftSlope, right.LeftArc, left.RightSlope, left.RightArc = 1/gap, arc, 1/gap, arc
}

// vbapArc stops short of π, where VBAP loses its grip on a pair.
func vbapArc(gap float32) float32 { return min(gap*math.Pi/180, 2.1) }

func (l lobe) gain(azimuth float32) float32 {
	offset, slope, arc := azimuth-l.Center, -l.RightSlope, l.RightArc
	if offset > 0 {
		slope, arc = l.LeftSlope, l.LeftArc
	}
	d := vec.Min(offset*slope, 1)
	own, other := sine(arc*(1-d)), sine(arc*d)
	return own / vec.Sqrt(own*own+other*other)
}

func (l lobe) gains(dst, azimuths []float32) {
	for k := lobeLanes(dst, azimuths, l); k < len(dst); k++ {
		dst[k] = l.gain(azimuths[k])
	}
}

// sine is within 1e-4 up to 2.1 radians.
func sine(x float32) float32 {
	u := x * x
	return x * (1 + u*(-1.0/6+u*(1.0/120+u*(-1.0/5040+u*(1.0/362880)))))
}

// blendPower is the gain whose power lies a share of the way from a's to b's.
func blendPower(a, b, share float32) float32 { return vec.Sqrt((1-share)*a*a + share*b*b) }

//kernel:inputs 0 1
func blendPowers(a, b []float32, share float32) {
	for k := blendPowersLanes(a, b, share); k < len(a); k++ {
		a[k] = blendPower(a[k], b[k], share)
	}
}

// emphasize sets dst to gain at the centre of a lobe, and to one outside it.
func emphasize(dst, azimuths []float32, center lobe, gain float32) {
	for k := emphasizeLanes(dst, azimuths, center, gain); k < len(dst); k++ {
		share := center.gain(azimuths[k])
		dst[k] = 1 + (gain-1)*share*share
	}
}
