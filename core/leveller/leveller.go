// Package leveller brings programmes to one loudness, and keeps their true peaks below a ceiling.
//
//	momentary.go   the loudness of the last 400 ms, and whether that is a pause
//	programme.go   the loudness of the present programme, and where the next begins
//	dialogue.go    the same for the speech alone, and for its present line
//	gain.go        the gain that follows them
//	thresholds.go  every threshold, with its reason
package leveller

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/limiter"
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Leveller is a core.Processor for any layout. All channels get the same gain.
type Leveller struct {
	cfg     Config
	framer  *stft.Framer
	limiter *limiter.TruePeak
	peaks   bs1770.PeakMeter // of the output

	// The gain is planned once in a tick, which is a hop of the speech network.
	tick, position int // frames
	weighted       bs1770.Sum
	momentary      momentary
	programme      programme
	dialogue       *dialogue
	gain           gainControl
	from, to       float32 // the gain as a factor, at both ends of the tick
}

var (
	_ core.Learner   = (*Leveller)(nil)
	_ core.Limited   = (*Leveller)(nil)
	_ core.GainRider = (*Leveller)(nil)
)

// New returns a Leveller. Channels without positions count as those in front.
func New(cfg Config, rate int, layout core.Layout) (*Leveller, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.prepare()); err != nil {
		return nil, err
	}
	if layout.Channels < 1 {
		return nil, fmt.Errorf("the leveller cannot take %d channels", layout.Channels)
	}
	const usualHop = 128 // frames: 2.7 ms at 48 kHz
	hop, tick := stft.Scaled(usualHop, rate), speech.Hop(rate)
	tickTime := float64(tick) / float64(rate)
	l := &Leveller{
		limiter: limiter.NewTruePeak(rate, max(stft.LimiterBlock(rate, hop), bs1770.Reach), hop),
		peaks:   bs1770.NewPeakMeter(layout.Channels),
		tick:    tick, weighted: bs1770.NewSum(rate, bs1770.Weights(layout)), momentary: newMomentary(tickTime),
		programme: programme{tickTime: tickTime}, dialogue: newDialogue(rate, layout), gain: gainControl{tickTime: tickTime},
	}
	l.framer = stft.NewFramerWith(l.limiter, hop, layout.Channels, layout.Channels, l.render)
	l.framer.Limit = true
	l.Update(cfg)
	l.Reset()
	return l, nil
}

// Update changes the settings without a click. It changes nothing and returns false if they are impossible.
func (l *Leveller) Update(cfg Config) bool {
	if cfg.prepare() != nil {
		return false
	}
	if cfg.Anchor != l.cfg.Anchor {
		l.dialogue.reset()
	}
	l.cfg = cfg
	l.limiter.Ceiling = vec.Decibels(cfg.Ceiling)
	return true
}

// Process implements core.Processor.
func (l *Leveller) Process(dst, src [][]float32) {
	l.framer.Process(dst, src)
	l.peaks.Add(dst)
}

func (l *Leveller) render(dst, src [][]float32) {
	hop := len(src[0])
	gainAt := func(position int) float32 { return l.from + (l.to-l.from)*float32(position)/float32(l.tick) }
	for c, plane := range dst {
		copy(plane, src[c])
		vec.Ramp(plane, gainAt(l.position), gainAt(l.position+hop))
	}
	l.weighted.Add(src, 0, hop)
	if l.cfg.Anchor == Speech {
		l.dialogue.gather(src, l.position)
	}
	l.position = (l.position + hop) % l.tick
	if l.position == 0 {
		l.plan()
	}
}

// plan sets the gain for the next tick.
func (l *Leveller) plan() {
	power := l.weighted.TakeEnergy() / float64(l.tick)
	l.momentary.add(power)
	l.programme.update(&l.momentary)
	if l.cfg.Anchor == Speech {
		l.dialogue.update(power)
	}
	l.gain.update(l.cfg, &l.programme, l.dialogue)
	l.from = l.to
	l.to = vec.Decibels(l.gain.total())
}

// Latency implements core.Processor. It is 5 ms at 48 kHz, and never more than 10.
func (l *Leveller) Latency() int { return l.framer.Latency() }

// Reset implements core.Processor.
func (l *Leveller) Reset() {
	l.framer.Reset()
	l.peaks.Reset()
	l.weighted.Reset()
	l.momentary.reset()
	l.dialogue.reset()
	l.programme.forget()
	l.position = 0
	l.startAt(0)
}

// NewProgramme implements core.Learner. The gain settles afresh, from where it is.
func (l *Leveller) NewProgramme() {
	l.programme.forget()
	l.dialogue.programme.forget()
}

// Gain implements core.GainRider. It is without the limiter's.
func (l *Leveller) Gain() float64 { return l.gain.total() }

// StartAt implements core.GainRider. It takes the programme to be as loud as calls for that gain, until it shows otherwise.
func (l *Leveller) StartAt(gain float64) {
	if gain != 0 {
		l.startAt(vec.Clamp(gain, -l.cfg.Range, l.cfg.Range))
		l.programme.assume(l.cfg.Target - gain)
	}
}

func (l *Leveller) startAt(gain float64) {
	l.gain = gainControl{tickTime: l.gain.tickTime, steady: gain}
	l.from = vec.Decibels(gain)
	l.to = l.from
}

// Loudness is that of the input's present programme, or of its dialogue where that is the anchor, in LUFS.
// It is -Inf until there has been any.
func (l *Leveller) Loudness() float64 {
	anchor := anchorOf(&l.programme, l.dialogue)
	if anchor.age == 0 {
		return math.Inf(-1)
	}
	return anchor.loudness
}

// TakePeak returns the output's highest true peak since the last call, in dB. That is -Inf for silence.
func (l *Leveller) TakePeak() float64 {
	defer l.peaks.Restart()
	return l.peaks.Peak()
}

// GainReduction implements core.Limited.
func (l *Leveller) GainReduction() float64 { return l.framer.GainReduction() }
