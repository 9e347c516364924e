package bs1770

import (
	"math"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	// Reach is how many samples to each side the wave between two samples is made of.
	Reach = 8
	taps  = 2 * Reach
	// oversampling misses a peak by at most 0.14 dB. The 4 of annex 2 would miss it by 0.55.
	oversampling = 8
)

// interpolators give the wave at each step between two samples, by a sinc under a window.
// overshoot is the most by which they can exceed the largest sample.
var interpolators, overshoot = designInterpolators()

func designInterpolators() (filters [oversampling - 1][taps]float32, overshoot float32) {
	const sigma = 0.45 // of half the window: flat within 0.1 dB up to 0.4 of the rate
	sinc := make([]float64, taps*oversampling+1)
	for n := range sinc {
		x := math.Pi * (float64(n)/oversampling - Reach)
		sinc[n] = math.Sin(x) / x // the middle is not used
	}
	window.Gaussian{Sigma: sigma}.Transform(sinc)
	for step := range filters {
		var gain float32
		for n := range taps {
			filters[step][n] = float32(sinc[(n+1)*oversampling-step-1])
			gain += vec.Abs(filters[step][n])
		}
		overshoot = max(overshoot, gain)
	}
	return filters, overshoot
}

// IsFarBelow says that the samples alone show the wave through them to stay within an amplitude.
func IsFarBelow(x []float32, amplitude float32) bool { return overshoot*vec.Peak(x) <= amplitude }

// TruePeak is the largest magnitude of the wave through x, or atLeast if that is more. It leaves out the Reach
// samples at each end, and the step after the last that it takes is included. Sound far below atLeast costs little.
func TruePeak(x []float32, atLeast float32) float32 {
	if IsFarBelow(x, atLeast) {
		return atLeast
	}
	samples := x[Reach : len(x)-Reach]
	peak := vec.Max(vec.Peak(samples), atLeast)
	for step := range interpolators {
		peak = vec.Max(peak, filteredPeak(samples, x[1:], interpolators[step]))
	}
	return peak
}

// filteredPeak is the largest magnitude of padded through a filter, at as many places as there are samples.
func filteredPeak(samples, padded []float32, filter [taps]float32) (peak float32) {
	for k := filteredPeakLanes(samples, padded, filter, &peak); k < len(samples); k++ {
		var early, late float32 // two sums, which need not wait for each other
		for n := range Reach {
			early += filter[n] * padded[k+n]
			late += filter[n+Reach] * padded[k+n+Reach]
		}
		peak = vec.Max(vec.Abs(early+late), peak)
	}
	return peak
}

// PeakMeter follows the true peak of some channels.
type PeakMeter struct {
	recent [][]float32 // of each channel: the 2 Reach samples before a piece, and room for that
	peak   float32
}

// peakPiece is the most frames that are measured at once. Short pieces are more often far enough below the peak to skip.
const peakPiece = 128

// NewPeakMeter returns one that has heard nothing.
func NewPeakMeter(channels int) PeakMeter {
	return PeakMeter{recent: vec.Planes(channels, taps+peakPiece)}
}

// Add takes one slice of finite samples for each channel. The last Reach frames count with the next call.
func (m *PeakMeter) Add(planes [][]float32) {
	for c, recent := range m.recent {
		for x := planes[c]; len(x) > 0; {
			frames := copy(recent[taps:], x)
			m.peak = TruePeak(recent[:taps+frames], m.peak)
			copy(recent, recent[frames:taps+frames])
			x = x[frames:]
		}
	}
}

// Peak is the highest true peak since Restart, in dB of full scale.
func (m *PeakMeter) Peak() float64 { return 20 * math.Log10(float64(m.peak)) }

// Restart forgets the peak, and goes on with the same sound.
func (m *PeakMeter) Restart() { m.peak = 0 }

// Reset forgets all audio.
func (m *PeakMeter) Reset() {
	vec.Clear(m.recent...)
	m.Restart()
}
