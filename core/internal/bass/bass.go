// Package bass gathers the bass of several channels for a subwoofer, so that
// none of it cancels. It works in the time domain, where the cutoff depends on no block size.
package bass

import (
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The crossover frequencies that a Manager takes, in Hz.
const (
	MinCutoff     = 20
	MaxCutoff     = 500
	DefaultCutoff = 120
)

// Mode says what becomes of the mains' bass.
type Mode int

// The modes.
const (
	Copy Mode = iota
	Redirect
	Off
)

// Law says how loud bass is that several channels have in phase. It should be
// the law by which the mains play the rest of that sound.
type Law int

// The laws.
const (
	ByAmplitude Law = iota // the plain sum, as from one loudspeaker for each channel
	ByPower                // the channels' powers add, as when one source is made of them
)

// redirectTime is how long the mains take to fade to or from their high-pass, in seconds.
const redirectTime = 0.02

// Manager is a fourth-order Linkwitz-Riley crossover from some channels to one, without latency.
type Manager struct {
	rate, lowRate float64 // of Strip and of Gather
	lows, highs   []filter.Crossover
	summers       []summer // summers[c] adds channel c+1 to those before it
	// How far the mains have faded to their high-passed signal, and should.
	redirected, redirect float32
	scratch              [2][]float32
}

// New returns a Manager for blocks of up to block frames. Configure it before use.
func New(rate, channels, block int, law Law) *Manager {
	m := &Manager{
		rate: float64(rate), lowRate: float64(rate), lows: make([]filter.Crossover, channels), highs: make([]filter.Crossover, channels),
		summers: make([]summer, channels-1), scratch: [2][]float32(vec.Planes(2, block)),
	}
	m.SetLaw(law)
	return m
}

// SetLaw changes the law, over the next block.
func (m *Manager) SetLaw(law Law) {
	for i := range m.summers {
		m.summers[i].law = law
	}
}

// Configure sets the crossover frequency in Hz, and whether the mains lose
// their bass. Both change without a click.
func (m *Manager) Configure(cutoff float64, redirect bool) {
	for c := range m.lows {
		m.lows[c].Tune(cutoff / m.lowRate)
		m.highs[c].Tune(cutoff / m.rate)
		if m.redirected == 0 {
			m.highs[c].Reset()
		}
	}
	for i := range m.summers {
		m.summers[i].shifter.Tune(cutoff * shiftShare / m.lowRate)
	}
	m.redirect = 0
	if redirect {
		m.redirect = 1
	}
}

// Settle ends the fade that Configure began.
func (m *Manager) Settle() { m.redirected = m.redirect }

// Reset forgets all audio.
func (m *Manager) Reset() {
	for c := range m.lows {
		m.lows[c].Reset()
		m.highs[c].Reset()
	}
	for i := range m.summers {
		m.summers[i].reset()
	}
	m.Settle()
}

// Gather sets sub to the bass of the mains. Bass that is in phase keeps its phase.
func (m *Manager) Gather(sub []float32, mains [][]float32) {
	next, spare := m.scratch[0][:len(sub)], m.scratch[1][:len(sub)]
	m.lows[0].LowPass(sub, mains[0])
	for i := range m.summers {
		m.lows[i+1].LowPass(next, mains[i+1])
		m.summers[i].add(sub, next, spare, float64(len(sub))/m.lowRate)
	}
}

// Strip takes the bass out of the mains, if it is redirected. Call it after Gather.
func (m *Manager) Strip(mains [][]float32) {
	if m.redirected+m.redirect == 0 {
		return
	}
	high := m.scratch[0][:len(mains[0])]
	step := float32(float64(len(high)) / m.rate / redirectTime)
	reached := min(max(m.redirect, m.redirected-step), m.redirected+step)
	for c, x := range mains {
		copy(high, x)
		m.highs[c].HighPass(high)
		vec.Blend(x, high, m.redirected, reached)
	}
	m.redirected = reached
}
