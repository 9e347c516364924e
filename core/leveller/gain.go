package leveller

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// gainControl plans the gain, one tick at a time. All gains are in dB.
type gainControl struct {
	tickTime float64
	steady   float64 // for the programme
	lift     float64 // for a quiet line of dialogue
}

func (g *gainControl) total() float64 { return g.steady + g.lift }

// anchorOf returns what is brought to the target: the dialogue if that is measured and there is any, or else all the sound.
func anchorOf(all *programme, d *dialogue) *programme {
	if d.isPresent() {
		return &d.programme
	}
	return all
}

func (g *gainControl) update(cfg Config, all *programme, d *dialogue) {
	anchor := anchorOf(all, d)
	switch {
	case math.Abs(g.steady) > cfg.Range:
		g.moveTo(vec.Clamp(g.steady, -cfg.Range, cfg.Range), maxSlew)
	case all.paused > pauseHold:
		g.moveTo(min(g.steady, 0), pauseSlew)
	case all.paused == 0 && anchor.age > 0:
		wanted := min(cfg.Target-anchor.loudness, cfg.Target+maxAboveDialogue-all.loudness)
		g.follow(vec.Clamp(wanted, -cfg.Range, cfg.Range), anchor.age)
	}
	g.updateLift(cfg, &d.line)
}

// moveTo moves the steady gain at some dB a second.
func (g *gainControl) moveTo(wanted, slew float64) {
	g.steady = vec.Clamp(wanted, g.steady-slew*g.tickTime, g.steady+slew*g.tickTime)
}

// follow moves the steady gain for a programme that has been measured for some seconds.
func (g *gainControl) follow(wanted, age float64) {
	excess := max(math.Abs(wanted-g.steady)-deadBand*min(age/settlingTime, 1), 0)
	switch {
	case wanted < g.steady:
		g.moveTo(wanted, min(creepSlew+excess/settleTime+max(excess-attackAbove, 0)/attackTime, maxSlew))
	case age > shortestToRaise:
		g.moveTo(wanted, creepSlew+excess/settleTime)
	}
}

// updateLift brings a quiet line up to maxBelowTarget. It goes by all the line's sound, as music behind it is lifted too.
func (g *gainControl) updateLift(cfg Config, l *line) {
	var wanted float64
	if l.isKnown() {
		wanted = cfg.Target - maxBelowTarget - bs1770.LUFS(l.power)
		wanted = max(min(wanted, cfg.Range)-g.steady, 0)
	}
	timeConstant := liftTime
	if wanted < g.lift && l.paused == 0 {
		timeConstant = attackTime
	}
	g.lift += (wanted - g.lift) * min(g.tickTime/timeConstant, 1)
	if g.lift < inaudibleLift {
		g.lift = 0
	}
}
