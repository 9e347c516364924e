package leveller

import "github.com/gst-soundstage/soundstage/core/internal/bs1770"

// programme follows the gated loudness of what is playing. Where the sound has left that for good,
// another programme has begun, and the mean starts afresh. Page's cumulative-sum test finds that.
type programme struct {
	tickTime float64

	mean
	before          mean    // of the last programme, while this one may prove to be a mere bang
	paused          float64 // s since the last sound
	louder, quieter departure
}

// mean is a gated one.
type mean struct {
	power, loudness float64 // the second in LUFS
	age             float64 // s of sound since it began
}

// departure is the ticks since the evidence for a change was last zero.
type departure struct {
	from     float64 // LUFS: the programme's loudness before them, as its mean follows the change
	evidence float64 // LU times seconds
	seconds  float64
	energy   float64 // power times seconds
}

// distance is how far a loudness lies above the programme's.
func (d *departure) distance(loudness, programme float64) float64 {
	if d.seconds == 0 {
		d.from = programme
	}
	return loudness - d.from
}

// add takes a tick that is some LU beyond what the programme's own dynamics explain.
func (d *departure) add(excess, power, tickTime float64) {
	d.evidence += excess * tickTime
	d.seconds += tickTime
	d.energy += power * tickTime
	if d.evidence <= 0 {
		*d = departure{}
	}
}

func (p *programme) forget() { *p = programme{tickTime: p.tickTime} }

func (p *programme) assume(loudness float64) {
	*p = programme{tickTime: p.tickTime, mean: mean{bs1770.Power(loudness), loudness, settlingTime}}
}

func (p *programme) update(m *momentary) {
	if p.age == 0 {
		p.loudness = bs1770.AbsoluteGate
	}
	if p.age < longestBang && p.before.age > longestBang && m.loudness < p.before.loudness+bangEnd {
		*p = programme{tickTime: p.tickTime, mean: p.before}
	}
	if m.isPause(p.loudness) {
		p.paused += p.tickTime
		p.louder = departure{}
		return
	}
	p.paused = 0
	if m.loudness-p.loudness > bs1770.RelativeGate {
		p.age += p.tickTime
		p.power += (m.power - p.power) * p.tickTime / min(p.age, memoryTime)
	}
	louder, quieter := p.louder.distance(m.loudness, p.loudness), -p.quieter.distance(m.loudness, p.loudness)
	p.louder.add(louder-louderAllowance, m.latest, p.tickTime)
	p.quieter.add(min(quieter-quieterAllowance, maxQuieterExcess), m.power, p.tickTime)
	switch {
	case p.louder.evidence > louderEvidence || louder > louderAtOnce:
		before := p.mean
		if p.age < longestBang {
			before = p.before
		}
		p.beginWith(p.louder)
		p.before = before
	case p.quieter.evidence > quieterEvidence:
		p.beginWith(p.quieter)
	}
	p.loudness = bs1770.LUFS(p.power)
}

func (p *programme) beginWith(d departure) {
	*p = programme{tickTime: p.tickTime, mean: mean{power: d.energy / d.seconds, age: d.seconds}}
}
