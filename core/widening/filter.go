package widening

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

const maxCoefficients = 64

// Filter is B(z) / A(z), with up to 64 coefficients each in powers of 1/z.
type Filter struct{ B, A []float64 }

// ParseFilter reads "b0,b1,.../a0,a1,...", or the first list alone.
func ParseFilter(text string) (Filter, error) {
	top, bottom, recursive := strings.Cut(text, "/")
	if !recursive {
		bottom = "1"
	}
	b, err := setting.Numbers(top)
	if err != nil {
		return Filter{}, fmt.Errorf("before the slash, %w", err)
	}
	a, err := setting.Numbers(bottom)
	if err != nil {
		return Filter{}, fmt.Errorf("after the slash, %w", err)
	}
	return Filter{b, a}, Filter{b, a}.check()
}

func (f Filter) given() bool { return len(f.B) > 0 }

func (f Filter) equal(o Filter) bool { return slices.Equal(f.B, o.B) && slices.Equal(f.A, o.A) }

func (f Filter) clone() Filter { return Filter{slices.Clone(f.B), slices.Clone(f.A)} }

func (f Filter) validate(name string) error {
	if err := f.check(); f.given() && err != nil {
		return &core.SettingError{Setting: name, Err: err}
	}
	return nil
}

var (
	errTooLong  = fmt.Errorf("more than %d coefficients on one side of the slash", maxCoefficients)
	errNoA0     = errors.New("a0 must not be zero")
	errUnstable = errors.New("the filter is unstable: it has a pole on or outside the unit circle")
	errTooLarge = errors.New("a coefficient is more than a million times a0")
)

func (f Filter) check() error {
	switch {
	case max(len(f.B), len(f.A)) > maxCoefficients:
		return errTooLong
	case len(f.A) == 0 || f.A[0] == 0:
		return errNoA0
	case !stable(f.A):
		return errUnstable
	case slices.ContainsFunc(f.B, func(b float64) bool { return !(math.Abs(b/f.A[0]) <= 1e6) }):
		return errTooLarge
	}
	return nil
}

// stable is the Schur-Cohn test: all roots lie inside the unit circle if every
// reflection coefficient does.
func stable(polynomial []float64) bool {
	var room [2 * maxCoefficients]float64
	p := room[:copy(room[:], polynomial)]
	for n := len(p) - 1; n > 0; n-- {
		k := p[n] / p[0]
		if !(math.Abs(k) < 1-1e-9) {
			return false
		}
		for i, j := 0, n; i <= j; i, j = i+1, j-1 {
			p[i], p[j] = (p[i]-k*p[j])/(1-k*k), (p[j]-k*p[i])/(1-k*k)
		}
	}
	return true
}

// response is the filter's value at a frequency, as a fraction of the rate.
func (f Filter) response(frequency float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * frequency)
	at := func(p []float64) (sum complex128) {
		for _, c := range slices.Backward(p) {
			sum = sum*complex(cos, -sin) + complex(c, 0)
		}
		return sum
	}
	return at(f.B) / at(f.A)
}

// weighted is a p + b q, of the given length.
func weighted(length int, a float64, p []float64, b float64, q []float64) []float64 {
	sum := make([]float64, length)
	for i, c := range p {
		sum[i] += a * c
	}
	for i, c := range q {
		sum[i] += b * c
	}
	return sum
}

func convolve(p, q []float64) []float64 {
	product := make([]float64, len(p)+len(q)-1)
	for i, a := range p {
		for j, b := range q {
			product[i+j] += a * b
		}
	}
	return product
}

// The two signals that a widener filters.
const mid, side = 0, 1

// pair is g(H1 + H2) for the mid signal and g(H1 - H2) for the side signal.
// In each, A starts with 1 and is as long as B.
type pair [2]Filter

func (s System) pair(rate int) pair {
	if !s.H1.given() {
		return builtInPair(rate)
	}
	top1, top2, bottom := s.H1.B, s.H2.B, s.H1.A
	if !slices.Equal(s.H1.A, s.H2.A) {
		top1, top2, bottom = convolve(top1, s.H2.A), convolve(top2, s.H1.A), convolve(bottom, s.H2.A)
	}
	length, g := max(len(top1), len(top2), len(bottom)), s.FilterGain/bottom[0]
	a := weighted(length, 1/bottom[0], bottom, 0, nil)
	a[0] = 1
	return pair{{weighted(length, g, top1, g, top2), a}, {weighted(length, g, top1, -g, top2), a}}
}

// builtInPair stands in for the paper's filters, which are only plotted. The
// mid signal is left alone, and the side signal gets (1 + 0.6 A) / (1 - 0.6 A)
// with a first-order all-pass A: a boost of the bass, a cut of the treble, and a
// phase lag between them.
func builtInPair(rate int) pair {
	const depth, corner = 0.6, 4000
	t := math.Tan(math.Pi * min(corner/float64(rate), 0.3))
	c := (t - 1) / (t + 1)
	a0 := 1 - depth*c
	return pair{
		{[]float64{1}, []float64{1}},
		{[]float64{(1 + depth*c) / a0, (c + depth) / a0}, []float64{1, (c - depth) / a0}},
	}
}

// invertibleUpTo returns the amount up to which the system is minimum phase, as
// its inverse needs (eq. 13-14), with the reason if that is less than 1.
func (p pair) invertibleUpTo() (float64, error) {
	const steps = 200
	for step := 1.0; step <= steps; step++ {
		for signal, f := range p {
			zeros := weighted(len(f.A), 1-step/steps, f.A, step/steps, f.B)
			if zeros[0] < 1e-3 || !stable(zeros) {
				return (step - 1) / steps, setting.Errorf("h1 and h2",
					"no stable inverse from amount %v up: the %s filter, with H1 %c H2, is not minimum phase",
					step/steps, [2]string{"mid", "side"}[signal], "+-"[signal])
			}
		}
	}
	return 1, nil
}

// responses evaluates both filters at the bins from low up to high of a transform.
func (p pair) responses(low, high, size int) [2][]complex128 {
	var values [2][]complex128
	for signal, f := range p {
		values[signal] = make([]complex128, high-low)
		for k := range values[signal] {
			values[signal][k] = f.response(float64(low+k) / float64(size))
		}
	}
	return values
}

// turn has the angle by which an amount turns side against mid at a frequency, as
// a fraction of the rate.
func (p pair) turn(amount, frequency float64) complex128 {
	return widenedBy(amount, p[side].response(frequency)) * cmplx.Conj(widenedBy(amount, p[mid].response(frequency)))
}

// widenedBy is 1 - α + α h, as in eq. 4-5.
func widenedBy(amount float64, h complex128) complex128 {
	return complex(1-amount+amount*real(h), amount*imag(h))
}
