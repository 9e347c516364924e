package wfs

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

const (
	tile = 64 // output samples that the kernel sums in its registers
	// Neighbouring channels read nearly the same samples. Taking a group of them
	// through one tile at a time keeps those in the first-level cache.
	groupSize = 16
)

// mixer is the delay-and-sum. Each windowed frame of a source is played whole
// from one place, so a source that moves is cross-faded by the windows' overlap.
type mixer struct {
	transform *stft.Transform
	halfDelay vec.Spectrum
	// pool has each source's frame and the same half a sample later, with a
	// tile of silence before, between and after all of them.
	pool   []float32
	voices []*voice
	taps   [groupSize][]tap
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
		voices: make([]*voice, 0, sources),
	}
	for i := range m.taps {
		m.taps[i] = make([]tap, 0, 2*sources)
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
	for first := 0; first < len(m.sums); first += groupSize {
		sums := m.sums[first:min(first+groupSize, len(m.sums))]
		for i := range sums {
			m.taps[i] = m.appendTaps(m.taps[i][:0], first+i, gain)
		}
		delayAndSum(sums, m.pool, m.taps[:len(sums)], 2*hop)
		for i, sum := range sums {
			copy(dst[first+i], sum[:hop])
			clear(sum[copy(sum, sum[hop:]):])
		}
	}
	m.voices = m.voices[:0]
}

func (m *mixer) appendTaps(taps []tap, channel int, gain float32) []tap {
	for source, v := range m.voices {
		f := v.feeds[channel]
		for i, share := range f.gains {
			if halves := f.halves + int32(i); share != 0 {
				taps = append(taps, tap{int32(m.origin(source, int(halves&1))), halves >> 1, gain * share})
			}
		}
	}
	return taps
}

func (m *mixer) reset() { vec.Clear(m.sums...) }

// delayAndSum adds the frames of each channel's taps to its sum, which has a tile to spare after the last.
func delayAndSum(sums [][]float32, pool []float32, taps [][]tap, frame int) {
	var starts, ends [groupSize]int
	start, end := math.MaxInt, 0
	for i, sum := range sums {
		starts[i] = math.MaxInt
		for _, t := range taps[i] {
			out, src := sum[t.delay:][:frame+tile], pool[t.origin:][:frame+2*tile] // all that the kernel touches
			if !simd.Enabled {
				vec.Mix(out[:frame], out, src[tile:], 1, t.gain)
				continue
			}
			starts[i], ends[i] = min(starts[i], int(t.delay)&^(tile-1)), max(ends[i], int(t.delay)+frame)
		}
		start, end = min(start, starts[i]), max(end, ends[i])
	}
	for at := start; at < end; at += tile {
		for i, sum := range sums {
			if at >= starts[i] && at < ends[i] {
				delayAndSumVector(len(taps[i]), &sum[at], &pool[0], &taps[i][0].origin, at+tile, frame+tile)
			}
		}
	}
}
