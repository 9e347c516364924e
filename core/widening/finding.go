package widening

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/widening/internal/decision"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
)

// Status is what a Canceller has found, or has been told.
type Status struct {
	Detected bool
	Model    Model // ModelAuto while nothing is detected
	// Amount is α of eq. 3-5, the depth of the delay model's echo in the mid
	// signal, or the crosstalk model's gain.
	Amount float64
	// The delay model's settings, with Delay in ms. A blind estimate cannot know
	// the overall gain, so Feedback and Crossfeed are for a DryMix of 1.
	Delay, Feedback, Crossfeed float64
	// Confidence runs from 0 to 1, and is one half where detection sets in.
	Confidence float64
	Crosstalk  Crosstalk // the crosstalk model's settings
	Device     string    // of ModelResponse: the name of its file, or that given to JoinResponses
}

// Finding is what a Canceller undoes at one moment. The zero value undoes nothing.
type Finding struct {
	estimates [decision.Layers]estimate.Estimate
	targets   [decision.Layers]target
	statuses  [decision.Layers]Status
}

// Status describes the widener that is undone first.
func (f Finding) Status() Status { return f.statuses[decision.Outer] }

// InnerStatus describes a second widener, which is undone after that of Status.
func (f Finding) InnerStatus() Status { return f.statuses[decision.Inner] }

// Paused reports whether a widener is detected, but nothing is undone: the sound is mono, which it leaves as it is.
func (f Finding) Paused() bool {
	return f.Status().Detected && !slices.ContainsFunc(f.targets[:], func(t target) bool { return t.active })
}

// sameWideners reports whether two findings differ at most in their estimates.
func (f *Finding) sameWideners(other *Finding) bool {
	return slices.EqualFunc(f.statuses[:], other.statuses[:], func(a, b Status) bool { return a.Model == b.Model && a.Device == b.Device })
}

// set makes an estimate for one of some models the finding of a layer.
func (f *Finding) set(layer int, e *estimate.Estimate, models modelSet, index int) {
	f.estimates[layer] = *e
	f.targets[layer] = target{active: true, model: index, settings: e.Settings}
	f.statuses[layer] = Status{
		Detected: true, Model: models.names[index], Device: models.devices[index], Amount: e.Amount, Confidence: e.Confidence,
		Delay: e.ReportedEcho.Delay, Feedback: e.ReportedEcho.Feedback, Crossfeed: e.ReportedEcho.Crossfeed,
		Crosstalk: Crosstalk(e.Crosstalk),
	}
}

// givenFinding is that of a system whose amount is not Blind, and which so includes one model.
func givenFinding(s System, models modelSet) (f Finding) {
	if s.Amount == 0 {
		return f
	}
	e := estimate.Estimate{Confidence: 1}
	switch models.names[0] {
	case ModelDelay:
		dry := max(s.DryMix, 1e-3) // which is divided by
		e.Amount, e.Echo = s.echo().Depth(), s.echo()
		e.ReportedEcho = model.Echo{Delay: s.Delay, Feedback: s.Feedback / dry, Crossfeed: s.Crossfeed / dry}
	case ModelCrosstalk:
		e.Amount, e.Crosstalk = s.Crosstalk.Gain, model.Crosstalk(s.Crosstalk)
	default:
		e.Amount = s.Amount
	}
	f.set(decision.Outer, &e, models, 0)
	return f
}
