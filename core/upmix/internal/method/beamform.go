package method

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

const (
	// betaFrequency is f0 of eq. 16, in Hz: above it, level says more about direction than phase does.
	betaFrequency = 1450
	// A beam's weights are never quite zero, so that eq. 13 has its limit for a source at the far edge.
	minBeamWeight = 1e-6
	// A smaller share of cancelled power, -50 dB, is rounding.
	minCancelled = 1e-5
)

// beamformer is the Chebyshev beamformer of Luo, section III, with one beam for
// each loudspeaker of the stage. A beam cancels sound that is out of phase. The
// paper lets that go; here it becomes ambience, so that no power is lost.
type beamformer struct {
	stage      *stage.Stage
	binHz      float64
	linearPan  bool
	beta       []float32
	magnitudes vec.Spectrum // |X_L| + j |X_R|
	ratio      vec.Spectrum // the phase of X_T, reflected as in eq. 14
	beam       vec.Spectrum
	positions  []float32
	phases     []float32
	bias       []float32 // how far a bin is steered by phase, and not by level
	cancelled  []float32 // share of the bin's power
	ambience   stage.Ambience
}

func newBeamformer(out Output) *beamformer {
	planes, spectra := vec.Planes(5, out.Bins), vec.NewSpectra(3, out.Bins)
	return &beamformer{
		stage: out.Stage, binHz: 0.5 / out.HopSeconds, magnitudes: spectra[0], ratio: spectra[1], beam: spectra[2],
		beta: planes[0], positions: planes[1], phases: planes[2], bias: planes[3], cancelled: planes[4],
	}
}

func (b *beamformer) Configure(settings Settings) {
	b.linearPan = settings.LinearPan
	for k := range b.beta {
		b.beta[k] = float32(settings.Beta0 + float64(k)*b.binHz/betaFrequency*settings.Beta1)
	}
}

func (b *beamformer) Reset() {}

func (b *beamformer) Split(x [2]vec.Spectrum) *stage.Ambience {
	b.findPositions(x)
	b.stage.SetPositions(b.positions)
	clear(b.cancelled)
	for i := range b.stage.Active {
		speaker := &b.stage.Active[i]
		gains := b.stage.PanGains(speaker)
		look := vec.Unit(float64(1-b.stage.Position(speaker.Azimuth)) * math.Pi / 4)
		b.formBeam(x, gains, vec.Bin{Re: max(look.Re, minBeamWeight), Im: max(look.Im, minBeamWeight)})
		if b.linearPan {
			vec.Multiply(gains, gains, gains)
		}
		b.stage.Play(speaker, b.beam, gains)
	}
	for k, share := range b.cancelled {
		b.cancelled[k] = vec.Sqrt(max(share-minCancelled, 0))
	}
	for _, spectrum := range x {
		spectrum.Weight(spectrum, b.cancelled)
	}
	b.ambience = stage.Ambience{Front: x, Rear: x, KeepPower: true}
	return &b.ambience
}

// findPositions goes by the assignment angle ψ (eq. 10 and 14-16), which runs
// from 0 at the left to π at the right.
func (b *beamformer) findPositions(x [2]vec.Spectrum) {
	for k := range b.positions {
		left, right := x[0].At(k), x[1].At(k)
		l, r := vec.Sqrt(left.Power()), vec.Sqrt(right.Power())
		ratio := right.TimesConjugate(left)
		b.magnitudes.Set(k, vec.Bin{Re: l, Im: r})
		b.ratio.Set(k, vec.Bin{Re: vec.Abs(ratio.Re), Im: ratio.Im})
		b.bias[k] = min(l, r) / (max(l, r) + vec.Tiny)
	}
	vec.Phase(b.positions, b.magnitudes)
	vec.Phase(b.phases, b.ratio)
	vec.Log(b.bias, b.bias, vec.Tiny)
	vec.Multiply(b.bias, b.bias, b.beta)
	vec.Exp(b.bias, b.bias)
	for k, bias := range b.bias {
		psi := (1-bias)*2*b.positions[k] + bias*(math.Pi/2+b.phases[k])
		b.positions[k] = 1 - psi*2/math.Pi
	}
}

// formBeam sets beam to P / cos((θ - θ̂)/2) of eq. 11 and 13 wherever gains is not
// zero. look is exp(j θ̂/2).
func (b *beamformer) formBeam(x [2]vec.Spectrum, gains []float32, look vec.Bin) {
	for k, gain := range gains {
		if gain == 0 {
			continue
		}
		magnitudes := b.magnitudes.At(k)
		inPhase := look.Dot(magnitudes) + vec.Tiny // what |P| would be, and |S| cos((θ - θ̂)/2)
		unit := x[0].At(k).Scaled(look.Re).Plus(x[1].At(k).Scaled(look.Im)).Scaled(1 / inPhase)
		b.beam.Set(k, unit.Scaled(vec.Sqrt(magnitudes.Power())))
		b.cancelled[k] += gain * gain * (1 - unit.Power())
	}
}
