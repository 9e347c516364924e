package estimate

import (
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const (
	slopeBlocks = 50    // in the buffer of figure 8; a block is one tick
	slopeTop    = 22050 // Hz; the band that the step size is given for
)

// slopeEstimator is the iterative estimator of figure 8. Unwidened, the variance of the
// phase difference is the same at all frequencies; the amount moves until it is
// so after the inverse. Here that inverse is applied to the blocks' spectra,
// so that the audio can be left alone meanwhile.
type slopeEstimator struct {
	input     *analysis.InputHistory
	transform analysis.Transform
	stepSize  *float64
	responses [2][]complex128

	spectra, inverses []vec.Spectrum
	channel           vec.Spectrum
	phases            [][]float32
	sum, squares      []float32
	blocks            int

	amount   float64
	above    int // updates in a row that ended above tuning.MinSlopeAmount
	estimate Estimate
	adjugate *analysis.Matrix
}

func newSlopeEstimator(a *analysis.Analysis, p model.Pair, h *analysis.Matrix, stepSize *float64) *slopeEstimator {
	rate := a.Rate
	size := max(stft.Scaled(dsp.TickLength, rate), fft.MinSize)
	bins := min(size/2, slopeTop*size/rate) - 1 // without 0 Hz, which has no phase
	work := vec.Planes(4, bins)
	s := &slopeEstimator{
		input: a.Input, transform: analysis.NewTransform(stft.Hann(size)), stepSize: stepSize,
		adjugate: h.Adjugate(),
		spectra:  vec.NewSpectra(2, size/2+1), inverses: vec.NewSpectra(2, bins), channel: vec.NewSpectrum(bins),
		phases: work[:2], sum: work[2], squares: work[3],
	}
	for signal, f := range p {
		for k := 1; k <= bins; k++ {
			s.responses[signal] = append(s.responses[signal], f.At(float64(k)/float64(size)))
		}
	}
	// The paper's noise model has no pan-potted sound for the score to see.
	s.estimate.Bonus = tuning.UnscoredBonus
	s.Reset()
	return s
}

func (s *slopeEstimator) Reset() {
	s.amount, s.above = 0, 0
	s.startBuffer()
}

func (s *slopeEstimator) Estimate() *Estimate {
	if s.above < tuning.DecisionsInARow {
		return nil
	}
	return &s.estimate
}

func (s *slopeEstimator) Invert(dst *analysis.Matrix, settings *model.Settings) {
	dst.Mix(settings.Amount, s.adjugate)
	dst.KeepPhase()
}

func (s *slopeEstimator) startBuffer() {
	vec.Clear(s.sum, s.squares)
	s.blocks = 0
	for signal, responses := range s.responses {
		for k, h := range responses {
			s.inverses[signal].Set(k, dsp.ToBin(1/(complex(1-s.amount, 0)+dsp.Scale(h, s.amount)))) // eq. 4-5
		}
	}
}

func (s *slopeEstimator) Tick() {
	stereo := s.transform.AnalyzeBoth(s.spectra, s.input)
	if !stereo {
		return
	}
	m, d := s.spectra[mid].Slice(1, len(s.sum)+1), s.spectra[side].Slice(1, len(s.sum)+1)
	m.Product(m, s.inverses[mid])
	d.Product(d, s.inverses[side])
	for c, sign := range [2]float32{1, -1} {
		s.channel.Mix(m, d, 1, sign)
		vec.Phase(s.phases[c], s.channel)
	}
	difference := s.phases[0] // from -2π to 2π, as in figure 3
	vec.Mix(difference, s.phases[0], s.phases[1], 1, -1)
	vec.Mix(s.sum, s.sum, difference, 1, 1)
	vec.MultiplyAdd(s.squares, difference, difference, s.squares)
	s.blocks++
	if s.blocks == slopeBlocks {
		s.update()
		s.startBuffer()
	}
}

// update fits a line to the variances and applies eq. 17.
func (s *slopeEstimator) update() {
	var moment, spread float64
	for k, sum := range s.sum {
		mean, offset := float64(sum)/slopeBlocks, float64(k)-float64(len(s.sum)-1)/2
		moment += offset * (float64(s.squares[k])/slopeBlocks - mean*mean)
		spread += offset * offset
	}
	// The slope per Hz, had the band been as wide as at 44.1 kHz.
	theta := moment / spread * float64(len(s.sum)) / slopeTop
	s.amount = max(0, min(s.amount-*s.stepSize*theta, 1))
	s.above = min(s.above+1, tuning.DecisionsInARow)
	if s.amount < tuning.MinSlopeAmount {
		s.above = 0
	}
	s.estimate.Amount = s.amount
	s.estimate.Confidence = confidence(s.amount, tuning.MinSlopeAmount)
}
