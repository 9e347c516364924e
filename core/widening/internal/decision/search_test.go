package decision

import (
	"testing"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// fixed offers one estimate, whose inverse does nothing.
type fixed struct{ offered estimate.Estimate }

func (*fixed) Tick()                          {}
func (*fixed) Reset()                         {}
func (f *fixed) Estimate() *estimate.Estimate { return &f.offered }

func (*fixed) Invert(dst *analysis.Matrix, _ *model.Settings) {
	dst.Clear()
	analysis.AddConstant(dst[dsp.Mid][dsp.Mid].Re, 1)
	analysis.AddConstant(dst[dsp.Side][dsp.Side].Re, 1)
}

// choice returns the index of the estimate that is chosen after 3 s of noise. All score zero, so their bonuses are their ratings.
func choice(t *testing.T, estimates ...estimate.Estimate) int {
	const rate = 8000
	a := analysis.New(analysis.NewScorer(rate))
	s, err := newSearch(nil, nil, a)
	expect.NoError(t, err)
	for i, e := range estimates {
		s.candidates = append(s.candidates,
			candidate{hypothesis: hypothesis{estimator: &fixed{e}, model: i, matrix: a.NewMatrix(), stale: true}})
	}
	x, tick := signal.Noise(2, 3*rate, 1), dsp.TickAt(rate)
	for at := 0; at+tick <= x.Frames(); at += tick {
		a.Input.Write([2][]float32(x.Cut(at, at+tick)))
		a.Tick()
		s.tick()
		a.Input.EndTick()
	}
	if s.chosen == nil {
		return noModel
	}
	return s.chosen.model
}

func TestTheBestRatingWinsUnlessTheChosenModelHasFarMoreEvidence(t *testing.T) {
	rated := func(bonus, evidence float64) estimate.Estimate {
		return estimate.Estimate{Bonus: bonus, Evidence: evidence}
	}
	expect.Equal(t, "with similar evidence", choice(t, rated(0.1, 140), rated(0.2, 100)), 1)
	expect.Equal(t, "with far less", choice(t, rated(0.1, 140), rated(0.2, 20)), 0)
	expect.Equal(t, "with evidence of another kind", choice(t, rated(0.1, 140), rated(0.2, 0)), 1)
	expect.Equal(t, "without a lead over none", choice(t, rated(0.005, 100)), noModel)
}
