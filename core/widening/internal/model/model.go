// Package model has the kinds of widener: their settings, their frequency responses, and the filters that
// apply and undo them. It knows nothing of how they are found.
//
// Equation numbers are those of van de Ven, Aarts and Sommen, "Blind Cancellation of Stereo-Base Widening".
package model

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

const mid, side = dsp.Mid, dsp.Side

// Model is a kind of widener, at one rate.
type Model interface {
	NewEffect(inverse bool) Effect
}

// Settings are those of one widener. Each model reads its own.
type Settings struct {
	Amount    float64 // α of eq. 3-5
	Echo      Echo
	Crosstalk Crosstalk
	// ExtraGain is the crosstalk model's gain on both signals, less one, so that the zero value changes nothing.
	ExtraGain float64
}

// Effect applies a model, or its inverse, to the mid and side signals.
type Effect interface {
	// StartTick moves up to step closer to the target, or to doing nothing if that is nil. With jump, it is there at once.
	StartTick(target *Settings, step float64, jump bool)
	// Apply filters the given part of a tick in place.
	Apply(signals [2][]float32, part ramp.Span)
	// Idle reports whether Apply changes nothing.
	Idle() bool
	// Reset forgets the audio. A jump must follow.
	Reset()
}

// amountOf is zero without a target.
func amountOf(target *Settings) float64 {
	if target == nil {
		return 0
	}
	return target.Amount
}

// hasDecayed reports whether a filter's state can be cleared, which keeps it from the denormal numbers.
func hasDecayed(state []float64) bool {
	return !slices.ContainsFunc(state, func(v float64) bool { return math.Abs(v) > 1e-15 })
}
