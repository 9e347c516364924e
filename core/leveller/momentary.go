package leveller

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// momentary is the loudness of a window of 400 ms that moves on by a tick.
type momentary struct {
	tickTime float64
	ticks    []float64 // powers, in a ring
	next     int

	latest, power float64 // of the last tick, and of the window
	loudness      float64 // LUFS

	// The loudness has stayed near one level for some seconds.
	steadyLevel, steadyFor float64
}

func newMomentary(tickTime float64) momentary {
	return momentary{tickTime: tickTime, ticks: make([]float64, int(math.Round(bs1770.BlockTime/tickTime)))}
}

func (m *momentary) reset() {
	clear(m.ticks)
	*m = momentary{tickTime: m.tickTime, ticks: m.ticks}
}

func (m *momentary) add(power float64) {
	m.latest = power
	m.ticks[m.next] = power
	m.next = (m.next + 1) % len(m.ticks)
	m.power = floats.Sum(m.ticks)/float64(len(m.ticks)) + vec.Tiny
	m.loudness = bs1770.LUFS(m.power)
	m.steadyFor += m.tickTime
	if math.Abs(m.loudness-m.steadyLevel) > steadyTolerance {
		m.steadyLevel, m.steadyFor = m.loudness, 0
	}
}

// isPause says that the sound is silence, hiss or room tone, in a programme of some loudness.
func (m *momentary) isPause(programme float64) bool {
	isNoise := m.steadyFor > steadyTime && m.loudness < loudestNoise
	return isNoise || m.loudness < vec.Clamp(programme-pauseDepth, quietestProgramme, loudestPause)
}
