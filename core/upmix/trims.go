package upmix

import (
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// trims gives each output channel a delay and a gain of its own.
type trims struct {
	rate     int
	channels []trim
	scratch  []float32
}

type trim struct {
	gain ramp.Fader
	line filter.Delay
	// The sound fades from the delay to the next one. One that is wanted meanwhile waits.
	delay, next, wanted int // frames
	fade                ramp.Fader
}

func newTrims(channels, rate, hop int) *trims {
	t := &trims{rate: rate, scratch: make([]float32, hop)}
	for range channels {
		line := filter.NewDelay(hop + stage.Frames(maxDelay, rate))
		t.channels = append(t.channels, trim{gain: ramp.NewFader(rate, hop), line: line, fade: ramp.NewFader(rate, hop)})
	}
	return t
}

func (t *trims) configure(cfg Config) {
	for i := range t.channels {
		var ms, db float64
		if len(cfg.SpeakerDelays) > 0 {
			ms = cfg.SpeakerDelays[i]
		}
		if len(cfg.SpeakerGains) > 0 {
			db = cfg.SpeakerGains[i]
		}
		t.channels[i].wanted = stage.Frames(ms, t.rate)
		t.channels[i].gain.Aim(vec.Decibels(db))
	}
}

func (t *trims) reset() {
	for i := range t.channels {
		c := &t.channels[i]
		c.line.Reset()
		c.gain.Settle()
		c.delay, c.next = c.wanted, c.wanted
	}
}

func (t *trims) render(planes [][]float32) {
	for i, x := range planes {
		c := &t.channels[i]
		c.line.Write(x)
		if c.delay > 0 {
			c.line.Read(x, len(x)+c.delay)
		}
		if c.next == c.delay && c.wanted != c.delay {
			c.next = c.wanted
			c.fade.Aim(0)
			c.fade.Settle()
			c.fade.Aim(1)
		}
		if c.next != c.delay {
			c.line.Read(t.scratch, len(x)+c.next)
			from, to := c.fade.Next()
			vec.Blend(x, t.scratch, from, to)
			if to == 1 {
				c.delay = c.next
			}
		}
		c.gain.Apply(x)
	}
}
