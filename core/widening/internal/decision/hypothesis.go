package decision

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// hypothesis is an estimate for one model, with its inverse and its scores on the last long frames.
type hypothesis struct {
	estimator estimate.Estimator
	model     int
	estimate  estimate.Estimate

	matrix *analysis.Matrix
	stale  bool // the matrix is that of other settings
	frameScores
}

// set keeps the scores of earlier estimates, from which the next one differs little.
func (h *hypothesis) set(estimator estimate.Estimator, model int, e *estimate.Estimate) {
	h.stale = h.stale || estimator != h.estimator || e.Settings != h.estimate.Settings
	h.estimator, h.model, h.estimate = estimator, model, *e
}

func (h *hypothesis) inverse() *analysis.Matrix {
	if h.stale {
		h.estimator.Invert(h.matrix, &h.estimate.Settings)
		h.stale = false
	}
	return h.matrix
}

// frameScores has a slot for each of an analysis's last long frames.
type frameScores struct {
	scores [tuning.ScoredFrames]analysis.Scores
	scored [tuning.ScoredFrames]bool
}

func (s *frameScores) score(a *analysis.Analysis, slot int, inverse *analysis.Matrix) {
	s.scores[slot], s.scored[slot] = a.Scores(&a.Frames()[slot], inverse), true
}

// meanScore is the net score over all frames.
func (s *frameScores) meanScore(a *analysis.Analysis) analysis.Score {
	var mean analysis.Scores
	frames := len(a.Frames())
	for _, scores := range s.scores[:frames] {
		mean = mean.Plus(1/float32(frames), scores)
	}
	return mean.Net()
}
