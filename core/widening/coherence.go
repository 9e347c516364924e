package widening

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	coherenceFrame = 2048
	lowHz, highHz  = 200, 14000
	amountSteps    = 50
	batchFrames    = 12   // half a second of stereo between decisions
	recentKeep     = 0.7  // per batch: 1.5 s
	settledKeep    = 0.96 // 12 s
	coarseBands    = 8

	// What it takes to detect widening, and what is enough to go on cancelling.
	leastAmount, lingeringAmount             = 0.25, 0.15
	leastSignificance, lingeringSignificance = 6, 3 // standard deviations
	clearAmount                              = 0.45
	leastFit                                 = 0.7
	patience                                 = 3 // batches
)

// coherence relies on pan-potted sources having a real side/mid ratio. Doubling
// the ratio's phase makes left and right sources alike, so the mean doubled
// phasor in each bin points at twice the angle by which a widener has turned
// it. The estimate is the amount whose angles match those best.
type coherence struct {
	analyzer  analyzer
	spectra   []vec.Spectrum
	low, high int
	templates []vec.Spectrum // for each amount: the doubled phasors, times the bins' weights
	bandEdges [coarseBands + 1]int

	batch, recent, settled evidence
	difference             vec.Spectrum
	settledStep            int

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
	z := widenedBy(amount, responses[side][k]) * cmplx.Conj(widenedBy(amount, responses[mid][k]))
	return z * z * complex(1/(real(z)*real(z)+imag(z)*imag(z)+1e-30), 0)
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
	size := stft.Scaled(coherenceFrame, rate)
	low, high := band(lowHz, highHz, size, rate)
	responses, mean := p.responses(low, high, size), 0.0
	for k, weight := range binWeights(low, high) {
		mean += float64(weight) * real(doubledTurn(1, responses, k))
	}
	return mean < math.Cos(2*5*math.Pi/180)
}

func newCoherence(p pair, rate int) *coherence {
	size := stft.Scaled(coherenceFrame, rate)
	c := &coherence{analyzer: newAnalyzer(stft.Hann(size)), spectra: vec.NewSpectra(2, size/2+1)}
	c.low, c.high = band(lowHz, highHz, size, rate)
	work := vec.NewSpectra(4, c.high-c.low)
	c.batch.sum, c.recent.sum, c.settled.sum, c.difference = work[0], work[1], work[2], work[3]
	c.templates = vec.NewSpectra(amountSteps+1, c.high-c.low)
	responses, total := p.responses(c.low, c.high, size), float32(0)
	for k, weight := range binWeights(c.low, c.high) {
		for step, template := range c.templates {
			z := doubledTurn(float64(step)/amountSteps, responses, k)
			template.Set(k, vec.Bin{Re: float32(real(z)), Im: float32(imag(z))}.Scaled(weight))
		}
		c.bandEdges[min(int(total*coarseBands), coarseBands-1)+1] = k + 1
		total += weight
	}
	return c
}

func (c *coherence) reset() {
	c.batch.clear()
	c.recent.clear()
	c.settled.clear()
	c.settledStep, c.amount, c.confidence, c.doubts = 0, 0, 0, 0
}

func (c *coherence) finding() (amount, confidence float64) { return c.amount, c.confidence }

func (c *coherence) tick(t *tape) {
	if t.since(coherenceFrame) != 0 || !c.analyzer.analyzeBoth(c.spectra, t) {
		return
	}
	m, s := c.spectra[mid].Slice(c.low, c.high), c.spectra[side].Slice(c.low, c.high)
	// Bins 85 dB below the whole hold little but the leakage of louder ones.
	floor := 3e-9 * float32(inner(c.spectra[mid], c.spectra[mid])+inner(c.spectra[side], c.spectra[side]))
	addDoubled(c.batch.sum, m, s, floor)
	if c.batch.frames++; c.batch.frames == batchFrames {
		c.decide()
		c.batch.clear()
	}
}

// addDoubled adds z² / |z|² for z = s conj(m), wherever both powers exceed floor.
func addDoubled(sum, m, s vec.Spectrum, floor float32) {
	for k := addDoubledLanes(sum, m, s, floor); k < len(sum.Re); k++ {
		if powerM, powerS := m.At(k).Power(), s.At(k).Power(); vec.Min(powerM, powerS) > floor {
			z := s.At(k).TimesConjugate(m.At(k))
			sum.Set(k, sum.At(k).Plus(z.Times(z).Scaled(1/(powerM*powerS))))
		}
	}
}

func (c *coherence) score(e evidence, step int) float64 {
	return inner(e.sum, c.templates[step]) / e.frames
}

func (c *coherence) best(e evidence) int {
	best, top := 0, math.Inf(-1)
	for step := range c.templates {
		if score := c.score(e, step); score > top {
			best, top = step, score
		}
	}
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
	if c.settled.frames > 0 && c.programmeChanged() {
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
	strong := c.settled.frames > 3*batchFrames && amount >= leastAmount && significance >= leastSignificance && c.fits(c.settled, step)
	if strong || c.amount > 0 && amount >= lingeringAmount && significance >= lingeringSignificance && c.fits(c.settled, step) {
		c.amount, c.confidence, c.doubts = amount, confidence(significance, leastSignificance), 0
	} else if c.doubts++; c.doubts >= patience {
		c.amount, c.confidence, c.doubts = 0, 0, 0
	}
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
