// Package estimate fits each model to what package analysis has measured. An Estimator only
// offers its best fit: package decision chooses among the offers.
package estimate

import (
	"fmt"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const mid, side = dsp.Mid, dsp.Side

// Estimate is a widener that fits the sound.
type Estimate struct {
	model.Settings
	// Confidence runs from 0 to 1, and is one half at the threshold of the evidence.
	Confidence float64
	// Evidence is that from the profiles, or zero for an estimate that does not come from them.
	Evidence float64
	// ReportedEcho has the delay model's settings for a DryMix of 1.
	ReportedEcho model.Echo
	// Measured says that the model is the response of a device.
	Measured bool
	// KeepsMono says that the inverse changes nothing of mono but its level.
	KeepsMono bool
	// ShowsInMono says that the estimator sees the end of the widener without a side signal too.
	ShowsInMono bool

	// The score sees neither all evidence, nor how many settings were fitted. So
	// Bonus is added to it, and the share Penalty of it is taken off.
	Bonus, Penalty float64
	// Margin is the share by which the result must exceed the score of "never widened".
	Margin float64
}

// Estimator fits one model to an analysis.
type Estimator interface {
	// Tick does the share of the work that falls to one tick, after the analysis has done its own.
	Tick()
	// Estimate returns the best fit, or nil without strong evidence.
	Estimate() *Estimate
	// Invert writes the matrix that undoes some settings on tiles, up to a filter on both signals.
	Invert(dst *analysis.Matrix, s *model.Settings)
	Reset()
}

// FrameTester is an Estimator whose model shows more clearly in one frame than by its score.
type FrameTester interface {
	// Test returns the evidence for some settings in a frame of stereo, on the scale of a score. It is negative without that widener.
	Test(f *analysis.Frame, s *model.Settings) float64
}

// LevelTester is an Estimator whose model rotates phases smoothly, as rooms and microphones do, so that the levels must agree.
type LevelTester interface {
	// LevelsAgree reports whether the levels of the last half second are likelier once some settings are undone.
	LevelsAgree(s *model.Settings) bool
}

// Factory makes estimators at one rate. They share its tables, and so must run on one goroutine.
type Factory struct {
	// SlopeStep, unless nil, selects the paper's estimator for a Pair, and is followed as its μ.
	SlopeStep *float64

	search   *search // that has not begun
	cepstrum *analysis.Cepstrum
}

// New returns the estimator of a model. Its error says why nothing could ever be found.
func (f *Factory) New(m model.Model, a *analysis.Analysis) (Estimator, error) {
	switch m := m.(type) {
	case model.Pair:
		return newPairEstimator(m, a, f.SlopeStep)
	case *model.Virtualizer:
		return newAmountByScore(a, virtualizerMatrix(m, a.Tiling), 0), nil
	case *model.Measured:
		return newResponseEstimator(m, a)
	case model.Crossfeed:
		if f.search == nil {
			f.search = newSearch(a.Profiles.LongTerm.Bands)
		}
		return newCrosstalkEstimator(a, *f.search), nil
	case model.Delay:
		if f.cepstrum == nil {
			f.cepstrum = analysis.NewCepstrum(2*m.MaxLag()+1, m.Rate)
		}
		return newDelayEstimator(a, m, f.cepstrum), nil
	}
	return nil, fmt.Errorf("%T has no estimator", m)
}

// confidence maps evidence to 0 to 1, with one half at the threshold.
func confidence(evidence, threshold float64) float64 {
	return evidence * evidence / (evidence*evidence + threshold*threshold)
}

// evidenceGate says whether the evidence from the profiles is enough, with hysteresis.
type evidenceGate struct {
	latest float64
	misses int // fits in a row with too little to go on
	// strong says that it is enough to begin an estimate, and open that it has been, and is still enough to go on.
	strong, open bool
}

// update counts as much evidence as the fit before has led up to. A restart of the profiles closes the gate.
func (g *evidenceGate) update(evidence float64, p *analysis.Profiles) {
	g.strong = min(evidence, tuning.MaxEvidenceGrowth*g.latest) >= tuning.MinEvidence
	g.misses = min(g.misses+1, tuning.HoldFits)
	if evidence >= tuning.HoldEvidence {
		g.misses = 0
	}
	g.open = g.strong || g.open && g.misses < tuning.HoldFits && !p.Young()
	g.latest = evidence
}

// rateByLevels sets the bonus and the margin of an estimate from a profile.
func (e *Estimate) rateByLevels(p *analysis.Profile, widener analysis.Ratio) {
	support := dsp.Rise(p.LevelEvidence(widener), 0, tuning.ClearLevels)
	e.Bonus = tuning.PhaseBonus + tuning.LevelBonus*support
	e.Margin = tuning.MarginWithoutLevels * (1 - support)
}
