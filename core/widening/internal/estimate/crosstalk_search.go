package estimate

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const (
	// The first tick goes to the grid. Then each form is evaluated at its
	// start, improved, held against its last result, and improved again.
	freshSteps, finalSteps = 2, 3
	formTicks              = 1 + freshSteps + 1 + finalSteps
	// searchTicks must stay below the ticks of a batch.
	searchTicks = 1 + int(forms)*formTicks
)

// starts are the values that a form's fit may begin with.
type starts struct {
	grid   analysis.Grid
	points []vector
}

func newStarts(f form, points []vector, b *analysis.Bands) starts {
	ratio := func(i int) analysis.Ratio { return ratioOf(parameters{f, points[i]}.settings()) }
	return starts{grid: analysis.NewGrid(len(points), b, ratio), points: points}
}

func (s *starts) nearest(p *analysis.Profile, sign float32) (start vector, match float64) {
	point, match := s.grid.Nearest(&p.Phases, sign)
	return s.points[point], match
}

// search fits each form to a profile, with one evaluation in a tick.
type search struct {
	singles, pairs starts
	fits           [forms]fit
	// fitted says whether the last search got as far as the fits.
	fitted bool

	ticks    int
	nearest  vector // of the singles
	match    float64
	damping  float64
	trial    fit
	previous parameters
}

func newSearch(b *analysis.Bands) *search {
	return &search{singles: newStarts(fullBand, singlePaths(), b), pairs: newStarts(phantomPair, phantomPairs(), b), ticks: searchTicks}
}

func (s *search) start() { s.ticks = 0 }

func (s *search) stop() { s.fits, s.fitted, s.ticks = [forms]fit{}, false, searchTicks }

func (s *search) reset() {
	s.stop()
	s.match = 0
}

// matchesBetter reports whether a profile looks clearly more widened than the last
// one searched. A widener that sets in would otherwise have to outweigh the time before.
func (s *search) matchesBetter(p *analysis.Profile) bool {
	_, match := s.singles.nearest(p, 1)
	return match > tuning.OnsetMatch*max(s.match, 0)+tuning.MinMatch
}

// tick reports whether the search has just ended.
func (s *search) tick(p *analysis.Profile) bool {
	switch s.ticks {
	case searchTicks:
		return false
	case 0:
		s.nearest, s.match = s.singles.nearest(p, 1)
		if s.match < p.MinMatch() {
			s.stop()
			return true
		}
	default:
		s.improve(form((s.ticks-1)/formTicks), (s.ticks-1)%formTicks, p)
	}
	s.ticks++
	s.fitted = s.ticks == searchTicks
	return s.fitted
}

func (s *search) improve(f form, step int, p *analysis.Profile) {
	const firstDamping, dampingFall, dampingRise, dampingFloor = 1e-3, 5, 10, 0.01 // of the Levenberg-Marquardt method
	best := &s.fits[f]
	switch step {
	case 0:
		s.previous, s.damping = best.parameters, firstDamping
		best.evaluate(parameters{f, s.startOf(f, p)}.bounded(), p)
	case 1 + freshSteps:
		if s.previous != (parameters{}) {
			s.try(best, s.previous, p)
		}
	default:
		improved := s.try(best, best.step(s.damping), p)
		if improved {
			s.damping /= dampingFall
		} else {
			s.damping = dampingRise*s.damping + dampingFloor
		}
	}
}

func (s *search) startOf(f form, p *analysis.Profile) vector {
	start := s.fits[fullBand].values
	switch f {
	case fullBand:
		start = s.nearest
	case steepHighPassed:
		start = s.fits[highPassed].values
	case phantomPair:
		start, _ = s.pairs.nearest(p, 1)
	case leakage:
		start, _ = s.singles.nearest(p, -1)
	case shuffler:
		start[delayAt] = 0
	}
	return start
}

// try replaces the best fit if some parameters are better, and reports whether they were.
func (s *search) try(best *fit, g parameters, p *analysis.Profile) bool {
	s.trial.evaluate(g, p)
	if !(s.trial.cost < best.cost) {
		return false
	}
	*best = s.trial
	return true
}

// wideners are the fits that may be undone.
func (s *search) wideners() []fit { return s.fits[:leakage] }

func (s *search) best() *fit {
	best := &s.fits[0]
	for f := range s.wideners() {
		if s.fits[f].cost < best.cost {
			best = &s.fits[f]
		}
	}
	return best
}
