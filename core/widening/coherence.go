package widening

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	lowHz       = 200
	amountSteps = 50
	coarseBands = 8

	// What it takes to detect widening, and what is enough to go on cancelling.
	leastAmount, lingeringAmount             = 0.25, 0.15
	leastSignificance, lingeringSignificance = 6, 3 // standard deviations
	clearAmount                              = 0.45
	leastFit                                 = 0.7
	patience                                 = 3 // batches
)

// coherence estimates the amount as that whose angles match a survey's best.
type coherence struct {
	survey    *survey
	history   *history
	pair      pair
	rate      int
	templates []vec.Spectrum // for each amount: the doubled phasors, times the bins' weights
	bandEdges [coarseBands + 1]int

	batch           evidence // a view of the survey, for when that is full
	recent, settled evidence
	difference      vec.Spectrum
	settledStep     int

	amount, confidence float64
	doubts             int
}

// evidence is a sum of doubled phasors over a number of frames.
type evidence struct {
	sum    vec.Spectrum
	frames float64
}

func (e *evidence) absorb(batch evidence, keep float64) {
	e.sum.Mix(e.sum, batch.sum, float32(keep), 1)
	vec.Flush(e.sum.Re)
	vec.Flush(e.sum.Im)
	e.frames = keep*e.frames + batch.frames
}

func (e *evidence) clear() {
	e.sum.Clear()
	e.frames = 0
}

func inner(a, b vec.Spectrum) float64 { return float64(a.Dot(b)) }

// doubledTurn is exp(2j φ), where φ is the angle by which an amount turns side against mid.
func doubledTurn(amount float64, responses [2][]complex128, k int) complex128 {
	return doubled(widenedBy(amount, responses[side][k]) * cmplx.Conj(widenedBy(amount, responses[mid][k])))
}

// binWeights falls as one over the root of the frequency, and adds up to one.
func binWeights(low, high int) []float32 {
	weights, total := make([]float32, high-low), float32(0)
	for k := range weights {
		weights[k] = 1 / vec.Sqrt(float32(low+k))
		total += weights[k]
	}
	vec.Scale(weights, weights, 1/total)
	return weights
}

// turnsPhase reports whether the pair leaves a trace that the estimators can
// see: at full amount, about 5 degrees between side and mid on average.
func (p pair) turnsPhase(rate int) bool {
	size := stft.Scaled(surveyFrame, rate)
	low, high := band(lowHz, size, rate)
	responses, mean := p.responses(low, high, size), 0.0
	for k, weight := range binWeights(low, high) {
		mean += float64(weight) * real(doubledTurn(1, responses, k))
	}
	return mean < math.Cos(2*5*math.Pi/180)
}

func newCoherence(p pair, rate int, s *survey, h *history) *coherence {
	size := stft.Scaled(surveyFrame, rate)
	low, high := band(lowHz, size, rate)
	work := vec.NewSpectra(3, high-low)
	c := &coherence{survey: s, history: h, pair: p, rate: rate, batch: evidence{s.phasors.Slice(low-firstBin, high-firstBin), batchFrames}}
	c.recent.sum, c.settled.sum, c.difference = work[0], work[1], work[2]
	c.templates = vec.NewSpectra(amountSteps+1, high-low)
	responses, total := p.responses(low, high, size), float32(0)
	for k, weight := range binWeights(low, high) {
		for step, template := range c.templates {
			template.Set(k, narrowed(doubledTurn(float64(step)/amountSteps, responses, k)).Scaled(weight))
		}
		c.bandEdges[min(int(total*coarseBands), coarseBands-1)+1] = k + 1
		total += weight
	}
	return c
}

func (c *coherence) reset() {
	c.recent.clear()
	c.settled.clear()
	c.settledStep, c.amount, c.confidence, c.doubts = 0, 0, 0, 0
}

func (c *coherence) finding() (amount, confidence float64) { return c.amount, c.confidence }

func (c *coherence) tick(*tape) {
	if c.survey.full() {
		c.decide()
	}
}

func (c *coherence) score(e evidence, step int) float64 {
	return inner(e.sum, c.templates[step]) / e.frames
}

// best tries every fifth step, and then those around the winner: the score is smooth.
func (c *coherence) best(e evidence) int {
	const coarse = 5
	best, top := 0, math.Inf(-1)
	try := func(first, last, stride int) {
		for step := first; step <= last; step += stride {
			if score := c.score(e, step); score > top {
				best, top = step, score
			}
		}
	}
	try(0, amountSteps, coarse)
	try(max(best-coarse+1, 0), min(best+coarse-1, amountSteps), 1)
	return best
}

