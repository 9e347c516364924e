package widening

import "github.com/gst-soundstage/soundstage/core/internal/ramp"

// models builds each kind of widener. A new one needs a line here, and nothing in the detector.
var models = [...]func(s *System, rate int) model{
	ModelFilter:      newFilterModel,
	ModelDelay:       newDelayModel,
	ModelCrosstalk:   newCrosstalkModel,
	ModelVirtualizer: newVirtualizerModel,
	ModelResponse:    newResponseModel,
}

// model is a kind of widener, at one rate. It keeps what its effects and finders can share between the layers.
type model interface {
	// describe reports settings that were given.
	describe(s *System) Status
	newEffect(inverse bool) effect
	// newFinder keeps cfg, to follow it. Its error says why nothing could ever be found.
	newFinder(e *ears, cfg *CancelConfig) (finder, error)
}

// effect applies a model, or its inverse, to the mid and side signals.
type effect interface {
	// steer starts a tick, which gets up to stride closer to a goal, or to doing
	// nothing if that is nil. With jump, it is there at once.
	steer(goal *finding, stride float64, jump bool)
	// apply filters the given part of a tick in place.
	apply(signals [2][]float32, part ramp.Span)
	idle() bool
	reset()
}

// finder looks for a model in what the ears have heard.
type finder interface {
	// tick does the share of the work that falls to one tick.
	tick()
	// offer returns the best candidate, or nil without strong evidence.
	offer() *finding
	// inverse undoes the offer on tiles, up to a filter on both signals.
	inverse() *matrix
	reset()
}

// The credits of offers whose evidence is no matter of phase. An echo is measured best before anything else is undone.
const unseenCredit, echoCredit = 0.07, 2

// patience is how many decisions in a row make or end an offer.
const patience = 3

// finding is a widener that is to be undone or, in a Widener, applied.
type finding struct {
	system System
	boost  float64 // the gain on both signals, less one
	status Status
	// The score cannot see all evidence, nor how freely a model was fitted. So a
	// credit is added to it, and a share of it is taken off.
	credit, discount float64
	// doubt is the share by which it must outdo the gain of "never widened".
	doubt float64
}
