package binaural

import (
	"math"
	"math/bits"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// analyzer takes the cues from measurements.
type analyzer struct {
	rate      float64
	span      int // frames that count, on each side of the onset
	transform *fft.Precise
	spectra   []vec.Spectrum // for each ear
}

// usableBand is the share of the rate up to which a measurement is trusted. Above it are its own anti-aliasing filters.
const usableBand = 0.45

// newAnalyzer returns one for the selected measurements of a set. In a room, it analyses the direct sound alone.
func newAnalyzer(rate float64, set []Measurement, selected []int, inRoom bool) *analyzer {
	span := int(headTime * rate)
	if inRoom {
		span = int(directTime * rate)
	}
	longest := 0
	for _, i := range selected {
		longest = max(longest, set[i].frames())
	}
	twoBinsPerLevel := int(2 * rate / hrtf.LevelStep)
	transform := fft.NewPrecise(powerOfTwoAbove(max(min(longest, 2*span), twoBinsPerLevel) - 1))
	return &analyzer{rate, span, transform, vec.NewSpectra(2, transform.Bins())}
}

// powerOfTwoAbove is the least power of two that is greater than n.
func powerOfTwoAbove(n int) int { return 1 << bits.Len(uint(n)) }

func (a *analyzer) cues(m Measurement) (c hrtf.Cues) {
	const (
		highestLevel = 18000  // Hz; above it, measuring loudspeakers fall off
		lagTolerance = 250e-6 // s; long waves take at most a third longer round a head than short ones
	)
	binWidth := a.rate / float64(a.transform.Size())
	arrival := onset(m.Responses)
	top := min(highestLevel, usableBand*a.rate)
	for ear, spectrum := range a.spectra {
		end := min(arrival+a.span, len(m.Responses[ear]))
		start := min(max(arrival-a.span, 0), end)
		a.transform.Forward(spectrum, m.Responses[ear][start:end])
		for k := range c.Levels[ear] {
			bin, part := math.Modf(min(hrtf.LevelStep*float64(k), top) / binWidth)
			power := (1-part)*float64(spectrum.At(int(bin)).Power()) + part*float64(spectrum.At(int(bin)+1).Power())
			c.Levels[ear][k] = float32(10 * math.Log10(power+vec.Tiny*vec.Tiny))
		}
	}
	c.Lag = hrtf.PhaseLag(a.spectra, binWidth, a.roughLag(binWidth), lagTolerance) + (m.Delays[1]-m.Delays[0])/a.rate
	return c
}

// roughLag is the delay, in seconds, that the phases of most bins up to a higher frequency agree with.
// Many heads were measured with hardly any bass, where the phase is then noise.
func (a *analyzer) roughLag(binWidth float64) (best float64) {
	const (
		step    = 50e-6 // s between the delays that are tried
		steps   = 40    // to each side, which reaches beyond longestLag
		highest = 2500  // Hz; one step then turns the phase by 45°
	)
	var agreement [2*steps + 1]float32 // the sum of the cosines of the phase errors, for each delay
	lastBin := int(min(highest, usableBand*a.rate) / binWidth)
	for k := int(hrtf.LagLow/binWidth) + 1; k <= lastBin; k++ {
		anglePerStep := 2 * math.Pi * binWidth * float64(k) * step
		phaseError := vec.Unit(hrtf.InterauralPhase(a.spectra, k) + steps*anglePerStep)
		rotation := vec.Unit(-anglePerStep)
		for i := range agreement {
			agreement[i] += phaseError.Re
			phaseError = phaseError.Times(rotation)
		}
	}
	var most float32
	for i, sum := range agreement {
		if sum > most {
			best, most = float64(i-steps)*step, sum
		}
	}
	return best
}
