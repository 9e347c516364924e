package decision

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// finding is a widener that is undone, or was until lately.
type finding struct {
	hypothesis
	change cusum // towards its end while it is undone, and towards its return after that
	// usualScore is the mean of a frame while it is undone. It shows whether a codec has spoilt the treble.
	usualScore analysis.Score
	// fromSearch says that it follows the search's choice. One that has returned keeps its settings until that is better.
	fromSearch bool
	expiry     int64 // the tick until which its return is looked for
}

// evidence is the score of a frame, which is a log-likelihood ratio for the widener against none.
// The treble counts against the finding only if it usually counts for it.
func (f *finding) evidence(a *analysis.Analysis, slot int) float64 {
	if tester, ok := f.estimator.(estimate.FrameTester); ok {
		return tester.Test(&a.Frames()[slot], &f.estimate.Settings)
	}
	low, treble := a.Split(f.scores[slot].Net())
	usualLow, usualTreble := a.Split(f.usualScore)
	if usualTreble <= tuning.IntactTreble*usualLow {
		treble = max(treble, 0)
	}
	return low + treble
}

// ownEvidence is that of the latest frame, less what a phase between the channels explains of its score.
func (f *finding) ownEvidence(a *analysis.Analysis, unwidened *estimate.Unwidened) float64 {
	evidence := f.evidence(a, a.LatestSlot())
	if _, ok := f.estimator.(estimate.FrameTester); ok || evidence <= 0 {
		return evidence
	}
	return evidence - unwidenedRating(a, a.Scores(a.Latest, unwidened.Inverse()).Net())
}

// testEnd takes the latest frame, which began at a tick, and reports whether the widener has ended.
func (f *finding) testEnd(s *search, start int64) (ended bool) {
	a := s.analysis
	f.score(a, a.LatestSlot(), f.inverse())
	estimated := s.candidates[f.model].valid
	var evidence float64
	switch {
	case a.CutOff():
		return false
	case !informative(a, f.inverse()) && f.estimate.ShowsInMono && !estimated:
		evidence = -tuning.ChangeThreshold
	case !informative(a, f.inverse()):
		return false
	case estimated:
		evidence = f.evidence(a, a.LatestSlot()) + min(f.estimate.Bonus, tuning.EndDrift)
	default:
		evidence = f.ownEvidence(a, s.unwidened) - tuning.EndDrift
	}
	ended = f.change.add(-evidence, start, tuning.ChangeThreshold)
	if f.change.sum == 0 {
		const decay = tuning.LongTermScoreDecay
		f.usualScore = analysis.Score{}.Plus(decay, f.usualScore).Plus(1-decay, f.scores[a.LatestSlot()].Net())
	}
	return ended
}

// testReturn does the same for a widener that has ended. The evidence is that of this frame.
func (f *finding) testReturn(s *search, start int64) (returned bool, evidence float64) {
	a := s.analysis
	if !informative(a, f.inverse()) {
		return false, 0
	}
	f.score(a, a.LatestSlot(), f.inverse())
	evidence = f.ownEvidence(a, s.unwidened) - tuning.ReturnDrift
	returned = f.change.add(evidence, start, tuning.ChangeThreshold)
	if tester, ok := f.estimator.(estimate.LevelTester); ok && returned {
		returned = tester.LevelsAgree(&f.estimate.Settings)
	}
	return returned, evidence
}