// deviation is that of a score against the template if all phases were random.
// The window makes neighbouring bins alike, which adds about half to the variance.
func deviation(template vec.Spectrum, frames float64) float64 {
	return math.Sqrt(1.5*inner(template, template)/2/frames) + 1e-12
}

// significance is how much better one amount scores than another, in deviations.
func (c *coherence) significance(e evidence, step, other int) float64 {
	c.difference.Mix(c.templates[step], c.templates[other], 1, -1)
	return inner(e.sum, c.difference) / e.frames / deviation(c.difference, e.frames)
}

// programmeChanged reports whether the recent sound favours another amount, or
// no longer supports the settled one.
func (c *coherence) programmeChanged() bool {
	step := c.best(c.recent)
	if math.Abs(float64(step-c.settledStep)) > 0.2*amountSteps && c.significance(c.recent, step, c.settledStep) > 5 {
		return true
	}
	noise := deviation(c.templates[c.settledStep], c.recent.frames)
	return c.score(c.recent, c.settledStep)+2*noise < 0.25*c.score(c.settled, c.settledStep)
}

// fits reports whether the template explains the evidence across the spectrum.
// Spaced microphones and steady tones can score well without that.
func (c *coherence) fits(e evidence, step int) bool {
	var explained, present float64
	agreeing := 0
	for b := range coarseBands {
		sum, template := e.sum.Slice(c.bandEdges[b], c.bandEdges[b+1]), c.templates[step].Slice(c.bandEdges[b], c.bandEdges[b+1])
		along := inner(sum, template) / e.frames
		across := float64(vec.Dot(sum.Im, template.Re)-vec.Dot(sum.Re, template.Im)) / e.frames
		explained, present = explained+along, present+math.Hypot(along, across)
		if along > 2*deviation(template, e.frames) && along > math.Abs(across) {
			agreeing++
		}
	}
	return explained > leastFit*present && agreeing > coarseBands/2
}

func (c *coherence) decide() {
	c.recent.absorb(c.batch, recentKeep)
	refuted := c.amount > 0 && c.explained(&c.history.recent, c.amount) < -lingeringMisfit
	if refuted {
		c.history.restart()
	}
	if refuted || c.settled.frames > 0 && c.programmeChanged() {
		c.recent.absorb(c.batch, 0)
		c.settled.clear()
	}
	c.settled.absorb(c.batch, settledKeep)
	step := c.best(c.settled)
	c.settledStep = step

	amount, significance := c.refine(step), c.significance(c.settled, step, 0)
	// Some mixes turn the phase a little by themselves, and the paper finds that
	// amounts below 0.3 go unnoticed, so small amounts need more evidence.
	significance *= min(1, amount/clearAmount)
	enough := amount >= lingeringAmount && significance >= lingeringSignificance
	if c.amount == 0 {
		enough = c.settled.frames > 3*batchFrames && amount >= leastAmount && significance >= leastSignificance
	}
	if enough && c.fits(c.settled, step) && c.explained(&c.history.settled, amount) > 0 && (c.amount > 0 || !c.skewed(amount)) {
		c.amount, c.confidence, c.doubts = amount, confidence(significance, leastSignificance), 0
	} else if c.doubts++; c.doubts >= patience {
		c.amount, c.confidence, c.doubts = 0, 0, 0
	}
}

// explained weighs each band by how sure its angle is, as the score does not. So a
// sharp treble that is not turned outweighs a bass that is turned by itself.
func (c *coherence) explained(p *profile, amount float64) float64 {
	return p.explained(func(hz float64) complex128 { return c.pair.turn(amount, hz/float64(c.rate)) })
}

func (c *coherence) skewed(amount float64) bool {
	return c.history.skewed(func(hz float64) complex128 { return c.pair.turn(amount, hz/float64(c.rate)) })
}

// refine fits a parabola to the scores around the best step.
func (c *coherence) refine(step int) float64 {
	place := float64(step)
	if step > 0 && step < amountSteps {
		below, top, above := c.score(c.settled, step-1), c.score(c.settled, step), c.score(c.settled, step+1)
		place += (above - below) / (2*(2*top-below-above) + 1e-12)
	}
	return place / amountSteps
}
