package limiter

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// TruePeak is a Limiter for the wave between the samples.
type TruePeak struct {
	*Limiter
	// Ceiling is an amplitude. A change holds from the newest hop on.
	Ceiling float32
}

// NewTruePeak is like New. A block must be at least bs1770.Reach long.
func NewTruePeak(rate, block, hop int) *TruePeak {
	l := &TruePeak{Limiter: New(rate, block, hop), Ceiling: 1}
	l.Reset()
	return l
}

// LookAhead is the number of frames that Apply needs after the hop.
func (l *TruePeak) LookAhead() int { return l.Limiter.LookAhead() + bs1770.Reach }

// Reset returns to unity gain.
func (l *TruePeak) Reset() {
	l.Limiter.Reset()
	for b := range l.allowed {
		l.allowed[b] = 1
	}
}

// Apply is that of a Limiter. Each call's planes must begin a hop after those of the last, as it measures only what is new.
func (l *TruePeak) Apply(planes [][]float32, enabled bool) {
	hop := len(l.gains)
	copy(l.allowed, l.allowed[hop/l.block:])
	fresh := l.allowed[blocksAhead:]
	for b := range fresh {
		fresh[b] = 1
	}
	if enabled {
		for _, plane := range planes {
			l.measure(fresh, plane[blocksAhead*l.block-bs1770.Reach:])
		}
	}
	if l.gain < 1 || slices.Min(l.allowed) < 1 {
		l.reduce(planes)
	}
}

// measure lowers the gains that some blocks allow. x has those blocks, and bs1770.Reach more samples at each end.
func (l *TruePeak) measure(allowed, x []float32) {
	if bs1770.IsFarBelow(x, l.Ceiling) {
		return
	}
	for b := range allowed {
		peak := bs1770.TruePeak(x[b*l.block:][:l.block+2*bs1770.Reach], l.Ceiling)
		if peak > l.Ceiling {
			allowed[b] = vec.Min(allowed[b], ceiling*l.Ceiling/peak)
		}
	}
}
