package wfs

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

const (
	tile = 64 // output samples that the kernel sums in its registers
	// Neighbouring channels read nearly the same samples. Taking a group of them
	// through one tile at a time keeps those in the first-level cache.
	groupSize = 16
)

// tap adds gain times the block that starts at origin + tile in the pool, delayed.
// The kernel knows this layout.
type tap struct {
	origin, delay int32
	gain          float32
}

// tapList is what one channel plays.
type tapList struct {
	taps             []tap
	earliest, latest int32 // of their delays
}

func (l *tapList) clear() { *l = tapList{l.taps[:0], math.MaxInt32, 0} }

func (l *tapList) add(origin int32, delay int, gain float32) {
	t := tap{origin, int32(delay), gain}
	l.taps = append(l.taps, t)
	l.earliest = min(l.earliest, t.delay)
	l.latest = max(l.latest, t.delay)
}

// delayAndSum adds the blocks of each channel's taps to its sum, which has a tile
// to spare after the last. In the pool, each block has a tile of silence on both sides.
func delayAndSum(sums [][]float32, pool []float32, lists []tapList, block int) {
	start, end := math.MaxInt32, 0
	for i, l := range lists {
		if !simd.Enabled {
			for _, t := range l.taps {
				out := sums[i][t.delay:][:block]
				vec.Mix(out, out, pool[t.origin+tile:], 1, t.gain)
			}
		} else if len(l.taps) > 0 {
			_ = sums[i][int(l.latest)+block+tile-1] // as far as the kernel writes
			start = min(start, int(l.earliest)&^(tile-1))
			end = max(end, int(l.latest)+block)
		}
	}
	for at := start; at < end; at += tile {
		for i := range lists {
			l := &lists[i]
			if at+tile > int(l.earliest) && at < int(l.latest)+block {
				delayAndSumVector(len(l.taps), &sums[i][at], &pool[0], &l.taps[0].origin, at+tile, block+tile)
			}
		}
	}
}
