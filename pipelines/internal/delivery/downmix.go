package delivery

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// DownmixMeter compares the output with the input, once both are folded down to stereo as in ITU-R BS.775.
// The output must have as many frames as the input, without latency before them.
type DownmixMeter struct {
	in, out downmixer
	waiting [2][]float32 // the input's downmix, until the output has caught up
	// Sums of squares and of products.
	inEnergy, outEnergy, product float64
}

// downmixer folds one stream down to stereo.
type downmixer struct {
	layout core.Layout
	gains  [][]float32 // by side and channel; nil where the channels have no positions
	planes [][]float32
	failed bool
}

// appendTo adds the downmix of some frames to each side.
func (d *downmixer) appendTo(sides [2][]float32, format pcm.Format, data []byte) [2][]float32 {
	if format.Layout != d.layout {
		d.layout = format.Layout
		d.gains, _ = upmix.Routing(format.Layout, core.Stereo, nil) // what it refuses has no downmix
		d.failed = d.failed || d.gains == nil || format.Mask == 0 && format.Channels > 1
	}
	d.planes = format.Deinterleave(d.planes, data)
	for side, gains := range d.gains {
		for frame := range d.planes[0] {
			var sum float32
			for c, gain := range gains {
				sum += gain * d.planes[c][frame]
			}
			sides[side] = append(sides[side], sum)
		}
	}
	return sides
}

// AddInput takes whole frames.
func (m *DownmixMeter) AddInput(format pcm.Format, data []byte) {
	if !m.out.failed {
		m.waiting = m.in.appendTo(m.waiting, format, data)
	}
}

// AddOutput takes whole frames.
func (m *DownmixMeter) AddOutput(format pcm.Format, data []byte) {
	for side, out := range m.out.appendTo([2][]float32{}, format, data) {
		frames := min(len(out), len(m.waiting[side]))
		for i, sample := range m.waiting[side][:frames] {
			x, y := float64(sample), float64(out[i])
			m.inEnergy += x * x
			m.outEnergy += y * y
			m.product += x * y
		}
		m.waiting[side] = m.waiting[side][frames:]
	}
}

// TakeError returns the power of the difference against that of the input, in dB, since the last call.
// One gain is allowed for. It is NaN for silence, and where either side has no downmix.
func (m *DownmixMeter) TakeError() float64 {
	const least = 1e-14 // -140 dB, below which the sums' own rounding shows
	unexplained := 1 - m.product*m.product/(m.inEnergy*m.outEnergy)
	m.inEnergy, m.outEnergy, m.product = 0, 0, 0
	if m.in.failed || m.out.failed {
		return math.NaN()
	}
	return 10 * math.Log10(max(unexplained, least))
}
