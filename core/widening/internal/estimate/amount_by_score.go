package estimate

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const steps = analysis.AmountSteps

// scoreCurve is the score of each amount, summed over frames that count less and less.
type scoreCurve struct {
	tiling *analysis.Tiling
	sums   [steps + 1]analysis.Score
	frames float64
}

// accumulate weights what is there by decay, and adds a frame.
func (c *scoreCurve) accumulate(scores *[steps + 1]analysis.Score, decay float64) {
	for step, sum := range c.sums {
		c.sums[step] = scores[step].Plus(float32(decay), sum)
	}
	c.frames = decay*c.frames + 1
}

func (c *scoreCurve) mean(step int) float64 { return c.tiling.Total(c.sums[step]) / c.frames }

func (c *scoreCurve) peak() (best int) {
	for step := range c.sums {
		if c.mean(step) > c.mean(best) {
			best = step
		}
	}
	return best
}

// interpolate returns the amount at the top of a parabola through a step and its neighbours.
func (c *scoreCurve) interpolate(step int) float64 {
	middle := min(max(step, 1), steps-1)
	below, top, above := c.mean(middle-1), c.mean(middle), c.mean(middle+1)
	curvature := 2*top - below - above
	if curvature > 0 {
		return min(max(float64(middle)+(above-below)/(2*curvature), 0), steps) / steps
	}
	return float64(step) / steps
}

// amountByScore takes the amount with the best score. It serves any H, also one with echoes or between mid and side.
type amountByScore struct {
	amountEstimate
	*analysis.Analysis
	adjugate *analysis.Matrix // of H
	crosses  bool

	// Until there is an estimate, each frame is tested with the inverse of one amount, against both controls.
	probe             *analysis.Matrix
	reversed, swapped *analysis.Contrast

	sweep            *analysis.Sweep
	recent, longTerm scoreCurve
}

func newAmountByScore(a *analysis.Analysis, h *analysis.Matrix, resolution float64) *amountByScore {
	e := &amountByScore{Analysis: a, sweep: a.NewSweep(), adjugate: h.Adjugate(), crosses: h.Crosses()}
	e.probe, e.resolution = a.NewMatrix(), resolution
	e.probe.Mix(tuning.ProbeAmount, e.adjugate)
	e.reversed, e.swapped = a.NewContrast(), a.NewContrast()
	e.Reset()
	return e
}

func (e *amountByScore) Reset() {
	e.reversed.Reset()
	e.stopSweeping()
}

func (e *amountByScore) stopSweeping() {
	e.recent, e.longTerm = scoreCurve{tiling: e.Tiling}, scoreCurve{tiling: e.Tiling}
	e.swapped.Reset()
	e.valid = false
}

func (e *amountByScore) Invert(dst *analysis.Matrix, s *model.Settings) {
	dst.Mix(s.Amount, e.adjugate)
}

func (e *amountByScore) Tick() {
	if e.Latest == nil || !e.Stereo && !e.crosses { // mono says nothing of a widener that keeps it mono
		return
	}
	if !e.valid {
		e.reversed.AddReversed(e.Latest, e.probe)
		if e.reversed.Significance() < tuning.SweepSignificance {
			e.stopSweeping()
			return
		}
	}
	scores := e.sweep.Scores(e.Latest, e.adjugate)
	e.recent.accumulate(&scores, tuning.RecentScoreDecay)
	e.longTerm.accumulate(&scores, tuning.LongTermScoreDecay)
	if e.programmeChanged() {
		e.recent.accumulate(&scores, 0)
		e.longTerm = e.recent
	}
	e.decide()
}

func (e *amountByScore) programmeChanged() bool {
	step := e.longTerm.peak()
	recent := e.recent.mean(step)
	return e.recent.mean(e.recent.peak())-recent > tuning.ChangeScore
}

func (e *amountByScore) decide() {
	step := e.longTerm.peak()
	amount, score := e.longTerm.interpolate(step), e.longTerm.mean(step)
	if e.valid && (amount < tuning.HoldAmount || score < tuning.LastingScore/2) {
		e.Reset()
		return
	}
	low, treble := e.Split(e.longTerm.sums[step])
	coded := dsp.Rise(-treble, 0, max(low, vec.Tiny))
	e.follow(min(amount, 1-coded*(1-tuning.MaxCodedAmount)))
	if e.valid {
		return
	}
	significance := e.reversed.Significance()
	if e.crosses {
		e.swapped.AddSwapped(e.Latest, e.probe)
		significance = min(significance, e.swapped.Significance())
	}
	settled := e.longTerm.frames > tuning.MinFrames-1 // as the frames are weighted
	e.valid = settled && amount >= tuning.MinAmount && score >= tuning.LastingScore && significance >= tuning.MinSignificance
	e.estimate.Confidence = confidence(significance, tuning.MinSignificance)
}
