package stream

import (
	"math"

	"github.com/gst-soundstage/soundstage/internal/pcm"
)

const (
	// SilentLevel stands for any lower one, in dB, as JSON and many meters have no minus infinity.
	SilentLevel = -200
	meterChunk  = 256 // frames that are decoded at a time
)

// Meter measures the level of each channel.
type Meter struct {
	codec         pcm.Codec
	chunk         planes
	energy, peaks []float64
	frames        int
}

// NewMeter returns a meter that has measured nothing.
func NewMeter(channels int) *Meter {
	return &Meter{
		codec: pcm.NewCodec(meterChunk, channels), chunk: newPlanes(channels, meterChunk),
		energy: make([]float64, channels), peaks: make([]float64, channels),
	}
}

// Add measures more frames. Bad samples, which a stream that passes may have, count as silence.
func (m *Meter) Add(src pcm.Buffer) {
	m.frames += src.Frames
	for first := 0; first < src.Frames; first += meterChunk {
		piece := src.Slice(first, min(first+meterChunk, src.Frames))
		samples := m.chunk.window(0, piece.Frames)
		m.codec.Decode(samples, piece)
		for c, plane := range samples {
			energy, peak := m.energy[c], m.peaks[c]
			for _, x := range plane {
				level := math.Abs(float64(x))
				if !(level <= loudestSample) {
					continue
				}
				energy += level * level
				if level > peak {
					peak = level
				}
			}
			m.energy[c], m.peaks[c] = energy, peak
		}
	}
}

// Channels is the number that it was made for.
func (m *Meter) Channels() int { return len(m.energy) }

// Frames is the number that have been measured.
func (m *Meter) Frames() int { return m.frames }

// RMS is a channel's mean power in dB, where a square wave of full scale has 0.
func (m *Meter) RMS(channel int) float64 {
	return max(10*math.Log10(m.energy[channel]/float64(m.frames)), SilentLevel)
}

// Peak is a channel's largest sample, in dB of full scale.
func (m *Meter) Peak(channel int) float64 { return max(20*math.Log10(m.peaks[channel]), SilentLevel) }

// Reset starts a new measurement.
func (m *Meter) Reset() {
	clear(m.energy)
	clear(m.peaks)
	m.frames = 0
}
