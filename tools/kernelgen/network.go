package main

import "fmt"

// networkRoutines are the matrix products of core/internal/speech. Each keeps a tile of
// its sums in registers, while it counts through the inputs.
func networkRoutines() []*routine {
	return []*routine{denseRoutine(), planesRoutine("mixPlanes", 1), planesRoutine("convolvePlanes", 3)}
}

// denseRoutine adds to 64 outputs. For each input it takes 32 words, which hold the
// upper 16 bits of the weights to outputs k, in their low half, and k + 32.
func denseRoutine() *routine {
	const vectors = 4
	r := newRoutine("dense")
	r.perRound = 1
	dst, src, words := r.floats("dst", 0), r.floats("src", 4), r.parameter("words", "*uint32", vectors*vectorBytes)
	input, upper := r.access(within, opLoadOne, src.at(0), nil), r.bits(0xffff0000)
	for offset := 0; offset < vectors*vectorBytes; offset += vectorBytes {
		word := r.load(words.at(offset))
		r.accumulate(dst.at(offset))(input, r.pure(operation{op: opShiftLeft, a: word, bits: 16}))
		r.accumulate(dst.at(offset+vectors*vectorBytes))(input, and(word, upper))
	}
	return r
}

// planesRoutine adds to 24 bands of four planes. For each plane of the input and each of its
// taps, it takes four weights. Planes are 104 values apart.
func planesRoutine(name string, taps int) *routine {
	const vectors, outputs, planeBytes = 3, 4, 4 * 104
	r := newRoutine(name)
	r.perRound = 1
	dst, weights := r.floats("dst", 0), r.floats("weights", 4*outputs*taps)
	var sums [outputs][vectors]func(a, b *node)
	for o := range outputs {
		for v := range vectors {
			sums[o][v] = r.accumulate(dst.at(o*planeBytes + v*vectorBytes))
		}
	}
	for tap := range taps {
		src := r.floats(fmt.Sprint("src", tap), planeBytes)
		var inputs [vectors]*node
		for v := range vectors {
			inputs[v] = r.load(src.at(v * vectorBytes))
		}
		for o := range outputs {
			weight := r.access(within, opLoadOne, weights.at(4*(tap*outputs+o)), nil)
			for v, input := range inputs {
				sums[o][v](weight, input)
			}
		}
	}
	return r
}
