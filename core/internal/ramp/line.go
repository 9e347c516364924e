package ramp

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// Span is some of the frames of a tick.
type Span struct{ First, Frames, Tick int }

// Line is a value that moves in a line during one tick.
type Line struct{ From, To float64 }

// Towards starts the next tick, which gets up to stride closer to target or, with jump, starts there.
func (l *Line) Towards(target, stride float64, jump bool) {
	if jump {
		l.To = target
	}
	l.From = l.To
	l.To = max(l.To-stride, min(target, l.To+stride))
}

// RestsAt reports whether it has one value for the whole tick.
func (l Line) RestsAt(value float64) bool { return l.From == value && l.To == value }

// During returns the values at both ends of a span.
func (l Line) During(part Span) (from, to float64) {
	slope := (l.To - l.From) / float64(part.Tick)
	return l.From + slope*float64(part.First), l.From + slope*float64(part.First+part.Frames)
}

// Scale applies it to a span's frames, as a gain.
func (l Line) Scale(x []float32, part Span) {
	from, to := l.During(part)
	vec.Ramp(x, float32(from), float32(to))
}
