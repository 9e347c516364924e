package analysis

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// countCodedBands returns how many bands at the top seem to be in intensity stereo. That sends one
// signal and a panning, so their phases are real whatever a widener did before.
//
// Pan-potted cymbals look the same, and are the best proof that there is no widener. So the
// treble is only left out above a middle range that is far less real.
func (p *Profile) countCodedBands() int {
	const middleRangeHz = 300 // where it begins
	first := len(p.Hz)
	for first > 0 && p.Hz[first-1] > tuning.IntensityLowestHz && p.isReal(first-1) {
		first--
	}
	if first == len(p.Hz) || p.Hz[first] > tuning.IntensityHighestHz {
		return 0
	}
	treble := p.realness(first, len(p.Hz))
	middle := p.realness(p.Nearest(middleRangeHz), p.Nearest(tuning.IntensityLowestHz))
	if treble < max(tuning.IntensityMeanRealness, tuning.IntensityContrast*middle) {
		return 0
	}
	return len(p.Hz) - first
}

// isReal reports whether a band's phasor is long, and on the real axis but for its noise.
func (p *Profile) isReal(band int) bool {
	const deviations, sine = 2, tuning.IntensitySine
	sum := p.sums[band]
	tolerance := deviations*deviations*p.variances[band] + sine*sine*dsp.Power(sum)
	return real(sum) >= tuning.IntensityBandRealness*p.counts[band] && imag(sum)*imag(sum) <= tolerance
}

// realness is the mean of the phasors' real parts, with the same weight for each band.
func (p *Profile) realness(first, end int) (sum float64) {
	for b := first; b < end; b++ {
		sum += real(p.sums[b]) / (p.counts[b] + 1)
	}
	return sum / float64(max(end-first, 1))
}
