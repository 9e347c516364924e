package model

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

// shelf is (1 + s / zero) / (1 + s / pole), with its corners in Hz.
type shelf struct{ zero, pole float64 }

// Android's Virtualizer filters mid and side, and then adds an echo of each to the other. These
// are our least-squares fit to its response at 48 kHz, which they match within -60 dB.
const (
	virtualizerDelay = 512 / 44100.0 // s
	// Its side filter has no gain at 0 Hz. With the zero here, the inverse's stays within 30 dB.
	virtualizerLeak = 1.5 // Hz
)

func virtualizerFilters(rate int) Pair {
	return Pair{
		shelves(rate, 1.2684, shelf{71.46, 104.06}, shelf{336.1, 104.06}, shelf{5308.6, 10607.8}),
		shelves(rate, 2.2597*virtualizerLeak/106.93,
			shelf{virtualizerLeak, 106.93}, shelf{327.14, 291.35}, shelf{15890.6, 3167.4}, shelf{5291.3, 10543.7}),
	}
}

// virtualizerEcho is a band-pass from 570 to 7756 Hz.
func virtualizerEcho(rate int) Filter {
	const nearZero = 1e-6 // Hz
	return shelves(rate, 0.8605*nearZero/569.69, shelf{nearZero, 569.69}, shelf{math.Inf(1), 7756.5})
}

// shelves is the bilinear transform of a product of shelves, with a gain at 0 Hz.
func shelves(rate int, gain float64, all ...shelf) Filter {
	f := Filter{[]float64{gain}, []float64{1}}
	for _, s := range all {
		zero, pole := float64(rate)/math.Pi/s.zero, float64(rate)/math.Pi/s.pole
		f.B = product(f.B, []float64{(1 + zero) / (1 + pole), (1 - zero) / (1 + pole)})
		f.A = product(f.A, []float64{1, (1 - pole) / (1 + pole)})
	}
	return f
}

// Virtualizer is eq. 3-5 with that system as H.
type Virtualizer struct {
	Filters Pair
	Echo    Filter // from each filtered signal to the other
	Lag     int    // of the echo, in frames
	tick    int
}

// NewVirtualizer carries the fit to a rate.
func NewVirtualizer(rate int) *Virtualizer {
	lag := int(virtualizerDelay*float64(rate) + 0.5)
	return &Virtualizer{Filters: virtualizerFilters(rate), Echo: virtualizerEcho(rate), Lag: lag, tick: dsp.TickAt(rate)}
}

// NewEffect implements Model.
func (m *Virtualizer) NewEffect(inverse bool) Effect {
	s := &virtualizerEffect{pairEffect: newPairEffect(m.Filters, inverse), lag: m.Lag}
	s.echoes, s.before = vec.Planes(2, m.tick), vec.Planes(2, m.tick)
	for signal := range s.lines {
		s.lines[signal] = filter.NewDelay(m.Lag)
		s.bandPasses[signal] = newMixedFilter(m.Echo)
	}
	return s
}

// virtualizerEffect adds the echoes after its filters, or takes them away before. No tick
// is longer than the lag, so they are known by then, and the inverse is exact.
type virtualizerEffect struct {
	*pairEffect
	lag            int
	lines          [2]filter.Delay // of α times each filtered signal
	bandPasses     [2]mixedFilter
	echoes, before [][]float32
	ringing        int // ticks for which the lines may still sound
}

func (s *virtualizerEffect) StartTick(target *Settings, step float64, jump bool) {
	const ringTicks = 4 // the lag, and the decay of the band-pass
	s.pairEffect.StartTick(target, step, jump)
	switch {
	case !s.pairEffect.Idle():
		s.ringing = ringTicks
	case s.ringing > 1 && !jump:
		s.ringing--
	case s.ringing > 0:
		s.Reset()
	}
}

func (s *virtualizerEffect) Idle() bool { return s.ringing == 0 }

func (s *virtualizerEffect) Apply(signals [2][]float32, part ramp.Span) {
	if s.Idle() {
		return
	}
	for signal, x := range signals {
		echo := s.echoes[signal][:len(x)]
		s.lines[1-signal].Read(echo, s.lag)
		s.bandPasses[signal].apply(echo, 1, 1, false)
		if s.inverse {
			vec.Mix(x, x, echo, 1, -1)
		}
		copy(s.before[signal], x)
	}
	s.pairEffect.Apply(signals, part)
	dryShare := ramp.Line{From: 1 - s.amount.From, To: 1 - s.amount.To}
	for signal, x := range signals {
		wet := s.before[signal][:len(x)]
		if s.inverse {
			dry := s.echoes[signal][:len(x)]
			copy(dry, x)
			dryShare.Scale(dry, part)
			vec.Mix(wet, wet, dry, 1, -1)
		} else {
			dryShare.Scale(wet, part)
			vec.Mix(wet, x, wet, 1, -1)
			vec.Mix(x, x, s.echoes[signal], 1, 1)
		}
		vec.Flush(wet)
		s.lines[signal].Write(wet)
	}
}

func (s *virtualizerEffect) Reset() {
	s.pairEffect.Reset()
	for signal := range s.lines {
		s.lines[signal].Reset()
		s.bandPasses[signal].reset()
	}
	s.ringing = 0
}
