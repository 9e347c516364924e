package main

import "fmt"

// transposeHalves transposes the 4 by 4 matrix in each half of four rows.
func transposeHalves(rows []*node) []*node {
	low01, high01 := binary(opZipLow, rows[0], rows[1]), binary(opZipHigh, rows[0], rows[1])
	low23, high23 := binary(opZipLow, rows[2], rows[3]), binary(opZipHigh, rows[2], rows[3])
	return []*node{
		binary(opPairsLow, low01, low23), binary(opPairsHigh, low01, low23),
		binary(opPairsLow, high01, high23), binary(opPairsHigh, high01, high23),
	}
}

// transpose transposes an 8 by 8 matrix.
func transpose(rows []*node) []*node {
	top, bottom := transposeHalves(rows[:4]), transposeHalves(rows[4:])
	out := make([]*node, width)
	for i := range top {
		out[i], out[i+4] = binary(opLowHalves, top[i], bottom[i]), binary(opHighHalves, top[i], bottom[i])
	}
	return out
}

// unzip splits the sixteen values of a and b into those at even and at odd places.
func unzip(a, b *node) (even, odd *node) {
	low, high := binary(opLowHalves, a, b), binary(opHighHalves, a, b)
	return binary(opEvens, low, high), binary(opOdds, low, high)
}

// zip undoes unzip.
func zip(even, odd *node) (a, b *node) {
	low, high := binary(opZipLow, even, odd), binary(opZipHigh, even, odd)
	return binary(opLowHalves, low, high), binary(opHighHalves, low, high)
}

// interleaveRoutines move samples between planes and frames, for internal/pcm.
func interleaveRoutines() []*routine {
	return []*routine{transposing("interleave", true), transposing("deinterleave", false)}
}

// transposing moves eight planes at once, to or from frames that lie stride bytes apart.
func transposing(name string, toFrames bool) *routine {
	r := newRoutine(name)
	frames := r.floats("frames", 0)
	r.parameter("stride", "int", 0)
	var planes []*parameter
	for i := range width {
		planes = append(planes, r.floats(fmt.Sprint("plane", i), vectorBytes))
	}
	move := func(o op, ofFrames bool, row int, v *node) *node {
		if !ofFrames {
			return r.access(within, o, planes[row].at(0), v)
		}
		moved := r.access(within, o, frames.at(0), v)
		r.access(within, opAdvance, frames.at(0), nil)
		return moved
	}
	var rows []*node
	for row := range width {
		rows = append(rows, move(opLoad, !toFrames, row, nil))
	}
	for row, v := range transpose(rows) {
		move(opStore, toFrames, row, v)
	}
	return r
}

// gatherRoutines has the delay-and-sum of core/wfs, which keeps a tile of eight
// vectors in registers while it counts through the taps.
//
// A tap is an origin and a delay, as int32, and a gain. opTap moves on to the next
// tap, and points pool to the sample at origin + end - delay. Unless end - delay
// is from 0 up to reach, it jumps to opSkipped.
func gatherRoutines() []*routine {
	r := newRoutine("delayAndSum")
	r.perRound = 1
	dst, pool, taps := r.floats("dst", 0), r.floats("pool", 0), r.parameter("taps", "*int32", 0)
	r.parameter("end", "int", 0)
	r.parameter("reach", "int", 0)
	r.access(within, opTap, pool.at(0), nil)
	gain := r.access(within, opLoadOne, taps.at(-4), nil)
	for offset := 0; offset < 8*vectorBytes; offset += vectorBytes {
		r.accumulate(dst.at(offset))(gain, r.load(pool.at(offset)))
	}
	r.place(within, operation{op: opSkipped})
	return []*routine{r}
}
