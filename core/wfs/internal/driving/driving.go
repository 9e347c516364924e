package driving

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/geometry"
)

// The 2.5D driving functions of wave field synthesis, referenced to the origin.
// A loudspeaker at x0 with the normal n is r = |x0| from the reference point and
// s = |x0 - xs| from the source at xs. Factors that all loudspeakers share,
// √(jk) among them, are left to the pre-filter.

// Drive is one loudspeaker's part in a source. A gain of zero leaves it out.
type Drive struct {
	Gain float64
	// Path is the delay as a length, in metres. The wave front passes the reference point at zero.
	Path float64
	// margin is the cosine that selects it where it is above zero.
	margin float64
}

// selected is a drive whose gain counts only if the margin is clear of zero.
func selected(margin, gain, path float64) Drive {
	if margin < geometry.Rounding {
		return Drive{Path: path}
	}
	return Drive{gain, path, margin}
}

// Method is a driving function and the taper that goes with it. Fading the ends
// of each run of selected loudspeakers damps the waves that those ends send out.
type Method struct {
	function func(speaker *Speaker, source complex128) Drive
	taper    float64 // the share of a run that fades at each end
	// Below this margin a loudspeaker counts less in the length of its run, so
	// that the taper has no steps as a source moves.
	fullMargin float64
}

// The methods. A focused source's selection cuts loudspeakers off at full gain, so it needs a softer edge.
var (
	PointSource   = &Method{function: pointSource, taper: 0.15, fullMargin: 0.1}
	PlaneWave     = &Method{function: planeWave, taper: 0.15, fullMargin: 0.1}
	FocusedSource = &Method{function: focusedSource, taper: 0.25, fullMargin: 0.4}
	WholeArray    = &Method{function: wholeArray, fullMargin: 1}
)

// pointSource is cos φ √(r / (s (r + s))) with the delay s, where cos φ =
// (x0 - xs)·n / s. It selects the loudspeakers that have the source behind them.
func pointSource(speaker *Speaker, source complex128) Drive {
	ray := speaker.place - source
	r, s := speaker.Distance, geometry.Length(ray)+geometry.Rounding
	cos := geometry.Dot(ray, speaker.normal) / s
	return selected(cos, cos*math.Sqrt(r/(s*(r+s))), s-geometry.Length(source))
}

// focusedSource is the time reverse: cos φ √(r / s) with the delay -s. It selects
// the loudspeakers whose sound goes on from the focus towards the reference point.
func focusedSource(speaker *Speaker, source complex128) Drive {
	ray := source - speaker.place
	r, s := speaker.Distance, geometry.Length(ray)+geometry.Rounding
	onward := geometry.Length(source)
	cos := geometry.Dot(ray, speaker.normal) / s
	cosOnward := -geometry.Dot(ray, source) / (s * onward)
	return selected(min(cos, cosOnward), cos*math.Sqrt(r/s), -s-onward)
}

// planeWave, which travels along u = -xs / |xs|, is u·n √r with the delay u·x0.
// It selects the loudspeakers that face along it.
func planeWave(speaker *Speaker, source complex128) Drive {
	u := source * complex(-1/geometry.Length(source), 0)
	cos := geometry.Dot(u, speaker.normal)
	return selected(cos, cos*math.Sqrt(speaker.Distance), geometry.Dot(u, speaker.place))
}

// wholeArray has all loudspeakers arrive at the reference point together.
func wholeArray(speaker *Speaker, _ complex128) Drive {
	return Drive{Gain: 1, Path: -speaker.Distance, margin: 1}
}

// Drive fills dst, which has an entry for each of the Speakers. The gains are scaled so that,
// were all in phase, they would be as loud at the reference point as the nearest loudspeaker alone.
func (a *Aperture) Drive(dst []Drive, p Placement) {
	sounding := false
	for i := range a.Speakers {
		dst[i] = p.Method.function(&a.Speakers[i], p.Place)
		dst[i].Gain *= a.Speakers[i].width
		sounding = sounding || dst[i].Gain > 0
	}
	if !sounding { // a sparse or oddly turned array: never mute
		before, after := a.neighbours(cmplx.Phase(p.Place))
		for _, i := range [2]int{before, after} {
			dst[i].Gain, dst[i].margin = 1, 1
		}
	}
	a.taper(dst, p.Method)
	var total float64
	for i := range dst {
		total += dst[i].Gain * a.Nearest / a.Speakers[i].Distance
	}
	for i := range dst {
		dst[i].Gain /= total
	}
}

// taper weights each unbroken run of selected loudspeakers. Indices count on around the circle.
func (a *Aperture) taper(drives []Drive, m *Method) {
	n := len(drives)
	length := func(i int) float64 { return min(drives[i%n].margin/m.fullMargin, 1) }
	joinsNext := func(i int) bool {
		return drives[i%n].Gain > 0 && drives[(i+1)%n].Gain > 0 && !a.speaker(i).beforeOpening
	}
	for first := range n {
		if drives[first].Gain == 0 || joinsNext(first+n-1) {
			continue
		}
		last, whole := first, length(first)
		for joinsNext(last) {
			last++
			whole += length(last)
		}
		var before float64
		for i := first; i <= last; i++ {
			after := before + length(i)
			drives[i%n].Gain *= tukey(min(after, whole-before)/(whole+1), m.taper)
			before = after
		}
	}
}

// tukey is the weight at a share of a run's length from its nearer end.
func tukey(fromEnd, taper float64) float64 {
	if fromEnd >= taper {
		return 1
	}
	return 0.5 - 0.5*math.Cos(math.Pi*fromEnd/taper)
}
