package loudness

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

// powers are K-weighted mean squares of the input and the output.
type powers struct{ in, out float64 }

// smooth moves running means on by a tick.
func (p *powers) smooth(tick powers, timeConstant float64) {
	share := min(1, tickTime/timeConstant)
	p.in += share * (tick.in - p.in)
	p.out += share * (tick.out - p.out)
}

// gainControl plans a Keeper's gain, one tick at a time. Its numbers are in thresholds.go.
type gainControl struct {
	from, to  float64 // dB, at both ends of the tick
	age       float64 // s
	mean      powers  // as they would be without the gain
	recent    powers  // with it, over stepTime
	excess    float64 // the output's energy less the input's: power times seconds
	expecting float64 // s left of ExpectChange
	changes   changeDetector
}

func (g *gainControl) isUnity() bool { return g.from == 0 && g.to == 0 }

// restart lets the gain settle afresh, as if it had measured for age seconds.
func (g *gainControl) restart(age float64) {
	g.age = age
	g.excess = 0
}

// forget is for sound that has nothing to do with the last.
func (g *gainControl) forget() {
	g.restart(0)
	g.changes = changeDetector{}
}

func (g *gainControl) moveTo(target, slew float64) {
	g.from = g.to
	g.to = vec.Clamp(target, g.to-slew*tickTime, g.to+slew*tickTime)
}

// release is for a tick in which the processor has copied its input.
func (g *gainControl) release() {
	g.forget()
	g.moveTo(0, releaseSlew)
}

// update takes the powers of a tick. Through silence, the gain holds.
func (g *gainControl) update(tick powers) {
	g.expecting = max(0, g.expecting-tickTime)
	if bs1770.LUFS(tick.in) <= bs1770.AbsoluteGate || tick.out == 0 {
		g.from = g.to
		return
	}
	g.age += tickTime
	g.recent.smooth(tick, stepTime)
	if g.expecting > 0 && g.age > stepAge && math.Abs(decibels(g.recent.out/g.recent.in)) > stepError {
		g.restart(stepAge)
	}
	powerGain := math.Pow(10, (g.from+g.to)/20) // in the middle of the tick
	withoutGain := powers{tick.in, tick.out / powerGain}
	g.mean.smooth(withoutGain, min(meanTime, maxShareOfAge*g.age))
	since, changed := g.changes.update(withoutGain, g.mean, g.age > armAge)
	if changed {
		g.mean = since
		g.restart(changeAge)
	}

	correction := g.updateExcess(tick)
	target := vec.Clamp(decibels(g.mean.in/g.mean.out)-correction, minGain, maxGain)
	slew := baseSlew + startSlew/(g.age*g.age) + errorSlew*max(0, math.Abs(target-g.to)-deadBand)
	g.moveTo(target, min(slew, maxSlew))
}

// updateExcess returns the dB by which the gain is to be lower for it.
func (g *gainControl) updateExcess(tick powers) float64 {
	// The energy that 1 dB less takes away in the time of a correction.
	perDecibel := min(correctionTime, maxShareOfAge*g.age) * g.mean.in * math.Ln10 / 10
	g.excess += tickTime * (tick.out - tick.in - g.excess/excessTime)
	g.excess = vec.Clamp(g.excess, -maxExcess*perDecibel, maxExcess*perDecibel)
	return vec.Clamp(g.excess/perDecibel, -maxCorrection, maxCorrection)
}
