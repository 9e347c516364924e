package filter

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestCrossoverIsLinkwitzRiley(t *testing.T) {
	const cutoff = 120
	for _, hz := range []float64{30, cutoff, 480} {
		var lowPass, highPass Crossover
		lowPass.Tune(cutoff / float64(signal.Rate))
		highPass.Tune(cutoff / float64(signal.Rate))
		y := signal.Tone(hz, 1, signal.Rate).Spread(1, 1)
		lowPass.LowPass(y[0], y[0])
		highPass.HighPass(y[1])
		low, high := y.From(9600).Phasor(0, hz), y.From(9600).Phasor(1, hz)
		expect.Near(t, "low-pass gain", cmplx.Abs(low), 1/(1+math.Pow(hz/cutoff, 4)), 1e-3)
		expect.Near(t, "gain of the sum", cmplx.Abs(low+high), 1, 1e-3)
	}
}

func TestAllPassHasSchroedersResponse(t *testing.T) {
	const delay, g, block = 13, 0.7, 32
	a, x := NewAllPass(delay, g, block), signal.Silence(1, 40*block)
	x[0][0] = 1
	for at := 0; at < x.Frames(); at += block {
		a.Apply(x[0][at : at+block])
	}
	expect.Near(t, "first tap", float64(x[0][0]), g, 1e-6)
	expect.Near(t, "third tap", float64(x[0][2*delay]), -g*(1-g*g), 1e-6)
	expect.Near(t, "energy", x.Power()*float64(x.Frames()), 1, 1e-5)
}

func TestDelayReadsAcrossItsEnd(t *testing.T) {
	d := NewDelay(5)
	d.Write([]float32{1, 2, 3})
	d.Write([]float32{4, 5, 6, 7})
	var got [3]float32
	d.Read(got[:], 4)
	expect.Equal(t, "samples", got, [3]float32{4, 5, 6})
}
