package repair

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// alignment is how the right channel stands to the left one. The zero value is how it should.
type alignment struct {
	lag      int // frames by which it is late
	inverted bool
}

// search proposes an alignment, from the highest peak of the channels' whitened cross-correlation (GCC-PHAT).
type search struct {
	*analysis
	decay       float32      // for each block
	cross       vec.Spectrum // the running mean; zero outside the band
	correlation []float32    // at each lag from -maxLag to maxLag
	maxLag      int
}

func newSearch(a *analysis) *search {
	maxLag := framesIn(MaxLag, a.rate)
	return &search{
		analysis:    a,
		decay:       float32(math.Exp(-a.seconds() / searchTime)),
		cross:       vec.NewSpectrum(a.transform.Bins()),
		correlation: make([]float32, 2*maxLag+1),
		maxLag:      maxLag,
	}
}

func (s *search) reset() { s.cross.Clear() }

// add takes in the latest block, and returns its whitened correlation without a lag, from -1 to 1.
func (s *search) add() float64 {
	l, r := s.aligned(0)
	inPhase, bins := addWhitened(s.band(s.cross), l, r, s.faintPower(), s.decay)
	vec.Flush(s.cross.Re)
	vec.Flush(s.cross.Im)
	return float64(inPhase / (bins + vec.Tiny))
}

// addWhitened lets mean decay, and adds r conj(l) at unit magnitude, or at less where that is faint.
// It returns the sums of the real parts and of the magnitudes that it has added.
//
//kernel:inputs 0.05 1
func addWhitened(mean, l, r vec.Spectrum, faint, decay float32) (inPhase, bins float32) {
	for k := addWhitenedLanes(mean, l, r, faint, decay, &inPhase, &bins); k < len(mean.Re); k++ {
		cross := r.At(k).TimesConjugate(l.At(k))
		magnitude := vec.Sqrt(cross.Power())
		scale := 1 / (magnitude + faint)
		mean.Set(k, mean.At(k).Scaled(decay).Plus(cross.Scaled(scale)))
		inPhase += cross.Re * scale
		bins += magnitude * scale
	}
	return inPhase, bins
}

// best returns the likeliest alignment, and whether it stands out from all others.
func (s *search) best() (alignment, bool) {
	s.transform.Inverse(s.block, s.cross)
	copy(s.correlation, s.block[len(s.block)-s.maxLag:])
	copy(s.correlation[s.maxLag:], s.block)
	peak := vec.Peak(s.correlation)
	at := 0
	for vec.Abs(s.correlation[at]) < peak {
		at++
	}
	found := alignment{lag: at - s.maxLag, inverted: s.correlation[at] < 0}
	if max(found.lag, -found.lag) < max(framesIn(minLag, s.rate), 1) {
		found.lag = 0
		return found, true
	}
	width := framesIn(peakWidth, s.rate)
	before, after := s.correlation[:max(at-width, 0)], s.correlation[min(at+width+1, len(s.correlation)):]
	return found, peak > minPeakRatio*max(vec.Peak(before), vec.Peak(after))
}
