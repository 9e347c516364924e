// Package loudness measures loudness and true peaks as ITU-R BS.1770 defines them, and keeps a
// processor from changing the loudness.
package loudness

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
)

const (
	// A gating block of 400 ms begins every 100 ms.
	stepsPerSecond, stepsPerBlock = 10, 4
	// EBU Tech 3342 takes the range from short-term readings, of 3 s, that pass a gate. It lies between two shares of those.
	stepsPerShortTerm   = 30
	rangeGate           = -20 // LU
	rangeLow, rangeHigh = 0.1, 0.95
	// The histogram places the relative gate to 0.1 LU. Its last bin, at +10 LUFS, takes all that is louder.
	binsPerLU, highest = 10, 10
)

// Meter measures integrated loudness and its range, in memory that does not grow. The zero value needs a SetFormat.
type Meter struct {
	weighted bs1770.Sum
	step, at int                        // in frames
	steps    [stepsPerShortTerm]float64 // energies, the latest first
	filled   int

	whole, lap, shortTerm              histogram
	highestMomentary, highestShortTerm float64 // powers
}

// Weights returns the weight of each channel of a layout, for SetFormat. Channels without positions all have 1.
func Weights(layout core.Layout) []float64 { return bs1770.Weights(layout) }

// SetFormat says what the sound from now on is, with a weight for the power of each
// channel: 1 in front, 1.41 at the sides and 0 for an LFE channel. What was measured stays.
func (m *Meter) SetFormat(rate int, weights []float64) {
	m.weighted = bs1770.NewSum(rate, weights)
	m.step = rate / stepsPerSecond
	m.at, m.filled = 0, 0
}

// Add takes one slice of finite samples for each channel.
func (m *Meter) Add(planes [][]float32) {
	for done := 0; done < len(planes[0]); {
		frames := min(len(planes[0])-done, m.step-m.at)
		m.weighted.Add(planes, done, done+frames)
		done += frames
		m.at = (m.at + frames) % m.step
		if m.at == 0 {
			m.endStep()
		}
	}
}

func (m *Meter) endStep() {
	copy(m.steps[1:], m.steps[:])
	m.steps[0] = m.weighted.TakeEnergy()
	m.filled = min(m.filled+1, len(m.steps))
	if m.filled >= stepsPerBlock {
		power := m.power(stepsPerBlock)
		m.whole.add(power)
		m.lap.add(power)
		m.highestMomentary = max(m.highestMomentary, power)
	}
	if m.filled == stepsPerShortTerm {
		power := m.power(stepsPerShortTerm)
		m.shortTerm.add(power)
		m.highestShortTerm = max(m.highestShortTerm, power)
	}
}

// power is the mean over the latest steps.
func (m *Meter) power(steps int) float64 {
	var energy float64
	for _, step := range m.steps[:steps] {
		energy += step
	}
	return energy / float64(steps*m.step)
}

// Integrated is the gated loudness of all the sound, in LUFS. It is -Inf for silence, and for less than 400 ms.
func (m *Meter) Integrated() float64 { return m.whole.integrated() }

// Lap is like Integrated, for the sound since the last Lap.
func (m *Meter) Lap() float64 {
	lufs := m.lap.integrated()
	clear(m.lap[:])
	return lufs
}

// Highest returns the highest loudness over 400 ms and over 3 s, in LUFS. They are read every 100 ms, and are -Inf until then.
func (m *Meter) Highest() (momentary, shortTerm float64) {
	return bs1770.LUFS(m.highestMomentary), bs1770.LUFS(m.highestShortTerm)
}

// Range is the loudness range of EBU Tech 3342, in LU. It is 0 for silence, and for less than 3 s.
func (m *Meter) Range() float64 {
	gate := m.shortTerm.above(bs1770.AbsoluteGate) + rangeGate
	return m.shortTerm.percentile(gate, rangeHigh) - m.shortTerm.percentile(gate, rangeLow)
}

// histogram sorts gating blocks by their loudness.
type histogram [(highest - bs1770.AbsoluteGate) * binsPerLU]struct{ blocks, power float64 }

func binOf(lufs float64) int {
	return int(min(max(lufs-bs1770.AbsoluteGate, 0)*binsPerLU, float64(len(histogram{})-1)))
}

func (h *histogram) add(power float64) {
	lufs := bs1770.LUFS(power)
	if lufs > bs1770.AbsoluteGate {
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
	return bs1770.LUFS(power / blocks)
}

// percentile is the loudness that a share of the blocks above a gate do not exceed, or 0 if there are none.
func (h *histogram) percentile(gate, share float64) float64 {
	var blocks float64
	for _, bin := range h[binOf(gate):] {
		blocks += bin.blocks
	}
	left := share * blocks
	for _, bin := range h[binOf(gate):] {
		left -= bin.blocks
		if left < 0 {
			return bs1770.LUFS(bin.power / bin.blocks)
		}
	}
	return 0
}

// integrated is eq. 5-7 of BS.1770.
func (h *histogram) integrated() float64 {
	return h.above(h.above(bs1770.AbsoluteGate) + bs1770.RelativeGate)
}
