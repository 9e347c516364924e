package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Time constants, in seconds.
const (
	panTime   = 0.018
	nowTime   = 0.023
	levelTime = 0.096
)

// steepestDecay caps the ratio of a band's past level to its present one.
const steepestDecay = 3

// adaptive refines midSide in four ways. The ambience counts for more where a
// band decays, as reverberation does, and for less at an onset. The pan
// estimate is steadied over time and frequency. The direct sound takes its
// phase from the input as panned. And the parts of a bin add up to its power.
type adaptive struct {
	model                       *midSide
	panKeep, nowKeep, levelKeep float32

	// |L|² + |R|², |L|² - |R|² and 2 Re(L R*), with a spare bin at each end.
	power, gap, cross []float32
	// Their running means.
	now, level, meanGap, meanCross []float32

	diffuse []float32 // each bin's share of ambience
	gains   []float32
	rest    ambience
}

func newAdaptive(model *midSide, bins int, hopSeconds float64) *adaptive {
	keep := func(seconds float64) float32 { return float32(math.Exp(-hopSeconds / seconds)) }
	padded, p := vec.Planes(3, bins+2), vec.Planes(6, bins)
	return &adaptive{
		model: model, panKeep: keep(panTime), nowKeep: keep(nowTime), levelKeep: keep(levelTime),
		power: padded[0], gap: padded[1], cross: padded[2],
		now: p[0], level: p[1], meanGap: p[2], meanCross: p[3], diffuse: p[4], gains: p[5],
		rest: ambience{front: newStereo(bins), behind: model.rest.behind, keepPower: true},
	}
}

func (a *adaptive) configure(cfg Config) { a.model.configure(cfg) }

func (a *adaptive) reset() { vec.Clear(a.now, a.level, a.meanGap, a.meanCross) }

func (a *adaptive) split(x stereo, s *stage) *ambience {
	m, power := a.model, a.power[1:len(a.now)+1]
	m.analyze(x)
	measure(power, a.gap[1:], a.cross[1:], x[0], x[1])
	follow(a.meanGap, a.gap, a.gap[1:], a.gap[2:], a.panKeep)
	follow(a.meanCross, a.cross, a.cross[1:], a.cross[2:], a.panKeep)
	follow(a.now, a.power, power, a.power[2:], a.nowKeep)
	weigh(a.diffuse, a.rest.behind[0], a.rest.behind[1], power, a.level, a.now)
	follow(a.level, a.power, power, a.power[2:], a.levelKeep)
	steady(m.sides, a.meanGap, a.meanCross)
	divide(a.gains, m.direct, a.rest.front[0], a.rest.front[1], x[0], x[1], a.diffuse, m.sides)
	if s.isPair {
		s.aim(m.sides)
		s.play(&s.active[1], x[0], a.gains)
		s.play(&s.active[0], x[1], a.gains)
	} else {
		s.place(m.direct, m.sides)
	}
	return &a.rest
}

func measure(power, gap, cross []float32, left, right vec.Spectrum) {
	for k := measureLanes(power, gap, cross, left, right); k < len(power); k++ {
		l, r := left.At(k), right.At(k)
		power[k], gap[k], cross[k] = l.Power()+r.Power(), l.Power()-r.Power(), 2*l.Dot(r)
	}
}

// follow moves mean towards a bin's value, smoothed with its two neighbours.
func follow(mean, below, here, above []float32, keep float32) {
	for k := followLanes(mean, below, here, above, keep); k < len(mean); k++ {
		value := (below[k]+above[k])/4 + here[k]/2 + vec.Tiny
		mean[k] = value + keep*(mean[k]-value)
	}
}

// weigh sets diffuse to the model's share of ambience times the cube of the
// decay, and scales the model's ambience to that share of the power.
func weigh(diffuse []float32, ambientLeft, ambientRight vec.Spectrum, power, before, now []float32) {
	for k := weighLanes(diffuse, ambientLeft, ambientRight, power, before, now); k < len(diffuse); k++ {
		l, r := ambientLeft.At(k), ambientRight.At(k)
		share := (l.Power()+r.Power())/(power[k]+vec.Tiny) + vec.Tiny
		decay := max(min(before[k]/now[k], steepestDecay), 1e-3)
		diffuse[k] = min(1, share*decay*decay*decay)
		gain := vec.Sqrt(diffuse[k] / share)
		ambientLeft.Set(k, l.Scaled(gain))
		ambientRight.Set(k, r.Scaled(gain))
	}
}

// steady averages each side with that of the principal axis of the running means.
func steady(sides, gap, cross []float32) {
	for k := steadyLanes(sides, gap, cross); k < len(sides); k++ {
		inPhase := max(cross[k], 0)
		sides[k] = (sides[k] + gap[k]/(vec.Sqrt(gap[k]*gap[k]+inPhase*inPhase)+inPhase+vec.Tiny)) / 2
	}
}

// divide shares each bin's power between the direct sound, whose share as an
// amplitude goes to gains, and the front ambience.
func divide(gains []float32, direct, frontLeft, frontRight, left, right vec.Spectrum, diffuse, sides []float32) {
	for k := divideLanes(gains, direct, frontLeft, frontRight, left, right, diffuse, sides); k < len(gains); k++ {
		l, r, ambient := left.At(k), right.At(k), vec.Sqrt(diffuse[k])
		gains[k] = vec.Sqrt(1 - diffuse[k])
		frontLeft.Set(k, l.Scaled(ambient))
		frontRight.Set(k, r.Scaled(ambient))
		// Where the channels cancel, the left one gives the phase.
		power, panned := l.Power()+r.Power(), l.Scaled(1+sides[k]).Plus(r.Scaled(1-sides[k]))
		if panned.Power() < 1e-4*power {
			panned = l
		}
		direct.Set(k, panned.Scaled(gains[k]*vec.Sqrt(power/(panned.Power()+vec.Tiny))))
	}
}
