package method

import (
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestBinsKeepThePowerBoundAndTheEqualPowerConstraint(t *testing.T) {
	x := spectraOf(signal.Noise(4, 2000, 1))
	for k := range x[0].Re {
		l, r := x[0].At(k), x[1].At(k).Scaled(float32(k%9)/4)
		mid, side := midAndSide(l, r)
		bound := float64(max(l.Power(), r.Power())) * 1.0001
		expect.AtMost(t, "|C_U|²", float64(centerU(mid, side).Power()), bound)
		// C_V is the point of the segment from left to right that is nearest the origin.
		nearest := math.Inf(1)
		for step := range 1001 {
			nearest = min(nearest, float64(l.Plus(r.Minus(l).Scaled(float32(step)/1000)).Power()))
		}
		expect.Near(t, "|C_V|²", float64(centerV(mid, side).Power()), nearest, 1e-4*bound)
		for _, sign := range []float32{-1, 1} {
			expect.Near(t, "|C_P|²", float64(equalPowerAverage(l, r, sign).Power()), float64(l.Power()+r.Power())/2, 1e-4*bound)
		}
	}
}
