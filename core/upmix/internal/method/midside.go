package method

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// midSide is the method of Kraft and Zölzer, "Stereo Signal Separation and
// Upmixing by Mid-Side Decomposition in the Frequency-Domain".
type midSide struct {
	stage     *stage.Stage
	rotation  vec.Bin // exp(jφ)
	direct    vec.Spectrum
	positions []float32
	ambience  stage.Ambience
}

func newMidSide(out Output) *midSide {
	ambient := [2]vec.Spectrum(vec.NewSpectra(2, out.Bins))
	return &midSide{
		stage: out.Stage, direct: vec.NewSpectrum(out.Bins), positions: make([]float32, out.Bins),
		ambience: stage.Ambience{Front: ambient, Rear: ambient},
	}
}

func (m *midSide) Configure(settings Settings) { m.rotation = vec.Unit(settings.Phase * math.Pi) }

func (m *midSide) Reset() {}

func (m *midSide) Split(x [2]vec.Spectrum) *stage.Ambience {
	decompose(m.positions, m.direct, m.ambience.Front, x, m.rotation)
	m.stage.Pan(m.direct, m.positions)
	return &m.ambience
}

// decompose estimates the panning coefficients (eq. 14-15) and from them -Ψ
// (eq. 17), the direct sound (eq. 19) and the ambience (eq. 20).
func decompose(positions []float32, direct vec.Spectrum, ambient, x [2]vec.Spectrum, rotation vec.Bin) {
	for k := decomposeLanes(positions, direct, ambient, x, rotation); k < len(positions); k++ {
		l, r := x[0].At(k), x[1].At(k)
		total := l.Power() + r.Power() + vec.Tiny
		aL, aR := vec.Sqrt(l.Power()/total), vec.Sqrt(r.Power()/total)
		positions[k] = (aL - aR) / (aL + aR + vec.Tiny)
		// The divisor's squared magnitude is 1 - 2 aL aR cos φ, which is at least 1.
		divisor := vec.Bin{Re: aL*rotation.Re - aR, Im: aL * rotation.Im}
		d := l.Times(rotation).Minus(r).TimesConjugate(divisor).Scaled(1 / (1 - 2*aL*aR*rotation.Re))
		direct.Set(k, d)
		ambient[0].Set(k, l.Minus(d.Scaled(aL)))
		ambient[1].Set(k, r.Minus(d.Scaled(aR)))
	}
}
