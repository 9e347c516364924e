package speakers

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// widestArc, in radians, stops short of π, where the gains of VBAP are not defined.
const widestArc = 2.1

// Lobe is a loudspeaker's gain as a function of azimuth: one at Center and zero
// at its neighbours. A share d of the way to a neighbour, it is sin(arc (1 - d))
// against the neighbour's sin(arc d), at unit power. With the real angle between
// them as arc, that is VBAP (Pulkki); with π/2 it is a Chebyshev beam (Luo, eq. 12).
type Lobe struct {
	Center                float32
	LeftSlope, RightSlope float32 // d for each degree; 0 where there is no neighbour
	LeftArc, RightArc     float32 // radians, up to widestArc
}

// LobeAt returns the lobe of a loudspeaker without neighbours.
func LobeAt(azimuth float32) Lobe { return Lobe{Center: azimuth, LeftArc: 1, RightArc: 1} }

// Link makes neighbours of two lobes that are gap degrees apart.
func Link(right, left *Lobe, gap, arc float32) {
	right.LeftSlope, right.LeftArc = 1/gap, arc
	left.RightSlope, left.RightArc = 1/gap, arc
}

// VBAPArc is the arc for VBAP between loudspeakers that are gap degrees apart.
func VBAPArc(gap float32) float32 { return min(gap*math.Pi/180, widestArc) }

// Gain is the loudspeaker's gain for a source at an azimuth.
func (l Lobe) Gain(azimuth float32) float32 {
	offset := azimuth - l.Center
	slope, arc := -l.RightSlope, l.RightArc
	if offset > 0 {
		slope, arc = l.LeftSlope, l.LeftArc
	}
	d := vec.Min(offset*slope, 1)
	own, other := sine(arc*(1-d)), sine(arc*d)
	return own / vec.Sqrt(own*own+other*other)
}

// Gains sets dst to the Gain for each azimuth.
func (l Lobe) Gains(dst, azimuths []float32) {
	for k := lobeLanes(dst, azimuths, l); k < len(dst); k++ {
		dst[k] = l.Gain(azimuths[k])
	}
}

// sine is the Taylor series, which is within 1e-4 up to widestArc.
func sine(x float32) float32 {
	u := x * x
	return x * (1 + u*(-1.0/6+u*(1.0/120+u*(-1.0/5040+u*(1.0/362880)))))
}
