package estimate

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// crosstalkEstimator finds the settings of the crosstalk model that make the ratio of side to mid real again.
type crosstalkEstimator struct {
	*analysis.Analysis
	search   search
	evidence evidenceGate

	estimate   Estimate
	valid      bool
	held       fit     // of the estimate
	makeUpGain float64 // which keeps the power as it arrives
}

func newCrosstalkEstimator(a *analysis.Analysis, s search) *crosstalkEstimator {
	e := &crosstalkEstimator{Analysis: a, search: s}
	e.estimate.Penalty, e.estimate.KeepsMono = tuning.CrosstalkPenalty, true
	return e
}

func ratioOf(c model.Crosstalk) analysis.Ratio {
	return func(b analysis.Band) complex128 { return c.At(b.Hz) }
}

func (e *crosstalkEstimator) Estimate() *Estimate {
	if !e.valid {
		return nil
	}
	return &e.estimate
}

// Invert gives the mid signal what the side signal has had. That changes too slowly to differ within a tile.
func (e *crosstalkEstimator) Invert(dst *analysis.Matrix, s *model.Settings) {
	dst.Clear()
	analysis.AddConstant(dst[side][side].Re, 1)
	for tile, bin := range e.Bins[:e.Count] {
		centre := (e.HzOf(bin) + e.HzOf(bin+analysis.TileBins-1)) / 2
		ratio := dsp.ToBin(s.Crosstalk.At(centre))
		for i := tile; i < len(e.Bins); i += e.Count {
			dst[mid][mid].Set(i, ratio)
		}
	}
	dst.KeepPhase()
}

func (e *crosstalkEstimator) LevelsAgree(s *model.Settings) bool {
	return e.Profiles.LevelsAgree(ratioOf(s.Crosstalk))
}

func (e *crosstalkEstimator) Reset() {
	e.search.reset()
	e.evidence, e.valid = evidenceGate{}, false
}

func (e *crosstalkEstimator) Tick() {
	if e.NewBatch() {
		e.startSearch()
		return
	}
	ended := e.search.tick(&e.Profiles.LongTerm)
	if !ended {
		return
	}
	e.evidence.update(e.bestEvidence(), e.Profiles)
	e.valid = e.valid && e.evidence.open
	if e.evidence.open {
		e.decide()
	}
}

func (e *crosstalkEstimator) startSearch() {
	if e.programmeChanged() {
		e.Profiles.Restart()
	}
	if e.Profiles.FitDue() {
		e.search.start()
	}
}

// programmeChanged reports whether the estimate's widener has ended, or one has set in.
func (e *crosstalkEstimator) programmeChanged() bool {
	p := e.Profiles
	if e.valid {
		return p.Faded(ratioOf(e.estimate.Crosstalk))
	}
	return p.FitDue() && p.LongTerm.Frames > 2*p.Recent.Frames && e.search.matchesBetter(&p.Recent)
}

func (e *crosstalkEstimator) bestEvidence() float64 {
	if !e.search.fitted {
		return 0
	}
	best := e.search.best()
	unwidened := min(e.Profiles.LongTerm.UnwidenedMisfit(), e.search.fits[leakage].misfit+tuning.LeakageCost)
	weight := dsp.Rise(best.boost, tuning.FaintBoost, tuning.ClearBoost)
	return weight * e.Profiles.Evidence(ratioOf(best.settings()), unwidened)
}

func (e *crosstalkEstimator) decide() {
	profile := &e.Profiles.LongTerm
	if e.valid {
		e.held.evaluate(e.held.parameters, profile)
	}
	if better := e.replacement(); better != nil {
		e.valid, e.held, e.makeUpGain = true, *better, 0
		e.estimate.Crosstalk = better.settings()
		e.estimate.Amount = e.estimate.Crosstalk.Gain
	}
	if !e.valid {
		return
	}
	ratio := ratioOf(e.estimate.Crosstalk)
	e.estimate.Evidence = e.evidence.latest
	e.estimate.Confidence = confidence(e.evidence.latest, tuning.MinEvidence)
	e.estimate.rateByLevels(profile, ratio)
	if gain := profile.MakeUpGain(ratio); math.Abs(gain-e.makeUpGain) > tuning.GainStep*gain {
		e.makeUpGain = gain
		e.estimate.ExtraGain = gain - 1
	}
}

// replacement returns the fit that is to become the estimate, or nil.
func (e *crosstalkEstimator) replacement() *fit {
	if !e.evidence.strong {
		return nil
	}
	choice := e.bestSafeFit()
	if choice == nil || !e.valid || choice.cost < e.held.cost-tuning.MinImprovement || !e.safe(e.estimate.Crosstalk) {
		return choice
	}
	return nil
}

// bestSafeFit returns the best plausible fit that is safe, or nil.
func (e *crosstalkEstimator) bestSafeFit() (choice *fit) {
	for i := range e.search.wideners() {
		f := &e.search.fits[i]
		if e.plausible(f) && (choice == nil || f.cost < choice.cost) && e.safe(f.settings()) {
			choice = f
		}
	}
	return choice
}

func (e *crosstalkEstimator) plausible(f *fit) bool {
	return f.cost <= e.search.best().cost+tuning.PlausibleCost
}

// safe reports whether undoing some settings helps, whichever plausible fit is the
// truth. So the bass is left alone where it has much to lose and no evidence.
func (e *crosstalkEstimator) safe(undone model.Crosstalk) bool {
	profile := &e.Profiles.LongTerm
	for i := range e.search.wideners() {
		truth := e.search.fits[i].settings()
		if !e.plausible(&e.search.fits[i]) || truth == undone {
			continue
		}
		before := profile.ErrorPower(analysis.Unwidened, ratioOf(truth))
		after := profile.ErrorPower(ratioOf(undone), ratioOf(truth))
		if after > tuning.SafeShare*before {
			return false
		}
	}
	return true
}
