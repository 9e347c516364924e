package loudness

import (
	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// PeakMeter measures the true peak: that of the wave between the samples, which a converter or a decoder will give.
type PeakMeter struct {
	meter    bs1770.PeakMeter
	channels int
}

// NewPeakMeter returns a meter for any sample rate.
func NewPeakMeter(channels int) *PeakMeter {
	return &PeakMeter{bs1770.NewPeakMeter(channels), channels}
}

// Add takes one slice of finite samples for each channel.
func (m *PeakMeter) Add(planes [][]float32) { m.meter.Add(planes) }

// Finish ends the sound with silence, and returns its true peak in dB of full scale. That is -Inf for silence.
func (m *PeakMeter) Finish() float64 {
	m.meter.Add(vec.Planes(m.channels, 2*bs1770.Reach))
	return m.meter.Peak()
}
