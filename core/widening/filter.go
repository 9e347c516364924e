package widening

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// maxGain limits a coefficient against a0, so that no sample can overflow.
const maxGain = 1e6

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
	errTooLong  = fmt.Errorf("more than %d coefficients on one side of the slash", model.MaxCoefficients)
	errNoA0     = errors.New("a0 must not be zero")
	errUnstable = errors.New("the filter is unstable: it has a pole on or outside the unit circle")
	errTooLarge = errors.New("a coefficient is more than a million times a0")
)

func (f Filter) check() error {
	switch {
	case max(len(f.B), len(f.A)) > model.MaxCoefficients:
		return errTooLong
	case len(f.A) == 0 || f.A[0] == 0:
		return errNoA0
	case !model.Stable(f.A):
		return errUnstable
	case slices.ContainsFunc(f.B, func(b float64) bool { return !(math.Abs(b/f.A[0]) <= maxGain) }):
		return errTooLarge
	}
	return nil
}
