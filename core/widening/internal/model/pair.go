package model

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Pair is the system of eq. 3-5: g (H1 + H2) for the mid signal, and g (H1 - H2) for the side signal.
// In each, A starts with 1 and is as long as B.
type Pair [2]Filter

// NewPair takes a device's direct filter H1, its cross filter H2, and their gain g.
func NewPair(h1, h2 Filter, gain float64) Pair {
	direct, cross, denominator := h1.B, h2.B, h1.A
	if !slices.Equal(h1.A, h2.A) {
		direct, cross, denominator = product(direct, h2.A), product(cross, h1.A), product(denominator, h2.A)
	}
	length := max(len(direct), len(cross), len(denominator))
	g := gain / denominator[0]
	a := weightedSum(length, 1/denominator[0], denominator, 0, nil)
	a[0] = 1
	return Pair{
		mid:  {weightedSum(length, g, direct, g, cross), a},
		side: {weightedSum(length, g, direct, -g, cross), a},
	}
}

// BuiltInPair stands in for the paper's filters, which are only plotted. The mid signal is left alone, and
// the side signal gets (1 + 0.6 A) / (1 - 0.6 A) with a first-order all-pass A: a boost of the bass, a cut
// of the treble, and a phase lag between them.
func BuiltInPair(rate int) Pair {
	const (
		depth         = 0.6
		cornerHz      = 4000
		highestCorner = 0.3 // of the rate
	)
	t := math.Tan(math.Pi * min(cornerHz/float64(rate), highestCorner))
	c := (t - 1) / (t + 1)
	a0 := 1 - depth*c
	return Pair{
		mid:  {[]float64{1}, []float64{1}},
		side: {[]float64{(1 + depth*c) / a0, (c + depth) / a0}, []float64{1, (c - depth) / a0}},
	}
}

// InvertibleUpTo returns the amount up to which the system is minimum phase, as
// its inverse needs (eq. 13-14), with the reason if that is less than 1.
func (p Pair) InvertibleUpTo() (float64, error) {
	const (
		steps         = 200
		minDirectGain = 1e-3 // the inverse divides by it
	)
	for step := 1.0; step <= steps; step++ {
		for signal, f := range p {
			zeros := weightedSum(len(f.A), 1-step/steps, f.A, step/steps, f.B)
			if zeros[0] < minDirectGain || !Stable(zeros) {
				return (step - 1) / steps, setting.Conflictf("h1 and h2",
					"no stable inverse from amount %v up: the %s filter, with H1 %c H2, is not minimum phase",
					step/steps, [2]string{"mid", "side"}[signal], "+-"[signal])
			}
		}
	}
	return 1, nil
}

// NewEffect implements Model.
func (p Pair) NewEffect(inverse bool) Effect { return newPairEffect(p, inverse) }

// pairEffect mixes the filters with the dry signals.
type pairEffect struct {
	amount  ramp.Line
	filters [2]mixedFilter
	inverse bool
}

func newPairEffect(p Pair, inverse bool) *pairEffect {
	return &pairEffect{filters: [2]mixedFilter{newMixedFilter(p[mid]), newMixedFilter(p[side])}, inverse: inverse}
}

func (e *pairEffect) StartTick(target *Settings, step float64, jump bool) {
	e.amount.Towards(amountOf(target), step, jump)
}

func (e *pairEffect) Idle() bool { return e.amount.RestsAt(0) }

func (e *pairEffect) Apply(signals [2][]float32, part ramp.Span) {
	from, to := e.amount.During(part)
	for signal, x := range signals {
		e.filters[signal].apply(x, from, to, e.inverse)
	}
}

func (e *pairEffect) Reset() {
	e.filters[mid].reset()
	e.filters[side].reset()
}
