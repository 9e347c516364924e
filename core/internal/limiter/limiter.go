// Package limiter keeps audio within full scale or below a true peak, with one gain for all channels.
package limiter

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	blocksAhead = 3        // over which the gain falls before a peak
	holdTime    = 0.025    // s; a whole period of 40 Hz, so that steady tones are not distorted
	releaseTime = 0.1      // s
	ceiling     = 1 - 1e-6 // leaves room for rounding
)

// Limiter looks ahead. Its gain moves in straight lines between the ends of
// short blocks, and is exactly one while nothing exceeds full scale.
type Limiter struct {
	block      int
	holdBlocks int
	release    float32 // share of the way back to unity in one block

	allowed []float32 // the highest gain for each block of a hop and its look-ahead
	gains   []float32
	gain    float32
	holding int
	lowest  float32 // gain, since it was made
}

// New returns a limiter for hops that are a whole number of blocks.
func New(rate, block, hop int) *Limiter {
	seconds := float64(block) / float64(rate)
	return &Limiter{
		block:      block,
		holdBlocks: int(holdTime / seconds),
		release:    float32(-math.Expm1(-seconds / releaseTime)),
		allowed:    make([]float32, hop/block+blocksAhead),
		gains:      make([]float32, hop),
		gain:       1,
		lowest:     1,
	}
}

// LookAhead is the number of frames that Apply needs after the hop.
func (l *Limiter) LookAhead() int { return blocksAhead * l.block }

// Reset returns to unity gain.
func (l *Limiter) Reset() { l.gain, l.holding = 1, 0 }

// GainReduction is the most that it has taken off since it was made, in dB.
func (l *Limiter) GainReduction() float64 { return 20 * math.Log10(1/float64(l.lowest)) }

// Apply limits the first hop of each plane, and only reads the look-ahead
// after it. When not enabled, the gain glides back to one.
func (l *Limiter) Apply(planes [][]float32, enabled bool) {
	over := false
	for b := range l.allowed {
		l.allowed[b] = 1
	}
	for _, plane := range planes {
		if !enabled || vec.Peak(plane) <= 1 {
			continue
		}
		over = true
		for b := range l.allowed {
			peak := vec.Peak(plane[b*l.block : (b+1)*l.block])
			if peak > 1 {
				l.allowed[b] = min(l.allowed[b], ceiling/peak)
			}
		}
	}
	if over || l.gain < 1 {
		l.reduce(planes)
	}
}

// reduce applies to the first hop the gains that keep to what is allowed.
func (l *Limiter) reduce(planes [][]float32) {
	for b := range len(l.gains) / l.block {
		next := l.gainAfter(l.allowed[b:])
		step := (l.gain - next) / float32(l.block)
		for i := range l.block {
			l.gains[(b+1)*l.block-1-i] = next + step*float32(i)
		}
		l.gain = next
		l.lowest = vec.Min(l.lowest, next)
	}
	for _, plane := range planes {
		vec.Multiply(plane[:len(l.gains)], plane, l.gains)
	}
}

// gainAfter is the gain at the end of the first block: on a line that reaches
// what each later block allows by the time it starts.
func (l *Limiter) gainAfter(allowed []float32) float32 {
	const (
		releaseTarget = 1.001 // above one, so that the gain gets there
		holdWithin    = 1.01  // a block that allows less than 0.1 dB more starts the hold again
	)
	next := l.gain
	if l.holding > 0 {
		l.holding--
	} else {
		next = min(1, next+(releaseTarget-next)*l.release)
	}
	for ahead, most := range allowed[:blocksAhead+1] {
		if most == 1 {
			continue
		}
		next = min(next, l.gain+(most-l.gain)/float32(max(ahead, 1)))
		if most < holdWithin*l.gain {
			l.holding = l.holdBlocks
		}
	}
	return next
}
