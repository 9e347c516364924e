package wfs

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

// tile is the number of output samples that the kernel sums in its registers.
const tile = 64

// mixer is the delay-and-sum. Each windowed frame of a source is played whole
// from one place, so a source that moves is cross-faded by the windows' overlap.
type mixer struct {
	transform *stft.Transform
	halfDelay vec.Spectrum
	// pool has each source's frame and the same half a sample later, with a
	// tile of silence before, between and after all of them.
	pool   []float32
	voices []*voice
	taps   []tap
	sums   [][]float32 // for each channel, from the next hop on
}

// tap adds gain times the frame that starts at origin + tile in the pool, delayed.
// The kernel knows this layout.
type tap struct {
	origin, delay int32
	gain          float32
}

func newMixer(d *designer, t *stft.Transform, sources int) *mixer {
	m := &mixer{
		transform: t, halfDelay: d.equalizer.halfDelay, pool: make([]float32, 2*sources*(2*t.Hop+tile)+tile),
		voices: make([]*voice, 0, sources), taps: make([]tap, 0, 2*sources),
	}
	for channel := range d.array {
		m.sums = append(m.sums, make([]float32, 2*t.Hop+d.longest(channel)+tile))
	}
	return m
}

func (m *mixer) origin(source, phase int) int { return (2*source + phase) * (2*m.transform.Hop + tile) }

// add queues one frame of a source. It overwrites the spectrum.
func (m *mixer) add(v *voice, spectrum vec.Spectrum) {
	for phase, filter := range [2]vec.Spectrum{v.prefilter, m.halfDelay} {
		spectrum.Product(spectrum, filter)
		m.transform.Frame(m.pool[m.origin(len(m.voices), phase)+tile:], spectrum)
	}
	m.voices = append(m.voices, v)
}

// render plays what has been queued, and writes the hop that is now complete.
func (m *mixer) render(dst [][]float32, gain float32) {
	hop := m.transform.Hop
	for channel, sum := range m.sums {
		taps := m.taps
		for source, v := range m.voices {
			f := v.feeds[channel]
			for i, share := range f.gains {
				if halves := f.halves + int32(i); share != 0 {
					taps = append(taps, tap{int32(m.origin(source, int(halves&1))), halves >> 1, gain * share})
				}
			}
		}
		delayAndSum(sum, m.pool, taps, 2*hop)
		copy(dst[channel], sum[:hop])
		clear(sum[copy(sum, sum[hop:]):])
	}
	m.voices = m.voices[:0]
}

func (m *mixer) reset() { vec.Clear(m.sums...) }

// delayAndSum adds the taps' frames to dst, which has a tile to spare after the last.
func delayAndSum(dst, pool []float32, taps []tap, frame int) {
	if len(taps) == 0 {
		return
	}
	first, last := taps[0].delay, taps[0].delay
	for _, t := range taps {
		first, last = min(first, t.delay), max(last, t.delay)
		src := pool[t.origin : int(t.origin)+frame+2*tile]
		if !simd.Enabled {
			out := dst[t.delay:][:frame]
			vec.Mix(out, out, src[tile:], 1, t.gain)
		}
	}
	if simd.Enabled {
		start, end := int(first)&^7, int(last)+frame
		delayAndSumAVX2(&dst[:end+tile][0], &pool[0], &taps[0].origin, len(taps), start, end, frame+tile)
	}
}
