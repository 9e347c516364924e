package widening

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// The two signals that a widener filters.
const mid, side = 0, 1

// filters are g(H1 + H2) for the mid signal and g(H1 - H2) for the side signal.
// In each, A starts with 1 and is as long as B.
type filters [2]Filter

func (s System) filters(rate int) filters {
	if !s.H1.given() {
		return builtInFilters(rate)
	}
	top1, top2, bottom := s.H1.B, s.H2.B, s.H1.A
	if !slices.Equal(s.H1.A, s.H2.A) {
		top1, top2, bottom = convolve(top1, s.H2.A), convolve(top2, s.H1.A), convolve(bottom, s.H2.A)
	}
	length, g := max(len(top1), len(top2), len(bottom)), s.FilterGain/bottom[0]
	a := weighted(length, 1/bottom[0], bottom, 0, nil)
	a[0] = 1
	return filters{{weighted(length, g, top1, g, top2), a}, {weighted(length, g, top1, -g, top2), a}}
}

// builtInFilters stands in for the paper's filters, which are only plotted. The
// mid signal is left alone, and the side signal gets (1 + 0.6 A) / (1 - 0.6 A)
// with a first-order all-pass A: a boost of the bass, a cut of the treble, and a
// phase lag between them.
func builtInFilters(rate int) filters {
	const depth, corner = 0.6, 4000
	t := math.Tan(math.Pi * min(corner/float64(rate), 0.3))
	c := (t - 1) / (t + 1)
	a0 := 1 - depth*c
	return filters{
		{[]float64{1}, []float64{1}},
		{[]float64{(1 + depth*c) / a0, (c + depth) / a0}, []float64{1, (c - depth) / a0}},
	}
}

// invertibleUpTo returns the amount up to which the system is minimum phase, as
// its inverse needs (eq. 13-14), with the reason if that is less than 1.
func (p filters) invertibleUpTo() (float64, error) {
	const steps = 200
	for step := 1.0; step <= steps; step++ {
		for signal, f := range p {
			zeros := weighted(len(f.A), 1-step/steps, f.A, step/steps, f.B)
			if zeros[0] < 1e-3 || !stable(zeros) {
				return (step - 1) / steps, setting.Conflictf("h1 and h2",
					"no stable inverse from amount %v up: the %s filter, with H1 %c H2, is not minimum phase",
					step/steps, [2]string{"mid", "side"}[signal], "+-"[signal])
			}
		}
	}
	return 1, nil
}

// tabulate returns the filters as a matrix.
func (p filters) tabulate(t *tiling) *matrix {
	h := t.newMatrix()
	for i, bin := range t.bins {
		for signal, f := range p {
			h[signal][signal].Set(i, narrowed(f.response(float64(bin)/float64(t.size))))
		}
	}
	return h
}

// filterModel is the system of eq. 3-5, with the built-in filters or a device's own.
type filterModel struct {
	mixed
	filters filters
}

func newFilterModel(s *System, rate int) model { return &filterModel{filters: s.filters(rate)} }

func (m *filterModel) newEffect(inverse bool) effect { return newFilterEffect(m.filters, inverse) }

func (m *filterModel) newFinder(e *ears, cfg *CancelConfig) (finder, error) {
	h := m.filters.tabulate(e.tiling)
	switch {
	case !h.turnsPhase():
		return nil, errNoTrace("h1 and h2")
	case cfg.Estimator == Slope:
		return newSlope(e, m.filters, h, &cfg.StepSize), nil
	}
	return newFiltersFinder(e, ModelFilter, h, func(signal int, hz float64) complex128 { return m.filters[signal].response(hz / float64(e.rate)) }), nil
}

func errNoTrace(name string) error {
	return setting.Errorf(name, "the amount cannot be estimated blindly, as these filters hardly turn "+
		"the side signal's phase against the mid signal's; the audio is left alone until amount is set")
}

// filterEffect mixes the filters with the dry signals.
type filterEffect struct {
	amount  ramp.Line
	shapers [2]shaper
	inverse bool
}

func newFilterEffect(p filters, inverse bool) *filterEffect {
	return &filterEffect{shapers: [2]shaper{newShaper(p[mid]), newShaper(p[side])}, inverse: inverse}
}

func (s *filterEffect) steer(goal *finding, stride float64, jump bool) {
	s.amount.Towards(amountOf(goal), stride, jump)
}

func (s *filterEffect) idle() bool { return s.amount.RestsAt(0) }

func (s *filterEffect) apply(signals [2][]float32, part ramp.Span) {
	from, to := s.amount.During(part)
	for signal, x := range signals {
		s.shapers[signal].apply(x, from, to, s.inverse)
	}
}

func (s *filterEffect) reset() {
	s.shapers[mid].reset()
	s.shapers[side].reset()
}
