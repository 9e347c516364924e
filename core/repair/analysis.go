package repair

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The channels' indices.
const left, right = 0, 1

// analysis has the spectra of the latest block of both channels.
type analysis struct {
	rate      int
	transform *fft.FFT
	window    []float32 // scaled so that the powers of a spectrum's bins add up to the mean square
	block     []float32
	history   *[2]filter.Delay
	low, high int // the bins of the band

	spectra [2]vec.Spectrum
	powers  [2]float64 // the mean square within the band
	delayed vec.Spectrum
}

func newAnalysis(rate int, history *[2]filter.Delay) *analysis {
	const hannPower = 3.0 / 8 // the mean square of the window
	size := stft.Scaled(blockLength, rate)
	a := &analysis{rate: rate, transform: fft.New(size), window: stft.Hann(size), block: make([]float32, size), history: history}
	vec.Scale(a.window, a.window, float32(math.Sqrt(2/hannPower)/float64(size)))
	a.low = lowestFrequency*size/rate + 1
	a.high = min(highestFrequency*size/rate, size/2)
	a.spectra = [2]vec.Spectrum(vec.NewSpectra(2, a.transform.Bins()))
	a.delayed = vec.NewSpectrum(a.transform.Bins())
	return a
}

// framesIn converts ms to frames.
func framesIn(ms float64, rate int) int { return int(math.Round(ms * float64(rate) / 1000)) }

// seconds is the length of a block.
func (a *analysis) seconds() float64 { return float64(len(a.block)) / float64(a.rate) }

// band cuts a spectrum to the bins that are analysed.
func (a *analysis) band(s vec.Spectrum) vec.Spectrum { return s.Slice(a.low, a.high) }

// update analyses the block that has just ended.
func (a *analysis) update() {
	for channel, spectrum := range a.spectra {
		a.transformBlock(spectrum, channel, 0)
		a.powers[channel] = float64(a.band(spectrum).Dot(a.band(spectrum)))
	}
}

func (a *analysis) transformBlock(dst vec.Spectrum, channel, delay int) {
	a.history[channel].Read(a.block, len(a.block)+delay)
	vec.Multiply(a.block, a.block, a.window)
	a.transform.Forward(dst, a.block)
}

// aligned returns the band of both channels with the early one delayed, for a right channel that is lag frames late.
func (a *analysis) aligned(lag int) (l, r vec.Spectrum) {
	l, r = a.spectra[left], a.spectra[right]
	if lag > 0 {
		a.transformBlock(a.delayed, left, lag)
		l = a.delayed
	} else if lag < 0 {
		a.transformBlock(a.delayed, right, -lag)
		r = a.delayed
	}
	return a.band(l), a.band(r)
}

// faintPower is the power of both channels in a bin, at which it counts by half.
func (a *analysis) faintPower() float32 {
	return float32(faintBin * (a.powers[left] + a.powers[right]) / float64(a.high-a.low))
}
