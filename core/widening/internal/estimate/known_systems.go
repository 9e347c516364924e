package estimate

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// The models here are (1 - α) I + α H with a known H, so only the amount α is estimated.

func newPairEstimator(pair model.Pair, a *analysis.Analysis, slopeStep *float64) (Estimator, error) {
	h := pairMatrix(pair, a.Tiling)
	switch {
	case !h.RotatesPhase():
		return nil, errNoPhase("h1 and h2")
	case slopeStep != nil:
		return newSlopeEstimator(a, pair, h, slopeStep), nil
	}
	response := func(signal int, hz float64) complex128 { return pair[signal].At(hz / float64(a.Rate)) }
	e := newAmountByPhase(a, h, response, 0)
	e.estimate.KeepsMono = slices.Equal(pair[mid].B, pair[mid].A)
	return e, nil
}

func pairMatrix(pair model.Pair, t *analysis.Tiling) *analysis.Matrix {
	h := t.NewMatrix()
	for i, bin := range t.Bins {
		for signal, f := range pair {
			h[signal][signal].Set(i, dsp.ToBin(f.At(float64(bin)/float64(t.Size))))
		}
	}
	return h
}

func virtualizerMatrix(m *model.Virtualizer, t *analysis.Tiling) *analysis.Matrix {
	h := pairMatrix(m.Filters, t)
	for i, bin := range t.Bins {
		frequency := float64(bin) / float64(t.Size)
		delay := vec.Unit(-2 * math.Pi * frequency * float64(m.Lag))
		echo := dsp.ToBin(m.Echo.At(frequency)).Times(delay)
		h[mid][side].Set(i, echo.Times(h[side][side].At(i)))
		h[side][mid].Set(i, echo.Times(h[mid][mid].At(i)))
	}
	return h
}

func newResponseEstimator(m *model.Measured, a *analysis.Analysis) (Estimator, error) {
	h := responseMatrix(m, a.Tiling)
	if !h.RotatesPhase() {
		return nil, errNoPhase("response")
	}
	echoes := m.DirectLength(tuning.EchoEnergy) > a.Rate*tuning.EchoMs/1000
	if m.Crosses() || echoes {
		e := newAmountByScore(a, h, tuning.ResponseAmountStep)
		e.setResponse(m)
		return e, nil
	}
	response := func(signal int, hz float64) (sum complex128) {
		taps, lead := m.Path(signal, signal)
		for n, tap := range taps {
			sum += dsp.Scale(dsp.Delay(hz, 1000*float64(lead+n)/float64(a.Rate)), float64(tap))
		}
		return sum
	}
	e := newAmountByPhase(a, h, response, tuning.ResponseAmountStep)
	e.setResponse(m)
	return e, nil
}

func responseMatrix(m *model.Measured, t *analysis.Tiling) *analysis.Matrix {
	h, transform := t.NewMatrix(), fft.NewPrecise(t.Size)
	frame, spectrum := make([]float32, t.Size), vec.NewSpectrum(t.Size/2+1)
	for out := range h {
		for in := range h[out] {
			clear(frame)
			taps, lead := m.Path(out, in)
			for n, tap := range taps {
				frame[(lead+n)%t.Size] += tap // wrapping samples the spectrum of a longer path
			}
			transform.Forward(spectrum, frame)
			t.Gather(h[out][in], spectrum)
		}
	}
	return h
}

func errNoPhase(name string) error {
	return setting.Errorf(name, "the amount cannot be estimated blindly, as these filters hardly turn "+
		"the side signal's phase against the mid signal's; the audio is left alone until amount is set")
}

// amountEstimate is the state that the estimators of an amount share.
type amountEstimate struct {
	estimate   Estimate
	valid      bool
	resolution float64 // the least change of the amount that is followed
	fullRange  float64 // an amount that is less than this below 1 counts as 1
}

func (e *amountEstimate) Estimate() *Estimate {
	if !e.valid {
		return nil
	}
	return &e.estimate
}

func (e *amountEstimate) follow(amount float64) {
	fullRange := e.fullRange
	if e.valid && e.estimate.Amount == 1 {
		fullRange *= tuning.FullAmountHysteresis
	}
	if amount > 1-fullRange {
		amount = 1
	}
	if !e.valid || math.Abs(amount-e.estimate.Amount) >= e.resolution {
		e.estimate.Amount = amount
	}
}
