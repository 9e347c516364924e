package control

import (
	"math"
	"slices"
	"sync"

	"github.com/gst-soundstage/soundstage/core"
	samples "github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

const (
	// meterTime is the time constant of the levels, in seconds.
	meterTime = 0.15
	// meterStride takes every seventh frame, which is enough for a power and keeps a large array cheap.
	meterStride = 7
	// SilentLevel is the level of silence, in dB.
	SilentLevel = -120
)

// meter follows the power of each channel that leaves a job's element.
type meter struct {
	// These belong to the streaming thread.
	caps   *graph.Caps
	format pcm.Format
	sample samples.Format
	sums   []float64

	lock   sync.Mutex // held only to copy the rest
	layout core.Layout
	powers []float64
}

func (m *meter) add(packet graph.Packet) error {
	if packet.Caps != m.caps {
		m.setCaps(packet.Caps)
	}
	sampleBytes := m.sample.Bytes()
	frameBytes := sampleBytes * len(m.sums)
	frames := len(packet.Data) / frameBytes
	if frames == 0 {
		return nil
	}
	clear(m.sums)
	taken := 0
	for frame := 0; frame < frames; frame += meterStride {
		for channel := range m.sums {
			x := m.sample.Get(packet.Data[frame*frameBytes+channel*sampleBytes:])
			m.sums[channel] += x * x
		}
		taken++
	}
	weight := 1 - math.Exp(-float64(frames)/(meterTime*float64(m.format.Rate)))
	m.lock.Lock()
	defer m.lock.Unlock()
	for channel, sum := range m.sums {
		if sum < math.Inf(1) { // sound that passes untouched may hold anything
			m.powers[channel] += weight * (sum/float64(taken) - m.powers[channel])
		}
	}
	return nil
}

func (m *meter) setCaps(caps *graph.Caps) {
	m.caps, m.format = caps, caps.Format()
	m.sample, _ = samples.ParseFormat(string(m.format.Sample)) // the elements write no other
	m.sums = make([]float64, m.format.Channels)
	m.lock.Lock()
	defer m.lock.Unlock()
	m.layout, m.powers = m.format.Layout, slices.Clone(m.sums)
}

// levels returns each channel's RMS level in dB.
func (m *meter) levels() (core.Layout, []float64) {
	m.lock.Lock()
	layout, levels := m.layout, slices.Clone(m.powers)
	m.lock.Unlock()
	for channel, power := range levels {
		levels[channel] = max(10*math.Log10(power), SilentLevel)
	}
	return layout, levels
}
