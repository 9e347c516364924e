package estimate

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// The unknowns of a fit. Corners are held as logarithms.
const (
	gainAt = iota
	delayAt
	lowPassAt
	highPassAt
	phantomGainAt
	phantomDelayAt
	phantomLowPassAt
	unknowns
)

type vector [unknowns]float64

// form is a variant of the crosstalk model. Music says little about the bass, so
// one with all settings free would do worse than the best of these.
type form int

const (
	fullBand        form = iota // crossfeed
	highPassed                  // with a high-pass, as in recursive cancellers
	steepHighPassed             // with one of the second order
	phantomPair                 // with a second path
	shuffler                    // without a delay
	// leakage is no widener: spaced microphones and dummy heads add crosstalk, and
	// a phantom pair could pass for that.
	leakage
	forms
)

func (f form) hasHighPass() bool { return f == highPassed || f == steepHighPassed }

var (
	freeUnknowns = [forms][]int{
		{gainAt, delayAt, lowPassAt},
		{gainAt, delayAt, lowPassAt, highPassAt},
		{gainAt, delayAt, lowPassAt, highPassAt},
		{gainAt, delayAt, lowPassAt, phantomGainAt, phantomDelayAt, phantomLowPassAt},
		{gainAt, lowPassAt},
		{gainAt, delayAt, lowPassAt},
	}
	formCosts = [forms]float64{
		highPassed: tuning.HighPassCost, steepHighPassed: tuning.SteepHighPassCost,
		phantomPair: tuning.PhantomPairCost, shuffler: tuning.ShufflerCost,
	}

	lowCorner, highCorner = math.Log(200), math.Log(model.MaxLowPass - 1)
	lowerBounds           = [forms]vector{
		{0.01, 0, lowCorner},
		{0.01, tuning.MinHeadDelayMs, lowCorner, math.Log(20)},
		{0.01, tuning.MinHeadDelayMs, lowCorner, math.Log(100)},
		{0.5, tuning.MinHeadDelayMs, lowCorner, 0, 0.5, tuning.MinHeadDelayMs, math.Log(700)}, // a head casts no shadow below that
		{0.01, 0, lowCorner},
		{0.01, 0, lowCorner},
	}
	upperBounds = vector{
		model.MaxPathGain, model.MaxPathDelay, highCorner, math.Log(model.MaxHighPass / 2),
		model.MaxPathGain, model.MaxPathDelay, highCorner,
	}

	usualLowPass, usualHighPass = math.Log(tuning.UsualLowPassHz), math.Log(tuning.UsualHighPassHz)
	brightestLowPass            = math.Log(tuning.BrightestLowPassHz)
)

// parameters are a form and the values of its unknowns.
type parameters struct {
	form   form
	values vector
}

func (p parameters) settings() model.Crosstalk {
	v := &p.values
	c := model.Crosstalk{Gain: v[gainAt], Delay: v[delayAt], LowPass: math.Exp(v[lowPassAt])}
	if p.form == leakage {
		c.Gain = -c.Gain
	}
	if p.form.hasHighPass() {
		c.HighPass = math.Exp(v[highPassAt])
	}
	if p.form == steepHighPassed {
		c.HighPassQ = math.Sqrt2 / 2
	}
	if p.form == phantomPair {
		c.PhantomGain, c.PhantomDelay, c.PhantomLowPass = v[phantomGainAt], v[phantomDelayAt], math.Exp(v[phantomLowPassAt])
	}
	return c
}

func (p parameters) bounded() parameters {
	for i, value := range p.values {
		p.values[i] = min(max(value, lowerBounds[p.form][i]), upperBounds[i])
	}
	return p
}

// singlePaths is a grid of starts. It has the delays close together, as the treble is most sensitive to them.
func singlePaths() (points []vector) {
	shapes := []struct{ gain, lowPassHz float64 }{
		{0.35, 600}, {0.35, 1500}, {0.35, 4000}, {0.35, 12000}, {0.7, 1000}, {0.7, 3000}, {0.7, 9000}, {0.7, 30000},
	}
	const stepMs, relativeStep = 0.015, 0.02
	for delay := 0.0; delay < model.MaxPathDelay; delay += stepMs + relativeStep*delay {
		for _, shape := range shapes {
			points = append(points, vector{shape.gain, delay, math.Log(shape.lowPassHz), usualHighPass})
		}
	}
	return points
}

// phantomPairs is another, with real and virtual loudspeakers at many angles, for a sphere of
// the size of a head.
func phantomPairs() (points []vector) {
	farEar := func(degrees float64) (delay, logCorner float64) {
		angle := degrees * math.Pi / 180
		const radiusMs, shadowHz = 0.255, 1200 // the time that sound takes for the head's radius; the corner at 90°
		return radiusMs * (angle + math.Sin(angle)), math.Log(shadowHz / math.Sin(angle))
	}
	for actual := 4.0; actual <= 32; actual += 2 {
		for virtual := actual + 12; virtual <= 90; virtual += 4 {
			v := vector{gainAt: 0.8, phantomGainAt: 0.8}
			v[delayAt], v[lowPassAt] = farEar(actual)
			v[phantomDelayAt], v[phantomLowPassAt] = farEar(virtual)
			points = append(points, v)
		}
	}
	return points
}
