package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Cepstrum finds echoes: 1 + c z^-q ripples the log power spectrum by
// 2c cos(2π kq / N), which shows as c at the lag q.
type Cepstrum struct {
	Transform
	low     int
	weights []float32 // of the bins from low up
	levels  []float32 // with one more bin at each end
	scales  []float32 // for each lag
}

// NewCepstrum returns a Cepstrum of echo frames, for some lags.
func NewCepstrum(lags, rate int) *Cepstrum {
	const lowestHz = 50
	const bassFade, trebleFade = 20, 3 // each takes one part in so many of the range
	size := stft.Scaled(EchoFrame, rate)
	// A sine window keeps more of a late echo in the frame than a Hann window.
	window := stft.Sine(size)
	low, high := binRange(lowestHz, size, rate)
	c := &Cepstrum{
		Transform: NewTransform(window), low: low,
		weights: make([]float32, high-low), levels: make([]float32, high-low+2), scales: make([]float32, lags),
	}
	// The weights fade out at both ends, and early in the treble, where lossy coding fills a comb's notches.
	var total float64
	for k := range c.weights {
		x := float64(k) / float64(len(c.weights))
		fade := math.Sin(math.Pi / 2 * min(bassFade*x, trebleFade*(1-x), 1))
		c.weights[k] = float32(fade * fade)
		total += fade * fade
	}
	for q := 1; q < lags; q++ {
		c.scales[q] = float32(1 / (4 * total * math.Sin(2*math.Pi*float64(q)/float64(size))))
	}
	return c
}

// Lags is the length of a result.
func (c *Cepstrum) Lags() int { return len(c.scales) }

// Differentiate replaces a spectrum with the slope of its log power, which is free
// of the programme's level and tilt. scales undoes the slope's effect.
func (c *Cepstrum) Differentiate(spectrum vec.Spectrum) {
	vec.Power(c.levels, spectrum.Slice(c.low-1, c.low-1+len(c.levels)))
	floor := 1e-12*vec.Peak(c.levels) + vec.Tiny // 120 dB down
	vec.Log(c.levels, c.levels, floor)
	spectrum.Clear()
	slopes := spectrum.Im[c.low:][:len(c.weights)]
	vec.Mix(slopes, c.levels[2:], c.levels, 1, -1)
	vec.Multiply(slopes, slopes, c.weights)
}

// Echoes writes the depth at each lag, after Differentiate.
func (c *Cepstrum) Echoes(dst []float32, spectrum vec.Spectrum) {
	c.Inverse(c.frame, spectrum)
	vec.Multiply(dst, c.frame, c.scales)
}

// sineWindowCorrelation is the autocorrelation of a sine window at a lag, with 1 at none.
func sineWindowCorrelation(lag, size int) float64 {
	x := float64(lag) / float64(size)
	return (1-x)*math.Cos(math.Pi*x) + math.Sin(math.Pi*x)/math.Pi
}

// TrueDepth corrects a depth for the part of the echo that falls outside the
// frame. With the window's autocorrelation ρ at the lag, the mean spectrum is
// 1 + c² + 2ρc cos, so the depth m that is seen has m / (1 + m²) = ρc / (1 + c²).
func (c *Cepstrum) TrueDepth(seen float64, lag int) float64 {
	rho := sineWindowCorrelation(lag, len(c.frame))
	ratio := min(seen/(1+seen*seen)/rho, 0.5)
	return 2 * ratio / (1 + math.Sqrt(1-4*ratio*ratio))
}
