package stage

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
)

// The odd polynomial for arcsin(x/2) / 30°: its Taylor series, with the last
// term chosen to reach exactly 1 at x = 1.
const arcsin1, arcsin3, arcsin5, arcsin7 = 0.9549297, 0.0397887, 0.0044762, 0.0008054

// toAzimuths spreads pan positions, from -1 (right) to 1 (left), over a stage with the
// given centre and spans. With curve 1 they follow the law of sines (Kraft and
// Zölzer, eq. 18), and with 0 a straight line.
func toAzimuths(dst, positions []float32, curve, center, leftSpan, rightSpan float32) {
	for k := toAzimuthsLanes(dst, positions, curve, center, leftSpan, rightSpan); k < len(dst); k++ {
		x := positions[k]
		u := x * x
		x += curve * x * (arcsin1 - 1 + u*(arcsin3+u*(arcsin5+u*arcsin7)))
		dst[k] = center + x*rightSpan
		if x > 0 {
			dst[k] = center + x*leftSpan
		}
	}
}

// BlendPower is the gain whose power lies a share of the way from a's to b's.
func BlendPower(a, b, share float32) float32 { return vec.Sqrt((1-share)*a*a + share*b*b) }

//kernel:inputs 0 1
func blendPowers(a, b []float32, share float32) {
	for k := blendPowersLanes(a, b, share); k < len(a); k++ {
		a[k] = BlendPower(a[k], b[k], share)
	}
}

// emphasize sets dst to gain at the centre of a lobe, and to one outside it.
func emphasize(dst, azimuths []float32, center speakers.Lobe, gain float32) {
	for k := emphasizeLanes(dst, azimuths, center, gain); k < len(dst); k++ {
		share := center.Gain(azimuths[k])
		dst[k] = 1 + (gain-1)*share*share
	}
}
