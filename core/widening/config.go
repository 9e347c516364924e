// Package widening applies stereo widening, and detects and undoes it without
// being told how much there is. Neither has latency.
//
// It follows van de Ven, Aarts and Sommen, "Blind Cancellation of Stereo-Base
// Widening", whose equation numbers the comments use. A symmetric widener is
// one filter on the mid signal and another on the side signal (eq. 3-5), so all
// work is done on those two. Others also cross between them.
//
// The paper takes the filters as known. The delay and crosstalk models, which
// need no coefficients, are this package's own.
//
// Below internal, imports point one way: decision chooses among the fits that estimate makes
// of each model to what analysis measures. All their thresholds stand in tuning.
package widening

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Model is a kind of widener.
type Model int

// The models.
const (
	ModelAuto        Model = iota // whichever is found; for a Canceller only
	ModelFilter                   // the filters H1 and H2 of the paper
	ModelDelay                    // delayed crossfeed, as in FFmpeg's stereowiden and VLC
	ModelCrosstalk                // a late, dull copy of the other channel, as in television sets and soundbars
	ModelVirtualizer              // Android's Virtualizer
	ModelResponse                 // a measured response
)

// Estimator is a way to find the filter model's amount.
type Estimator int

// The estimators.
const (
	Coherence Estimator = iota // the amount that makes the covariance of mid and side real again
	Slope                      // the paper's
)

// Mode says what a Canceller does with what it finds.
type Mode int

// The modes.
const (
	Cancel Mode = iota
	Detect      // leaves the audio alone
)

// Blind is the amount that has a Canceller estimate it.
const Blind = -1

// Crosstalk holds the crosstalk model's settings. The model multiplies side over
// mid by (1 + G) / (1 - G), where G is the way from a loudspeaker to the far
// ear: a gain, a delay, and a low-pass and a high-pass of the first order.
// Delays are in ms and corners in Hz. A corner of zero leaves its filter out.
type Crosstalk struct {
	Gain, Delay, LowPass, HighPass float64
	// A phantom pair also adds the crosstalk P of loudspeakers that stand further
	// apart, which is a factor of (1 - P) / (1 + P). A gain of zero means none.
	PhantomGain, PhantomDelay, PhantomLowPass float64
	// HighPassQ, if above zero, makes the high-pass one of the second order.
	HighPassQ float64
}

// System describes a widener.
type System struct {
	Model Model
	// Amount is α of eq. 3-5, from 0 to 1. A Canceller also takes Blind. With
	// ModelDelay and ModelCrosstalk, any other amount above zero tells it to undo
	// that model's settings as they are given.
	Amount float64
	// H1, H2 and FilterGain are a device's own filters and g. Without H1 and
	// H2, a built-in pair is used.
	H1, H2     Filter
	FilterGain float64
	// These have the meanings and ranges of FFmpeg's stereowiden. Delay is in ms.
	Delay, Feedback, Crossfeed, DryMix float64
	Crosstalk                          Crosstalk
	// Response is that of ModelResponse. ModelAuto includes it unless it is nil.
	Response *Response
}

// WidenConfig holds a Widener's settings. Start from DefaultWidenConfig.
type WidenConfig struct {
	System
	Limiter bool
}

// CancelConfig holds a Canceller's settings. Start from DefaultCancelConfig.
type CancelConfig struct {
	System
	Estimator Estimator
	StepSize  float64 // μ of eq. 17 at 44.1 kHz, from 1 to 2000
	Mode      Mode
}

func defaultSystem(model Model, amount float64) System {
	return System{
		Model: model, Amount: amount, FilterGain: 1, Delay: 20, Feedback: 0.3, Crossfeed: 0.3, DryMix: 0.8,
		// The way round a head from 10 degrees and, once it is given a gain, from 45.
		Crosstalk: Crosstalk{Gain: 0.7, Delay: 0.09, LowPass: 7000, HighPass: 150, PhantomDelay: 0.38, PhantomLowPass: 1700},
	}
}

// DefaultWidenConfig returns the settings of a new widen element.
func DefaultWidenConfig() WidenConfig { return WidenConfig{System: defaultSystem(ModelFilter, 0.8)} }

// DefaultCancelConfig returns the settings of a new widencancel element.
func DefaultCancelConfig() CancelConfig {
	return CancelConfig{System: defaultSystem(ModelAuto, Blind), StepSize: 800}
}

func (s System) validate() error {
	if s.H1.given() != s.H2.given() {
		return setting.Conflictf("h1 and h2", "give both or neither")
	}
	if s.Model == ModelResponse && s.Response == nil {
		return setting.Conflictf("model and response", "model=response needs the file of a response")
	}
	if s.includes(ModelResponse) {
		if err := s.Response.checkChoice(s.Amount); err != nil {
			return err
		}
	}
	return cmp.Or(s.H1.validate("h1"), s.H2.validate("h2"))
}

// Validate returns a *core.SettingError for the first impossible setting.
func (c WidenConfig) Validate() error {
	return cmp.Or(widenSettings.Check(&c), c.validate())
}

// Validate returns a *core.SettingError for the first impossible setting. Only
// NewCanceller finds out whether H1 and H2 have a stable inverse.
func (c CancelConfig) Validate() error {
	if c.Amount != Blind && !(c.Amount >= 0 && c.Amount <= 1) {
		return setting.Errorf("amount", "%v is neither -1 nor from 0 to 1", c.Amount)
	}
	if c.Model == ModelDelay && c.Amount > 0 && !c.echo().Invertible() {
		return setting.Errorf("feedback",
			"%v leaves no stable inverse: it must be below the difference of drymix and crossfeed", c.Feedback)
	}
	if c.includes(ModelResponse) && c.Response != nil {
		if err := c.Response.checkInvertible(); err != nil {
			return err
		}
	}
	return cmp.Or(cancelSettings.Check(&c), c.validate())
}

// sameStructure reports whether one processor can serve both systems.
func (s System) sameStructure(o System) bool {
	return s.Model == o.Model && s.H1.equal(o.H1) && s.H2.equal(o.H2) && s.FilterGain == o.FilterGain &&
		s.Delay == o.Delay && s.Response == o.Response
}
