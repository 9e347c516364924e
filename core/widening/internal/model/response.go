package model

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxResponseSeconds is the limit on the length of a Response.
const MaxResponseSeconds = 1

// negligible is the share of a response's energy that may be cut off at either end: -70 dB.
const negligible = 1e-7

// silentEnergy is the energy below which a response is refused: -80 dB.
const silentEnergy = 1e-8

// paths are the four impulse responses of a widener, by output and input, of mid and side.
type paths [2][2][]float32

func newPaths(frames int) paths {
	return paths{[2][]float32(vec.Planes(2, frames)), [2][]float32(vec.Planes(2, frames))}
}

func (p *paths) frames() int { return len(p[mid][mid]) }

func (p *paths) all() [4][]float32 {
	return [...][]float32{p[mid][mid], p[mid][side], p[side][mid], p[side][side]}
}

// Response is a linear widener, as it was measured. It never changes, so processors may share one.
type Response struct {
	rate         int
	lead         int // frames of silence before the paths
	paths        paths
	singular     bool
	minimumPhase bool // of its determinant
	// divided has the paths without an all-pass that is common to them, or is nil.
	divided *Response
}

// NewResponse takes four impulse responses of one length: left to left, left to
// right, right to left and right to right.
func NewResponse(rate int, channels [][]float32) (*Response, error) {
	if err := setting.Rate(rate); err != nil {
		return nil, err
	}
	if len(channels) != 4 {
		return nil, fmt.Errorf("a response has 4 channels (LL, LR, RL, RR), and this has %d", len(channels))
	}
	for _, c := range channels {
		switch {
		case len(c) != len(channels[0]):
			return nil, errors.New("its channels differ in length")
		case len(c) > MaxResponseSeconds*rate:
			return nil, fmt.Errorf("it lasts over %d s", MaxResponseSeconds)
		case slices.ContainsFunc(c, func(x float32) bool { return !(vec.Abs(x) <= vec.Ceiling) }):
			return nil, fmt.Errorf("a sample is not a number within ±%d", vec.Ceiling)
		}
	}
	first, end, energy := extent(negligible, channels...)
	if energy < silentEnergy {
		return nil, errors.New("it is silent")
	}
	r := &Response{rate: rate, lead: first, paths: newPaths(end - first)}
	ll, lr, rl, rr := channels[0][first:], channels[1][first:], channels[2][first:], channels[3][first:]
	for out, o := range [2]float32{1, -1} {
		for in, i := range [2]float32{1, -1} {
			path := r.paths[out][in]
			for n := range path {
				path[n] = (ll[n] + o*lr[n] + i*rl[n] + o*i*rr[n]) / 2
			}
			if float64(vec.Dot(path, path)) < negligible*energy {
				clear(path) // a symmetric widener then costs half
			}
		}
	}
	r.singular = r.paths.singular()
	fine := r.paths.fineSpectra()
	r.minimumPhase = fine.isMinimumPhase()
	if divided, found := fine.withoutCommonAllPass(r.paths.frames()); found {
		r.divided = &Response{rate: rate, paths: divided}
	}
	return r, nil
}

// Singular reports whether the response has no inverse, as after a fold to mono.
func (r *Response) Singular() bool { return r.singular }

// extent returns the frames that hold all but a share of the energy at each end, and that energy.
func extent(share float64, channels ...[]float32) (first, end int, energy float64) {
	powers := make([]float64, len(channels[0]))
	for _, c := range channels {
		for n, x := range c {
			powers[n] += float64(x) * float64(x)
			energy += float64(x) * float64(x)
		}
	}
	end = len(powers)
	for cut := 0.0; first < end && cut+powers[first] <= share*energy; first++ {
		cut += powers[first]
	}
	for cut := 0.0; first < end && cut+powers[end-1] <= share*energy; end-- {
		cut += powers[end-1]
	}
	return first, end, energy
}

func powerOfTwo(least int) int { return 1 << bits.Len(uint(least-1)) }

// singular reports whether next to none of the energy passes where the matrix can be inverted.
func (p *paths) singular() bool {
	const minInvertibleShare, minSize = 0.01, 1024
	s := p.spectra(minSize)
	h := s.paths
	var invertible, all float64
	for k := range h[0] {
		power := dsp.Power(h[0][k]) + dsp.Power(h[1][k]) + dsp.Power(h[2][k]) + dsp.Power(h[3][k])
		// The determinant over that power is about the smaller singular value over the larger.
		determinant := s.determinant(k)
		all += power
		if dsp.Power(determinant) > power*power/(100*maxInverseGain*maxInverseGain) {
			invertible += power
		}
	}
	return invertible < minInvertibleShare*all
}

// at returns the paths for a rate, and the frames of silence before them.
//
// A resampler would ring before the first tap, which costs latency, and would leave no gain above
// the lower rate's band. So each tap becomes a causal filter with its delay, by least squares
// (Laakso et al., "Splitting the Unit Delay"), and the response stays the same within the band.
func (r *Response) at(rate int) (p paths, lead int) {
	if rate == r.rate {
		return r.paths, r.lead
	}
	const width, beyond = 24, 1e-5 // taps, and the weight of errors above the band
	ratio := float64(rate) / float64(r.rate)
	band := 0.85 * min(1, 1/ratio) // of half the rate; the rest is left for the filters' slopes
	correlation := func(lag float64) float64 {
		if lag == 0 {
			return band + beyond
		}
		return (math.Sin(math.Pi*band*lag) + beyond*math.Sin(math.Pi*lag)) / (math.Pi * lag)
	}
	normal := mat.NewSymDense(width, nil)
	for i := range width {
		for j := range i + 1 {
			normal.SetSym(i, j, correlation(float64(i-j)))
		}
	}
	var solver mat.Dense
	_ = solver.Inverse(normal) // positive definite, with a condition of 1 / beyond
	p = newPaths(int(float64(r.paths.frames())*ratio) + width)
	wanted, taps := mat.NewVecDense(width, nil), mat.NewVecDense(width, nil)
	for n := range r.paths.frames() {
		place := float64(n) * ratio
		first := max(int(place)-width/2+1, 0)
		for i := range width {
			wanted.SetVec(i, correlation(float64(first+i)-place))
		}
		taps.MulVec(&solver, wanted)
		for i, path := range r.paths.all() {
			for j, weight := range taps.RawVector().Data {
				p.all()[i][first+j] += float32(weight) * path[n]
			}
		}
	}
	return p, int(float64(r.lead)*ratio + 0.5)
}
