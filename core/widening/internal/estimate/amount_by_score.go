package estimate

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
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
	sweep    *analysis.Sweep
	adjugate *analysis.Matrix // of H
	crosses  bool

	recent, longTerm scoreCurve
	// Each frame is tested with the amount that is best at the time. These are the sums, with the controls.
	tested  analysis.Scores
	swapped analysis.Score
	tests   float64
}

func newAmountByScore(a *analysis.Analysis, h *analysis.Matrix, resolution float64) *amountByScore {
	e := &amountByScore{Analysis: a, sweep: a.NewSweep(), adjugate: h.Adjugate(), crosses: h.Crosses()}
	e.inverse, e.resolution = a.NewMatrix(), resolution
	e.Reset()
	return e
}

func (e *amountByScore) Reset() {
	e.recent, e.longTerm = scoreCurve{tiling: e.Tiling}, scoreCurve{tiling: e.Tiling}
	e.valid = false
	e.forgetTests()
}

func (e *amountByScore) forgetTests() {
	e.tested, e.swapped, e.tests = analysis.Scores{}, analysis.Score{}, 0
}

func (e *amountByScore) Inverse() *analysis.Matrix {
	if e.stale {
		e.inverse.Mix(e.estimate.Amount, e.adjugate)
		e.stale = false
	}
	return e.inverse
}

func (e *amountByScore) Tick() {
	if e.Latest == nil || !e.Stereo && !e.crosses { // mono says nothing of a widener that keeps it mono
		return
	}
	if e.unpromising() && e.LatestSlot()%2 == 1 { // every other frame will do
		return
	}
	scores := e.sweep.Scores(e.Latest, e.adjugate)
	e.recent.accumulate(&scores, tuning.RecentScoreDecay)
	e.longTerm.accumulate(&scores, tuning.LongTermScoreDecay)
	if e.programmeChanged() {
		e.recent.accumulate(&scores, 0)
		e.longTerm = e.recent
		e.forgetTests()
	}
	e.decide()
}

// unpromising reports whether no amount has scored for some time, as with most sound.
func (e *amountByScore) unpromising() bool {
	return e.tests == 0 && !e.valid && e.longTerm.frames > tuning.ScoredFrames && e.recent.mean(e.recent.peak()) < tuning.LastingScore
}

func (e *amountByScore) programmeChanged() bool {
	step := e.longTerm.peak()
	recent := e.recent.mean(step)
	prefersAnother := e.recent.mean(e.recent.peak())-recent > tuning.ChangeScore
	faded := recent+tuning.LastingScore < tuning.FadedScore*e.longTerm.mean(step)
	return prefersAnother || faded
}

func (e *amountByScore) decide() {
	step := e.longTerm.peak()
	amount, score := e.longTerm.interpolate(step), e.longTerm.mean(step)
	threshold := tuning.LastingScore + tuning.FrameNoise/math.Sqrt(e.longTerm.frames)
	if amount < tuning.HoldAmount || score < threshold/2 {
		e.valid = false
		e.forgetTests()
		return
	}
	e.follow(amount)
	if !e.valid {
		e.test()
		e.valid = amount >= tuning.MinAmount && score >= threshold && e.support() >= tuning.MinSupport
	}
	e.estimate.Confidence = confidence(score, threshold)
}

func (e *amountByScore) test() {
	const decay = tuning.LongTermScoreDecay
	e.tested = e.Scores(e.Latest, e.Inverse()).Plus(decay, e.tested)
	e.tests = decay*e.tests + 1
	if e.crosses {
		e.swapped = e.SwappedScore(e.Latest, e.Inverse()).Plus(decay, e.swapped)
	}
}

// support is the score beyond both controls. It leaves out the three best parts of
// the spectrum, as a few loud tones can gain much by chance, and the two worst.
func (e *amountByScore) support() float64 {
	if e.tests < tuning.MinFrames {
		return 0
	}
	parts, beyondSwapped := e.tested.Net(), e.tested.Forward.Beyond(e.swapped)
	for i := range parts {
		parts[i] = max(min(parts[i], beyondSwapped[i]), 0)
	}
	slices.Sort(parts[:])
	mean := func(parts []float32) float64 {
		return float64(dsp.Sum(parts)) * analysis.ScoreParts / float64(len(parts)) / (e.tests + 1) // which asks more of few frames
	}
	support := mean(parts[2:5])
	if e.Profiles.LongTerm.CodedBands > 0 {
		support = max(support, tuning.CodedSupportShare*mean(parts[4:6]))
	}
	return support
}
