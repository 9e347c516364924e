// Package delivery brings a file to a loudness and a true peak, and measures what is written. It is pure Go.
package delivery

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Figures describe a sound as ITU-R BS.1770 and EBU R 128 do. Those in LUFS and dB are -Inf for silence.
type Figures struct {
	Loudness, HighestMomentary, HighestShortTerm float64 // LUFS
	Range                                        float64 // LU
	TruePeak                                     float64 // dB
}

// IsSilent says that the sound has no loudness, as it is too quiet or too short.
func (f Figures) IsSilent() bool { return math.IsInf(f.Loudness, -1) }

// Meter measures interleaved samples. The zero value takes its layout and rate from the first.
type Meter struct {
	loudness loudness.Meter
	peaks    *loudness.PeakMeter
	planes   [][]float32
}

// Add takes whole frames.
func (m *Meter) Add(format pcm.Format, data []byte) {
	if m.peaks == nil {
		m.loudness.SetFormat(format.Rate, loudness.Weights(format.Layout))
		m.peaks = loudness.NewPeakMeter(format.Channels)
	}
	m.planes = format.Deinterleave(m.planes, data)
	m.loudness.Add(m.planes)
	m.peaks.Add(m.planes)
}

// Figures are for the end of the sound.
func (m *Meter) Figures() Figures {
	f := Figures{Loudness: m.loudness.Integrated(), Range: m.loudness.Range(), TruePeak: math.Inf(-1)}
	f.HighestMomentary, f.HighestShortTerm = m.loudness.Highest()
	if m.peaks != nil {
		f.TruePeak = m.peaks.Finish()
	}
	return f
}
