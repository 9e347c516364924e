package loudness

import (
	"math"
	"slices"
)

const (
	// A gating block of 400 ms begins every 100 ms.
	stepsPerSecond, stepsPerBlock = 10, 4
	relativeGate                  = -10 // LU
	// The histogram places the relative gate to 0.1 LU. Its last bin, at +10 LUFS, takes all that is louder.
	binsPerLU, highest = 10, 10
)

// Meter measures integrated loudness, in memory that does not grow. The zero value needs a SetFormat.
type Meter struct {
	filter   weighting
	channels []channel
	weights  []float64
	step, at int // in frames
	steps    [stepsPerBlock]float64
	filled   int

	whole, lap histogram
}

// SetFormat says what the sound from now on is, with a weight for the power of each
// channel: 1 in front, 1.41 at the sides and 0 for an LFE channel. What was measured stays.
func (m *Meter) SetFormat(rate int, weights []float64) {
	m.filter = newWeighting(rate)
	m.channels = make([]channel, len(weights))
	m.weights = slices.Clone(weights)
	m.step = rate / stepsPerSecond
	m.at, m.filled = 0, 0
}

// Add takes one slice of finite samples for each channel.
func (m *Meter) Add(planes [][]float32) {
	for done := 0; done < len(planes[0]); {
		frames := min(len(planes[0])-done, m.step-m.at)
		for c := range m.channels {
			m.channels[c].add(&m.filter, planes[c][done:done+frames])
		}
		done += frames
		m.at = (m.at + frames) % m.step
		if m.at == 0 {
			m.endStep()
		}
	}
}

func (m *Meter) endStep() {
	energy := 0.0
	for c, weight := range m.weights {
		energy += weight * m.channels[c].takeEnergy()
	}
	copy(m.steps[1:], m.steps[:])
	m.steps[0] = energy
	m.filled = min(m.filled+1, stepsPerBlock)
	for _, earlier := range m.steps[1:] {
		energy += earlier
	}
	if m.filled == stepsPerBlock {
		power := energy / float64(stepsPerBlock*m.step)
		m.whole.add(power)
		m.lap.add(power)
	}
}

// Integrated is the gated loudness of all the sound, in LUFS. It is -Inf for silence, and for less than 400 ms.
func (m *Meter) Integrated() float64 { return m.whole.integrated() }

// Lap is like Integrated, for the sound since the last Lap.
func (m *Meter) Lap() float64 {
	lufs := m.lap.integrated()
	clear(m.lap[:])
	return lufs
}

// histogram sorts gating blocks by their loudness.
type histogram [(highest - absoluteGate) * binsPerLU]struct{ blocks, power float64 }

func binOf(lufs float64) int {
	return int(min(max(lufs-absoluteGate, 0)*binsPerLU, float64(len(histogram{})-1)))
}

func (h *histogram) add(power float64) {
	lufs := toLUFS(power)
	if lufs > absoluteGate {
		bin := &h[binOf(lufs)]
		bin.blocks++
		bin.power += power
	}
}

// above is the loudness of the blocks that pass a gate.
func (h *histogram) above(gate float64) float64 {
	var blocks, power float64
	for _, bin := range h[binOf(gate):] {
		blocks += bin.blocks
		power += bin.power
	}
	if blocks == 0 {
		return math.Inf(-1)
	}
	return toLUFS(power / blocks)
}

// integrated is eq. 5-7 of BS.1770.
func (h *histogram) integrated() float64 { return h.above(h.above(absoluteGate) + relativeGate) }
