package decision

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// candidate is the estimate of one model, if it has one.
type candidate struct {
	hypothesis
	valid bool
}

// search lets each model estimate a widener, and chooses among them by their scores.
type search struct {
	analysis   *analysis.Analysis
	candidates []candidate // by model
	unwidened  *estimate.Unwidened
	control    frameScores // of "never widened"
	// The best has the highest rating. It is the chosen one, unless another must be undone before it.
	best, chosen *candidate
	halfUndone   analysis.Tiles
}

func newSearch(models []model.Model, factory *estimate.Factory, a *analysis.Analysis) (*search, error) {
	s := &search{analysis: a, unwidened: estimate.NewUnwidened(a), halfUndone: a.NewTiles()}
	for i, m := range models {
		estimator, err := factory.New(m, a)
		if err != nil {
			return nil, err
		}
		s.candidates = append(s.candidates,
			candidate{hypothesis: hypothesis{estimator: estimator, model: i, matrix: a.NewMatrix(), stale: true}})
	}
	return s, nil
}

// tick does one tick's share of the work.
func (s *search) tick() {
	a := s.analysis
	anyValid := s.tickEstimators()
	if s.chosen == nil || !s.chosen.valid {
		s.best, s.chosen = nil, nil
	}
	if !anyValid || a.Latest != nil || len(a.Frames()) < tuning.MinFrames {
		return
	}
	complete := s.scoreNext()
	if complete {
		s.choose()
	}
}

func (s *search) tickEstimators() (anyValid bool) {
	a := s.analysis
	s.unwidened.Tick()
	if a.Latest != nil {
		s.control.scored[a.LatestSlot()] = false
	}
	for i := range s.candidates {
		c := &s.candidates[i]
		c.estimator.Tick()
		e := c.estimator.Estimate()
		c.valid = e != nil
		if !c.valid {
			clear(c.scored[:])
			continue
		}
		anyValid = true
		c.set(c.estimator, i, e)
		if a.Latest != nil {
			c.scored[a.LatestSlot()] = false
		}
	}
	return anyValid
}

// scoreNext scores one inverse on one frame, and reports whether all are scored with that.
func (s *search) scoreNext() (complete bool) {
	a := s.analysis
	unscored := func(f *frameScores) int { return slices.Index(f.scored[:len(a.Frames())], false) }
	for i := range s.candidates {
		c := &s.candidates[i]
		if slot := unscored(&c.frameScores); c.valid && slot >= 0 {
			c.score(a, slot, c.inverse())
			if unscored(&s.control) < 0 { // it comes last, and ends the round
				s.control.scored[a.LatestSlot()] = false
			}
			return false
		}
	}
	slot := unscored(&s.control)
	if slot < 0 {
		return false
	}
	s.control.score(a, slot, s.unwidened.Inverse())
	return unscored(&s.control) < 0
}

// rating is the mean score of an estimate, with its bonus and its penalty.
func (s *search) rating(c *candidate) float64 {
	score := s.analysis.Total(c.meanScore(s.analysis))
	return score - c.estimate.Penalty*max(score, 0) + c.estimate.Bonus
}

// unwidenedRating is the same for the score of "never widened".
func unwidenedRating(a *analysis.Analysis, score analysis.Score) float64 {
	return (1 - tuning.UnwidenedPenalty) * max(a.Total(score), 0)
}

func (s *search) choose() {
	unwidened := unwidenedRating(s.analysis, s.control.meanScore(s.analysis))
	toBeat := 0.0
	if s.best == nil || !s.best.valid {
		s.best = nil
	} else {
		rating := s.rating(s.best)
		toBeat = rating + tuning.MinLead + tuning.Hysteresis*math.Abs(rating-s.best.estimate.Bonus)
	}
	for i := range s.candidates {
		c := &s.candidates[i]
		if s.eligible(c) && s.rating(c) > max(toBeat, (1+c.estimate.Margin)*unwidened+tuning.MinLead) {
			s.best, toBeat = c, s.rating(c)
		}
	}
	chosen := s.preferDevice()
	for i := range s.candidates {
		c := &s.candidates[i]
		if s.best != nil && c != s.best && c.valid && s.comesFirst(c) {
			chosen = c
		}
	}
	s.chosen = chosen
}

// eligible reports whether the last frame could speak for a candidate, and the best so far does not fit the profiles far better.
func (s *search) eligible(c *candidate) bool {
	if !c.valid || !informative(s.analysis, c.inverse()) {
		return false
	}
	return s.best == nil || c.estimate.Evidence == 0 || s.best.estimate.Evidence <= tuning.EvidenceLead*c.estimate.Evidence
}

// informative reports whether the last frame can test an inverse. Mono says nothing of a widener that keeps it mono.
func informative(a *analysis.Analysis, inverse *analysis.Matrix) bool {
	return a.Stereo || inverse.Crosses()
}

// comesFirst reports whether an estimate looks like a second widener that was applied after the best
// one, and so must be undone before it. The order matters only if one of them crosses between mid and side.
func (s *search) comesFirst(c *candidate) bool {
	own, other := c.inverse(), s.best.inverse()
	if !own.Crosses() && !other.Crosses() {
		return false
	}
	a := s.analysis
	inOrder := func(f *analysis.Frame, first, second *analysis.Matrix) analysis.Score {
		first.Apply(s.halfUndone, f.Tiles)
		return a.Score(&analysis.Frame{Tiles: s.halfUndone, PhaseCost: f.PhaseCost}, second)
	}
	var before, after, alone analysis.Score
	frames := a.Frames()
	weight := 1 / float32(len(frames))
	for slot := range frames {
		before = before.Plus(weight, inOrder(&frames[slot], own, other))
		after = after.Plus(weight, inOrder(&frames[slot], other, own))
		alone = alone.Plus(weight, s.best.scores[slot].Forward)
	}
	lead := a.Total(before) - max(a.Total(after), a.Total(alone))
	return lead > tuning.MinLead || c == s.chosen && lead > -tuning.MinLead
}

// forget drops the estimates and their evidence.
func (s *search) forget() {
	s.analysis.Forget()
	for i := range s.candidates {
		c := &s.candidates[i]
		c.estimator.Reset()
		c.valid = false
		clear(c.scored[:])
	}
	s.unwidened.Reset()
	clear(s.control.scored[:])
	s.best, s.chosen = nil, nil
}
