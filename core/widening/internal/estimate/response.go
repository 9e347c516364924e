package estimate

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// setResponse says that the amount is that of a measured device.
func (e *amountEstimate) setResponse(m *model.Measured) {
	e.estimate.Measured = true
	e.fullRange = tuning.FullAmountRange
	if m.Delays() {
		e.fullRange = tuning.FullDelayedAmountRange
	}
}

// CanFind reports whether a response leaves the traces in the phases that its estimator needs.
func CanFind(m *model.Measured, rate int) bool {
	return responseMatrix(m, analysis.NewScorer(rate).Tiling).RotatesPhase()
}
