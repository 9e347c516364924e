package wfs

import (
	"math"
	"math/cmplx"
)

// The 2.5D driving functions of wave field synthesis, referenced to the origin.
// A loudspeaker at x0 with the normal n is r = |x0| from the reference point and
// s = |x0 - xs| from the source at xs. Factors that all loudspeakers share,
// √(jk) among them, are left to the equalizer.

// drive is one loudspeaker's part in a source. A gain of zero leaves it out.
type drive struct {
	gain float64
	// path is the delay as a length. The wave front passes the reference point at zero.
	path float64
	// margin is the cosine that selects it where it is above zero.
	margin float64
}

// selected is a drive whose gain counts only if the margin is clear of zero.
func selected(margin, gain, path float64) drive {
	if margin < rounding {
		return drive{path: path}
	}
	return drive{gain, path, margin}
}

// drivingFunction selects and drives one loudspeaker for a source.
type drivingFunction func(e *emitter, source complex128) drive

// pointSource is cos φ √(r / (s (r + s))) with the delay s, where cos φ =
// (x0 - xs)·n / s. It selects the loudspeakers that have the source behind them.
func pointSource(e *emitter, source complex128) drive {
	ray := e.place - source
	s := length(ray) + rounding
	cos := dot(ray, e.normal) / s
	return selected(cos, cos*math.Sqrt(e.reach/(s*(e.reach+s))), s-length(source))
}

// focusedSource is the time reverse: cos φ √(r / s) with the delay -s. It selects
// the loudspeakers whose sound goes on from the focus towards the reference point.
func focusedSource(e *emitter, source complex128) drive {
	ray := source - e.place
	s, onward := length(ray)+rounding, length(source)
	cos := dot(ray, e.normal) / s
	return selected(min(cos, -dot(ray, source)/(s*onward)), cos*math.Sqrt(e.reach/s), -s-onward)
}

// planeWave, which travels along u = -xs / |xs|, is u·n √r with the delay u·x0.
// It selects the loudspeakers that face along it.
func planeWave(e *emitter, source complex128) drive {
	travel := source * complex(-1/length(source), 0)
	cos := dot(travel, e.normal)
	return selected(cos, cos*math.Sqrt(e.reach), dot(travel, e.place))
}

// wholeArray has all loudspeakers arrive at the reference point together.
func wholeArray(e *emitter, _ complex128) drive { return drive{1, -e.reach, 1} }

// tukey is the weight at a share of a run's length from its nearer end. Fading the
// outer 15% at each end damps the waves that the ends of an array send out.
func tukey(edge float64) float64 {
	const ramp = 0.15
	if edge >= ramp {
		return 1
	}
	return 0.5 - 0.5*math.Cos(math.Pi*edge/ramp)
}

// drive fills one drive for each emitter.
func (a *aperture) drive(drives []drive, function drivingFunction, source complex128) {
	sounding := false
	for i := range a.emitters {
		drives[i] = function(&a.emitters[i], source)
		drives[i].gain *= a.emitters[i].width
		sounding = sounding || drives[i].gain > 0
	}
	if !sounding { // a sparse or oddly turned array: never mute
		before, after := a.flanking(cmplx.Phase(source))
		for _, i := range [2]int{before, after} {
			drives[i].gain, drives[i].margin = 1, 1
		}
	}
}

// presence is how much a loudspeaker counts in the length of its run. One that
// is barely selected hardly does, so the taper has no steps as a source moves.
func (d drive) presence() float64 { return min(d.margin/0.2, 1) }

// taper weights each unbroken run of selected loudspeakers.
func (a *aperture) taper(drives []drive) {
	n := len(drives)
	joined := func(i int) bool { return drives[i%n].gain > 0 && drives[(i+1)%n].gain > 0 && !a.emitter(i).lastOfRun }
	for first := range n {
		if drives[first].gain == 0 || joined(first+n-1) {
			continue
		}
		last, whole := first, drives[first].presence()
		for ; joined(last); last++ {
			whole += drives[(last+1)%n].presence()
		}
		var before float64
		for i := first; i <= last; i++ {
			d := &drives[i%n]
			d.gain *= tukey(min(before+d.presence(), whole-before) / (whole + 1))
			before += d.presence()
		}
	}
}
