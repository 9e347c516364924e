package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// GroupBands is how many bands share one Level: about half an octave.
const GroupBands = 4

// Level is the mean of log |side / mid| in a group of bands, once a widener is undone.
type Level struct {
	Nepers     float64
	weight, hz float64
}

// Level takes the last band of a group, and the product of the widener's power gains in all its bands.
func (p *Profile) Level(last int, powerGain float64) Level {
	first := last + 1 - GroupBands
	l := Level{Nepers: -math.Log(powerGain) / (2 * GroupBands), hz: p.Hz[first]}
	for b := first; b <= last; b++ {
		l.Nepers += p.levels[b] / (p.counts[b] + 1) / (2 * GroupBands)
		if p.usable(b) {
			l.weight += p.counts[b] / p.width(b) / p.Frames / GroupBands
		}
	}
	return l
}

// Residual is an error with a Cauchy distribution: now and then it is far beyond its scale.
type Residual struct{ Value, Scale, Weight float64 }

// Cost is its negative log-likelihood.
func (r Residual) Cost() float64 { return r.Weight * math.Log(1+r.Value*r.Value/(r.Scale*r.Scale)) }

// Width is by how much side exceeds mid, which it seldom does in an unwidened mix.
func (l Level) Width() Residual {
	return Residual{Value: max(l.Nepers, 0), Scale: tuning.WidthScale, Weight: tuning.WidthWeight * l.weight}
}

// Step is the change from the group below. In the bass a mix tends to get wider with frequency, and varies more.
func (l Level) Step(below Level) Residual {
	const riseHz, riseCornerHz, variesBelowHz = 20, 60, 300
	usualRise := riseHz / (l.hz + riseCornerHz)
	return Residual{
		Value:  l.Nepers - below.Nepers - usualRise,
		Scale:  tuning.StepScale * (1 + variesBelowHz/l.hz),
		Weight: tuning.StepWeight * min(l.weight, below.weight),
	}
}

// levelCost is how unlikely the levels are as those of a mix, once a widener is undone.
func (p *Profile) levelCost(widener Ratio) (cost float64) {
	below, powerGain := Level{}, 1.0
	for b := range p.Hz {
		powerGain *= dsp.Power(widener(p.band(b)))
		if b%GroupBands == GroupBands-1 {
			group := p.Level(b, powerGain)
			cost += group.Width().Cost() + group.Step(below).Cost()
			below, powerGain = group, 1
		}
	}
	return cost
}

// LevelEvidence is how much likelier the levels are once a widener is undone.
func (p *Profile) LevelEvidence(widener Ratio) float64 {
	return p.levelCost(Unwidened) - p.levelCost(widener)
}
