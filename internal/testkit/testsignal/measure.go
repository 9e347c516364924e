package testsignal

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core"
)

// DB is a power ratio in decibels.
func DB(ratio float64) float64 { return 10 * math.Log10(max(ratio, 1e-30)) }

// Dot is the mean over the frames of a b, summed over the channels.
func (a Audio) Dot(b Audio) (sum float64) {
	for c, plane := range a {
		for i, x := range plane {
			sum += float64(x) * float64(b[c][i])
		}
	}
	return sum / float64(a.Frames())
}

// Power is the mean square, summed over the channels.
func (a Audio) Power() float64 { return a.Dot(a) }

// Peak is the largest magnitude, or NaN if there is one.
func (a Audio) Peak() (peak float64) {
	for _, plane := range a {
		for _, x := range plane {
			peak = max(peak, math.Abs(float64(x)))
		}
	}
	return peak
}

// Distance is the largest difference from b.
func (a Audio) Distance(b Audio) float64 { return a.Plus(-1, b).Peak() }

// Correlation runs from -1 to 1.
func (a Audio) Correlation(b Audio) float64 { return a.Dot(b) / math.Sqrt(a.Power()*b.Power()) }

// SDR is the ratio of a to its difference from b in dB, allowing for one overall gain.
func (a Audio) SDR(b Audio) float64 { return -DB(1 - math.Pow(a.Correlation(b), 2)) }

// Click is the largest third difference. That of a low tone is next to nothing,
// and that of a step is twice its height.
func (a Audio) Click() (peak float64) {
	for _, x := range a {
		for i := 3; i < len(x); i++ {
			peak = max(peak, math.Abs(float64(x[i]-3*x[i-1]+3*x[i-2]-x[i-3])))
		}
	}
	return peak
}

// Phasor is the complex amplitude of a frequency in one channel, under a Hann window.
func (a Audio) Phasor(channel int, hz float64) (sum complex128) {
	n := float64(a.Frames())
	// Both phasors turn by multiplication, which is far quicker than a sine for each frame, and good to 1e-10.
	carrier, carrierStep := complex(1, 0), cmplx.Rect(1, -2*math.Pi*hz/Rate)
	window, windowStep := complex(1, 0), cmplx.Rect(1, 2*math.Pi/n)
	for _, x := range a[channel] {
		sum += carrier * complex(float64(x)*(1-real(window)), 0)
		carrier *= carrierStep
		window *= windowStep
	}
	return sum * complex(2/n, 0)
}

// Through returns a processor's output for a, without its latency.
func (a Audio) Through(p core.Processor, outputs int) Audio {
	in := a.Then(Silence(len(a), p.Latency()))
	out := Silence(outputs, in.Frames())
	p.Process(out, in)
	return out.From(p.Latency())
}

// Parts returns where a and rest end up in the output for their sum. It runs
// the sum and the difference, which a processor treats alike on average.
func (a Audio) Parts(rest Audio, process func(Audio) Audio) (own, others Audio) {
	sum, difference := process(rest.Plus(1, a)), process(rest.Plus(-1, a))
	return sum.Plus(-1, difference).Times(0.5), sum.Plus(1, difference).Times(0.5)
}
