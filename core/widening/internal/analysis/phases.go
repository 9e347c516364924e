package analysis

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Phases sums unit phasors of twice a phase, by band. Those of pan-potted sources,
// left or right, lie on the positive real axis until something rotates them.
type Phases struct {
	*Bands
	// CodedBands is how many at the top count for nothing, as intensity stereo has replaced their phases.
	CodedBands int

	sums      [MaxBands]complex128
	variances [MaxBands]float64 // of each part of a sum, if all phases were random
}

func (p *Phases) set(phasors vec.Spectrum, counts *[MaxBands]float64) {
	for b, noise := range p.noises {
		p.sums[b] = complex(p.sum(phasors.Re, b), p.sum(phasors.Im, b))
		p.variances[b] = noise * counts[b]
	}
}

// accumulate weights what is there by decay, and adds a batch.
func (p *Phases) accumulate(batch *Phases, decay float64) {
	for b := range p.Hz {
		p.sums[b] = complex(decayed(real(p.sums[b]), decay), decayed(imag(p.sums[b]), decay)) + batch.sums[b]
		p.variances[b] = decayed(p.variances[b], decay*decay) + batch.variances[b]
	}
}

// decayed is decay x, or zero long before that gets denormal.
func decayed(x, decay float64) float64 {
	if math.Abs(x) < 1e-30 {
		return 0
	}
	return decay * x
}

// Phasor is a band's sum, in deviations.
func (p *Phases) Phasor(band int) complex128 {
	if !p.usable(band) {
		return 0
	}
	return dsp.Scale(p.sums[band], 1/math.Sqrt(p.variances[band]+1))
}

func (p *Phases) usable(band int) bool { return band < len(p.Hz)-p.CodedBands }

// compressed writes the phasors with their lengths through RobustLoss, so that
// a dot product with a widener's phasors ranks it much as its misfit does.
func (p *Phases) compressed(dst vec.Spectrum) {
	for b := range p.Hz {
		z := p.Phasor(b)
		gain := RobustLoss(dsp.Power(z)) / math.Sqrt(dsp.Power(z)+1e-9)
		dst.Set(b, dsp.ToBin(dsp.Scale(z, gain)))
	}
}

// Unrotate takes out of a phasor what a factor on side over mid has done to it.
func Unrotate(phasor, ratio complex128) complex128 {
	return phasor * cmplx.Conj(dsp.DoublePhase(ratio))
}

// PhaseError is the squared distance of a phasor from the positive real axis. Spaced microphones put
// it on the negative one, which is taken as a little less likely. The weight is the factor that
// the squared imaginary part has in the error, as the phasor rotates.
func PhaseError(z complex128) (squaredError, weight float64) {
	along, across := real(z)*real(z), imag(z)*imag(z)
	switch {
	case real(z) >= 0:
		return across, 1
	case along > across+tuning.SpacedBandCost:
		return 2*across + tuning.SpacedBandCost, 2
	}
	return along + across, 0
}

// RobustLoss is Cauchy's: the squared error while that is small, and then its logarithm.
func RobustLoss(squaredError float64) float64 {
	return tuning.OutlierError * math.Log(1+squaredError/tuning.OutlierError)
}

func bandMisfit(z complex128) float64 {
	squaredError, _ := PhaseError(z)
	return RobustLoss(squaredError)
}

// Misfit is how much of the phasors a widener leaves unexplained.
func (p *Phases) Misfit(widener Ratio) (sum float64) {
	for b := range p.Hz {
		sum += bandMisfit(Unrotate(p.Phasor(b), widener(p.band(b))))
	}
	return sum
}

// UnwidenedMisfit is the least misfit without a widener. Runs of bands may then lie on the negative real axis
// too: a source that is equally loud in both channels, but later in one, has an imaginary ratio of side to mid.
func (p *Phases) UnwidenedMisfit() float64 {
	var panned, spaced float64 // the least so far, by what the last band is taken for
	for b := range p.Hz {
		z := p.Phasor(b)
		toPanned := min(panned, spaced+tuning.SpacedRunCost)
		toSpaced := min(spaced, panned+tuning.SpacedRunCost)
		panned = toPanned + bandMisfit(z)
		spaced = toSpaced + bandMisfit(-z)
	}
	return min(panned, spaced)
}

// distance is the mean misfit of a band against the same band of other phases.
func (p *Phases) distance(other *Phases) (sum float64) {
	for b := range p.Hz {
		x, y := p.Phasor(b), other.Phasor(b)
		squaredError, _ := PhaseError(x * cmplx.Conj(y))
		sum += RobustLoss(squaredError / (dsp.Power(x) + dsp.Power(y) + 1e-9))
	}
	return sum / float64(len(p.Hz))
}
