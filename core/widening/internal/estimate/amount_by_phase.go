package estimate

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// gridAmounts is how many amounts are tabulated as starts for the fit.
const gridAmounts = 8

// amountByPhase takes the amount of known filters on mid and side whose phases fit the long-term profile best.
// They vary smoothly with frequency, as those of rooms and microphones may, so it needs the same evidence as crosstalk.
type amountByPhase struct {
	amountEstimate
	*analysis.Analysis
	h         *analysis.Matrix
	responses [2][]complex128 // by signal and band
	grid      analysis.Grid
	evidence  evidenceGate
}

// newAmountByPhase takes the filters as a matrix, and as their response at a frequency.
func newAmountByPhase(
	a *analysis.Analysis, h *analysis.Matrix, response func(signal int, hz float64) complex128, resolution float64,
) *amountByPhase {
	e := &amountByPhase{Analysis: a, h: h}
	e.resolution = resolution
	bands := a.Profiles.LongTerm.Bands
	for signal := range e.responses {
		for _, hz := range bands.Hz {
			e.responses[signal] = append(e.responses[signal], response(signal, hz))
		}
	}
	e.grid = analysis.NewGrid(gridAmounts, bands, func(point int) analysis.Ratio { return e.ratio(gridAmount(point)) })
	return e
}

func gridAmount(point int) float64 { return float64(point+1) / gridAmounts }

// ratio is eq. 4 over eq. 5.
func (e *amountByPhase) ratio(amount float64) analysis.Ratio {
	return func(b analysis.Band) complex128 {
		dry := complex(1-amount, 0)
		return (dry + dsp.Scale(e.responses[side][b.Index], amount)) * dsp.Reciprocal(dry+dsp.Scale(e.responses[mid][b.Index], amount))
	}
}

func (e *amountByPhase) Reset() { e.valid, e.evidence = false, evidenceGate{} }

func (e *amountByPhase) Invert(dst *analysis.Matrix, s *model.Settings) {
	dst.Mix(s.Amount, e.h)
	dst.Adjugate().KeepPhase()
}

func (e *amountByPhase) LevelsAgree(s *model.Settings) bool {
	return e.Profiles.LevelsAgree(e.ratio(s.Amount))
}

func (e *amountByPhase) Tick() {
	if !e.NewBatch() {
		return
	}
	if e.valid && e.Profiles.Faded(e.ratio(e.estimate.Amount)) {
		e.Profiles.Restart()
	}
	if e.Profiles.FitDue() {
		e.decide()
	}
}

// fit returns zeros where no amount is worth it.
func (e *amountByPhase) fit() (amount, evidence float64) {
	const firstStep, halvings = 0.6 / gridAmounts, 7 // which reach the neighbouring points, and end within 0.001
	profile := &e.Profiles.LongTerm
	point, match := e.grid.Nearest(&profile.Phases, 1)
	if match < profile.MinMatch() {
		return 0, 0
	}
	misfit := func(amount float64) float64 { return profile.Misfit(e.ratio(min(amount, 1))) }
	amount, _ = dsp.Minimize(gridAmount(point), firstStep, halvings, misfit)
	amount = min(amount, 1)
	weight := dsp.Rise(amount, tuning.HoldAmount, tuning.ClearAmount)
	return amount, weight * e.Profiles.Evidence(e.ratio(amount), profile.UnwidenedMisfit())
}

func (e *amountByPhase) decide() {
	profile := &e.Profiles.LongTerm
	amount, evidence := e.fit()
	e.evidence.update(evidence, e.Profiles)
	if !e.evidence.open {
		e.valid = false
		return
	}
	if evidence < tuning.HoldEvidence {
		return
	}
	e.follow(amount)
	e.valid = true
	e.estimate.rateByLevels(profile, e.ratio(amount))
	e.estimate.Evidence = evidence
	e.estimate.Confidence = confidence(evidence, tuning.MinEvidence)
}
