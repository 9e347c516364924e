package method

import (
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// spectraOf reads four channels of noise as two complex Gaussian spectra.
func spectraOf(x signal.Audio) [2]vec.Spectrum {
	return [2]vec.Spectrum{{Re: x[0], Im: x[1]}, {Re: x[2], Im: x[3]}}
}

func analyzed(x [2]vec.Spectrum, phase float64) *midSide {
	m := newMidSide(Output{Bins: len(x[0].Re)})
	m.Configure(Settings{Phase: phase})
	decompose(m.positions, m.direct, m.ambience.Front, x, m.rotation)
	return m
}

func expectBin(t *testing.T, what string, got, want vec.Bin) {
	t.Helper()
	expect.AtMost(t, what+": error", math.Sqrt(float64(got.Minus(want).Power())), 1e-5)
}

// Eq. 21-22. They take both panning coefficients as 1, which at unit power are 1/√2.
func TestEqualLevelsAndAPhaseOfPiGiveMidAndSide(t *testing.T) {
	x := [2]vec.Spectrum(vec.NewSpectra(2, 20))
	for k := range 20 {
		x[0].Set(k, vec.Unit(float64(k)))
		x[1].Set(k, vec.Unit(float64(k*k)))
	}
	m := analyzed(x, 1)
	for k := range 20 {
		l, r := x[0].At(k), x[1].At(k)
		expectBin(t, "direct", m.direct.At(k).Scaled(math.Sqrt2/2), l.Plus(r).Scaled(0.5))
		expectBin(t, "ambience", m.ambience.Front[0].At(k), l.Minus(r).Scaled(0.5))
	}
}

// Eq. 6-7 and 14-15.
func TestThePartsFitTheSignalModel(t *testing.T) {
	x := spectraOf(signal.Noise(4, 100, 1))
	for _, phase := range []float64{0.5, 0.6, 1} {
		m := analyzed(x, phase)
		for k := range 100 {
			l, r, n := x[0].At(k), x[1].At(k), m.ambience.Front[0].At(k)
			total := l.Power() + r.Power()
			expectBin(t, "left", m.direct.At(k).Scaled(vec.Sqrt(l.Power()/total)).Plus(n), l)
			expectBin(t, "right", m.direct.At(k).Scaled(vec.Sqrt(r.Power()/total)).Plus(n.Times(vec.Unit(phase*math.Pi))), r)
		}
	}
}

// positionError is the mean of the estimated Ψ, less the true one, for noise
// panned there with a disturbance added.
func positionError(position float64, disturbance signal.Audio) (mean float64) {
	source := signal.Noise(2, disturbance.Frames(), 7)
	re, im := source.Pan(position), source[1:].Pan(position)
	m := analyzed(spectraOf(signal.Audio{re[0], im[0], re[1], im[1]}.Plus(1, disturbance)), 0.6)
	for _, estimate := range m.positions {
		mean += (-float64(estimate) - position) / float64(len(m.positions))
	}
	return mean
}

func TestFigure7AmbiencePullsSourcesTowardsTheCenter(t *testing.T) {
	last := 0.0
	for _, db := range []float64{-40, -20, -12, -6} {
		room := signal.Noise(4, 20000, 1).Times(math.Pow(10, db/20) / math.Sqrt2)
		outer := positionError(-0.9, room)
		expect.AtLeast(t, "error of a source at the left, against less ambience", outer, last)
		expect.Near(t, "error of its mirror image", positionError(0.9, room), -outer, 0.01)
		expect.AtMost(t, "error of a source nearer the centre", positionError(-0.3, room), outer)
		last = outer
	}
	expect.AtLeast(t, "error at -6 dB", last, 0.2)
}

func TestFigure8ASecondSourcePullsTowardsItself(t *testing.T) {
	noise, last := signal.Noise(2, 20000, 1), 0.0
	re, im := noise.Pan(0.33), noise[1:].Pan(0.33)
	for _, db := range []float64{-40, -20, -12, -6} {
		second := signal.Audio{re[0], im[0], re[1], im[1]}.Times(math.Pow(10, db/20))
		far := positionError(-1, second)
		expect.AtLeast(t, "error far to its left, against a quieter one", far, last)
		expect.AtMost(t, "error nearer to it", positionError(-0.3, second), far)
		expect.AtMost(t, "error to its right", positionError(1, second), 0)
		expect.Near(t, "error at its own place", positionError(0.33, second), 0, 1e-4)
		last = far
	}
	expect.AtLeast(t, "error at -6 dB", last, 0.3)
}
