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
}

// drivingFunction selects and drives one loudspeaker for a source.
type drivingFunction func(e *emitter, source complex128) drive

// pointSource is cos φ √(r / (s (r + s))) with the delay s, where cos φ =
// (x0 - xs)·n / s. It selects the loudspeakers that have the source behind them.
func pointSource(e *emitter, source complex128) drive {
	ray := e.place - source
	s := math.Sqrt(dot(ray, ray)) + 1e-9
	return drive{max(dot(ray, e.normal), 0) / s * math.Sqrt(e.reach/(s*(e.reach+s))), s - cmplx.Abs(source)}
}

// focusedSource is the time reverse: cos φ √(r / s) with the delay -s. It selects
// the loudspeakers whose sound goes on from the focus towards the reference point.
func focusedSource(e *emitter, source complex128) drive {
	ray := source - e.place
	s := math.Sqrt(dot(ray, ray)) + 1e-9
	d := drive{path: -s - cmplx.Abs(source)}
	if dot(ray, source) < 0 {
		d.gain = max(dot(ray, e.normal), 0) / s * math.Sqrt(e.reach/s)
	}
	return d
}

// planeWave, which travels along u = -xs / |xs|, is u·n √r with the delay u·x0.
// It selects the loudspeakers that face along it.
func planeWave(e *emitter, source complex128) drive {
	travel := source * complex(-1/cmplx.Abs(source), 0)
	return drive{max(dot(travel, e.normal), 0) * math.Sqrt(e.reach), dot(travel, e.place)}
}

// wholeArray has all loudspeakers arrive at the reference point together.
func wholeArray(e *emitter, _ complex128) drive { return drive{1, -e.reach} }

// tukey is the weight of loudspeaker i in a run of n. Fading the outer 15% at
// each end damps the waves that the ends of an array send out.
func tukey(i, n int) float64 {
	const ramp = 0.15
	edge := float64(min(i, n-1-i)+1) / float64(n+1)
	if edge >= ramp {
		return 1
	}
	return 0.5 - 0.5*math.Cos(math.Pi*edge/ramp)
}

// drive fills one drive for each emitter.
func (a *aperture) drive(drives []drive, function drivingFunction, source complex128) {
	selected := false
	for i := range a.emitters {
		drives[i] = function(&a.emitters[i], source)
		drives[i].gain *= a.emitters[i].width
		selected = selected || drives[i].gain > 0
	}
	if !selected { // a sparse or oddly turned array: never mute
		before, after := a.flanking(cmplx.Phase(source))
		drives[before].gain, drives[after].gain = 1, 1
	}
}

// taper weights each unbroken run of selected loudspeakers.
func (a *aperture) taper(drives []drive) {
	n := len(drives)
	joined := func(i int) bool { return drives[i%n].gain > 0 && drives[(i+1)%n].gain > 0 && !a.emitter(i).lastOfRun }
	for first := range n {
		if drives[first].gain == 0 || joined(first+n-1) {
			continue
		}
		length := 1
		for joined(first + length - 1) {
			length++
		}
		for i := range length {
			drives[(first+i)%n].gain *= tukey(i, length)
		}
	}
}
