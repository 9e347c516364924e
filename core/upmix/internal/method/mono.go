package method

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// monoDownmix is the equal-power average of Luo, section II-B. The paper's choice
// of root flips wherever the channels are equally loud, which combs the sound.
// There, all bins here take the root of one dominant channel, chosen with hysteresis.
type monoDownmix struct {
	stage    *stage.Stage
	pole     float32
	levels   [2]float32
	dominant float32 // 1 for left, -1 for right
	mono     vec.Spectrum
}

func newMonoDownmix(out Output) *monoDownmix {
	return &monoDownmix{stage: out.Stage, pole: poleFor(dominanceTime, out.HopSeconds), dominant: 1, mono: vec.NewSpectrum(out.Bins)}
}

func (m *monoDownmix) Configure(Settings) {}

func (m *monoDownmix) Reset() {
	m.levels = [2]float32{}
	m.dominant = 1
}

func (m *monoDownmix) Split(x [2]vec.Spectrum) *stage.Ambience {
	for side, spectrum := range x {
		m.levels[side] = m.pole*m.levels[side] + spectrum.Dot(spectrum) + vec.Tiny
	}
	left, right := m.levels[stage.Left], m.levels[stage.Right]
	if left > dominanceHysteresis*right {
		m.dominant = 1
	} else if right > dominanceHysteresis*left {
		m.dominant = -1
	}
	for k := range m.mono.Re {
		m.mono.Set(k, equalPowerAverage(x[0].At(k), x[1].At(k), m.dominant))
	}
	m.stage.AddAt(m.mono, m.stage.Center, 1)
	return nil
}

// equalPowerAverage is C_P of eq. 8, whose power is the mean of the two (eq. 7). The sign picks the root where both are as good.
func equalPowerAverage(left, right vec.Bin, sign float32) vec.Bin {
	mid, side := midAndSide(left, right)
	best := minimizer(mid, side)
	if best >= ambiguousLambda {
		sign = -1
	} else if best <= -ambiguousLambda {
		sign = 1
	}
	// best + sign √(best² + 1), in a form that does not cancel for large best.
	lambda := 1 / (sign*vec.Sqrt(best*best+1) - best)
	return mid.Plus(side.Scaled(lambda))
}
