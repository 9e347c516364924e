package model

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

const pathTaps = 6 // four of a fractional delay, and two more for the high-pass's zeros

// pathFilter multiplies a signal by (1 + G) / (1 - G). With G = B / A, it keeps
// w = x / (A - B) and gives x + 2 B w. |G| is below one at every frequency, so
// the filter is stable for either sign of the gain, and each undoes the other.
type pathFilter struct {
	active bool
	lag    int               // of the first tap
	taps   [pathTaps]float64 // B
	a      [4]float64        // A

	past int       // how far w reaches back
	w    []float64 // and room for a tick after that
}

func newPathFilter(rate, tick int) pathFilter {
	past := rate*MaxPathDelay/1000 + pathTaps + 1
	return pathFilter{past: past, w: make([]float64, past+tick)}
}

// tune matches the poles of the analogue filters. Such a low-pass is early by up
// to half a sample, which the delay makes good.
func (f *pathFilter) tune(p Path, rate int) {
	radians := func(corner float64) float64 { return 2 * math.Pi * max(corner, 1) / float64(rate) }
	gain, delay := p.gain, p.delay*float64(rate)/1000
	f.active, f.a = gain != 0, [4]float64{1}
	if p.lowPass > 0 {
		corner := radians(p.lowPass)
		f.a[1] = -math.Exp(-corner)
		gain *= 1 + f.a[1]
		delay = delay + 1/corner - 1/math.Expm1(corner)
	}
	f.lag, f.taps = FractionalDelay(delay)
	corner := radians(p.highPass)
	if p.highPass > 0 && p.q > 0 { // by the bilinear transform
		const highestCorner, lowestQ = 3, 0.01 // radians a frame, short of π; the coefficients stay finite
		k := math.Tan(min(corner, highestCorner) / 2)
		damping := k / max(p.q, lowestQ)
		a0 := 1 + damping + k*k
		multiply(f.a[:], 2*(k*k-1)/a0, (1-damping+k*k)/a0)
		multiply(f.taps[:], -2, 1)
		gain /= a0
	} else if p.highPass > 0 {
		multiply(f.a[:], -math.Exp(-corner), 0)
		multiply(f.taps[:], -1, 0)
		gain *= (1 + math.Exp(-corner)) / 2
	}
	for i := range f.taps {
		f.taps[i] *= gain
	}
}

// multiply gives a polynomial that has room for it the factor 1 + c1 / z + c2 / z².
func multiply(p []float64, c1, c2 float64) {
	for i := len(p) - 1; i > 0; i-- {
		p[i] += c1 * p[i-1]
		if i > 1 {
			p[i] += c2 * p[i-2]
		}
	}
}

// FractionalDelay interpolates between the middle two of four samples or, below
// one sample, between two. Neither has a gain above one at any frequency.
func FractionalDelay(samples float64) (lag int, taps [pathTaps]float64) {
	whole, d := math.Modf(samples)
	if whole == 0 {
		return 0, [pathTaps]float64{1 - d, d}
	}
	return int(whole) - 1, [pathTaps]float64{
		-d * (d - 1) * (d - 2) / 6, (d + 1) * (d - 1) * (d - 2) / 2, -(d + 1) * d * (d - 2) / 2, (d + 1) * d * (d - 1) / 6,
	}
}

func (f *pathFilter) reset() { clear(f.w[:f.past]) }

// apply filters up to a tick in place.
func (f *pathFilter) apply(x []float32) {
	if !f.active {
		return
	}
	// A tap without delay acts on the w that is being worked out, so it is solved for.
	b, direct := f.taps, 0.0
	if f.lag == 0 {
		b[0], direct = 0, b[0]
	}
	a, solve := f.a, 1/(1-direct)
	fresh, tapped := f.w[f.past:][:len(x)], f.w[f.past-f.lag:][:len(x)]
	w1, w2, w3 := f.w[f.past-1], f.w[f.past-2], f.w[f.past-3]
	older := f.w[f.past-f.lag-5:]
	t1, t2, t3, t4, t5 := older[4], older[3], older[2], older[1], older[0]
	for i, sample := range x {
		earlier := b[5]*t5 + b[4]*t4 + b[3]*t3 + b[2]*t2 + b[0]*tapped[i] + b[1]*t1
		w := (float64(sample) - a[3]*w3 - a[2]*w2 + earlier - a[1]*w1) * solve
		fresh[i] = w
		x[i] = sample + float32(2*(earlier+direct*w))
		w1, w2, w3 = w, w1, w2
		t1, t2, t3, t4, t5 = tapped[i], t1, t2, t3, t4
	}
	copy(f.w, f.w[len(x):][:f.past])
	if hasDecayed(f.w[:f.past]) {
		f.reset()
	}
}

