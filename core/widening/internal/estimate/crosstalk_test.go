package estimate

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// fitted returns an estimator that has analysed some sound, after the crosstalk model has widened it.
func fitted(x signal.Audio, settings model.Crosstalk) *crosstalkEstimator {
	a := analysis.New(analysis.NewScorer(signal.Rate))
	e := newCrosstalkEstimator(a, *newSearch(a.Profiles.LongTerm.Bands))
	widener, tick := model.Crossfeed{Rate: signal.Rate}.NewEffect(false), dsp.TickAt(signal.Rate)
	widener.StartTick(&model.Settings{Crosstalk: settings}, 1, true)
	signals := [2][]float32(vec.Planes(2, tick))
	for at := 0; at+tick <= x.Frames(); at += tick {
		vec.Mix(signals[mid], x[0][at:], x[1][at:], 0.5, 0.5)
		vec.Mix(signals[side], x[0][at:], x[1][at:], 0.5, -0.5)
		widener.Apply(signals, ramp.Span{Frames: tick, Tick: tick})
		a.Input.Write(signals)
		a.Tick()
		e.Tick()
		a.Input.EndTick()
	}
	return e
}

func TestTheSlopesOfAFitAreThoseOfItsCost(t *testing.T) {
	pair := model.Crosstalk{Gain: 0.85, Delay: 0.1065, LowPass: 5772, PhantomGain: 0.85, PhantomDelay: 0.418, PhantomLowPass: 1566}
	e := fitted(signal.Music(3*signal.Rate, 1), pair)
	profile := &e.Profiles.LongTerm
	for form, free := range freeUnknowns {
		var at, above, below fit
		at.evaluate(e.search.fits[form].parameters, profile)
		at.values[gainAt] *= 0.9
		at.evaluate(at.parameters, profile)
		for _, i := range free {
			const step = 1e-7
			up, down := at.parameters, at.parameters
			up.values[i], down.values[i] = up.values[i]+step, down.values[i]-step
			above.evaluate(up, profile)
			below.evaluate(down, profile)
			want := (above.cost - below.cost) / (4 * step) // the gradient is half of the derivative
			expect.Near(t, fmt.Sprint("slope ", i, " in form ", form), at.gradient[i], want, 1e-3*math.Abs(want)+1e-3)
		}
	}
}

func TestASearchEndsBeforeTheNextBatch(t *testing.T) {
	expect.AtMost(t, "ticks", float64(searchTicks), analysis.BatchFrames*analysis.ShortFrame/dsp.TickLength-1)
}