// sideFilterDesign is the crosstalk model's filter on the side signal, or its inverse,
// and a gain on both signals.
type sideFilterDesign struct {
	paths     [2]Path
	extraGain float64 // the gain less one, so that the zero value changes nothing
}

func designOf(target *Settings, inverse bool) sideFilterDesign {
	if target == nil || target.Crosstalk.Gain == 0 && target.Crosstalk.PhantomGain == 0 {
		return sideFilterDesign{}
	}
	x := sideFilterDesign{target.Crosstalk.Paths(), target.ExtraGain}
	if inverse {
		x.paths[0].gain, x.paths[1].gain = -x.paths[0].gain, -x.paths[1].gain
	}
	return x
}

// sideFilter applies one design to the side signal.
type sideFilter struct {
	sideFilterDesign
	filters [2]pathFilter
}

func (f *sideFilter) start(c sideFilterDesign, rate int) {
	f.sideFilterDesign = c
	for i, p := range c.paths {
		f.filters[i].tune(p, rate)
		f.filters[i].reset()
	}
}

func (f *sideFilter) apply(x []float32) {
	f.filters[0].apply(x)
	f.filters[1].apply(x)
}

// crosstalkEffect goes from one design to another by running both and fading, as
// the settings between two good filters need not be good.
type crosstalkEffect struct {
	rate          int
	inverse       bool
	current, next sideFilter
	fading        bool
	share         ramp.Line // of next
	scratch       []float32
}

func newCrosstalkEffect(rate int, inverse bool) *crosstalkEffect {
	tick := dsp.TickAt(rate)
	newFilter := func() sideFilter {
		return sideFilter{filters: [2]pathFilter{newPathFilter(rate, tick), newPathFilter(rate, tick)}}
	}
	return &crosstalkEffect{rate: rate, inverse: inverse, current: newFilter(), next: newFilter(), scratch: make([]float32, tick)}
}

func (f *crosstalkEffect) Idle() bool {
	return !f.fading && f.current.sideFilterDesign == sideFilterDesign{}
}

// Reset leaves the work to the jump that follows it.
func (f *crosstalkEffect) Reset() {}

// StartTick lets a fade that is under way end first. A new filter runs muted for a
// tick, which hides the step at its start.
func (f *crosstalkEffect) StartTick(target *Settings, step float64, jump bool) {
	wanted := designOf(target, f.inverse)
	if jump {
		f.current.start(wanted, f.rate)
		f.fading, f.share = false, ramp.Line{}
	}
	if f.share.To == 1 {
		f.current, f.next = f.next, f.current
		f.fading, f.share = false, ramp.Line{}
	}
	if f.fading {
		f.share.Towards(1, step, false)
	} else if wanted != f.current.sideFilterDesign {
		f.next.start(wanted, f.rate)
		f.fading = true
	}
}

func (f *crosstalkEffect) Apply(signals [2][]float32, part ramp.Span) {
	x := signals[side]
	from, to := f.share.During(part)
	if f.fading {
		other := f.scratch[:len(x)]
		copy(other, x)
		f.next.apply(other)
		f.current.apply(x)
		vec.Blend(x, other, float32(from), float32(to))
	} else {
		f.current.apply(x)
	}
	gain, change := 1+f.current.extraGain, f.next.extraGain-f.current.extraGain
	for _, x := range signals {
		vec.Ramp(x, float32(gain+change*from), float32(gain+change*to))
	}
}
