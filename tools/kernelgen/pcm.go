package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The sample conversions of elements/internal/pcm.
func pcmKernels() {
	kernel("fromInt16", "dst []float32, src []int16, scale float32", func(l loop) {
		l.store("dst", mul(result(asm.VCVTDQ2PS, result(asm.VPMOVSXWD, l.at("src", 2))), scalar("scale")))
	})
	kernel("fromInt32", "dst []float32, src []int32, scale float32", func(l loop) {
		l.store("dst", mul(result(asm.VCVTDQ2PS, l.load("src")), scalar("scale")))
	})
	kernel("toInt16", "dst []int16, src []float32, scale, top float32", func(l loop) {
		words := rounded(l)
		packed := asm.XMM()
		asm.VPACKSSDW(highHalves(words, words).AsX(), words.AsX(), packed)
		asm.VMOVDQU(packed, l.at("dst", 2))
	})
	kernel("toInt32", "dst []int32, src []float32, scale, top float32", func(l loop) {
		l.store("dst", rounded(l))
	})

	// Both move eight planes at once, between bytes 0 and length of each and
	// frames that lie stride bytes apart.
	const parameters = "frames *float32, planes *[8]*float32, length, stride int"
	bareRoutine("interleave", parameters, func() { transposing(true) })
	bareRoutine("deinterleave", parameters, func() { transposing(false) })
}

func rounded(l loop) lanes {
	scale := scalar("scale")
	return result(asm.VCVTPS2DQ, most(least(mul(l.load("src"), scale), scalar("top")), sub(zero(), scale)))
}

func transposing(toFrames bool) {
	frame, table, stride := argument("frames"), argument("planes"), argument("stride")
	repeat("next", argument("length"), 32, func(i reg.Register) {
		from := func(c int) op.Mem {
			plane := asm.GP64()
			asm.MOVQ(op.Mem{Base: table, Disp: 8 * c}, plane)
			return op.Mem{Base: plane, Index: i, Scale: 1}
		}
		to := func(row int) op.Mem {
			if row > 0 {
				asm.ADDQ(stride, frame)
			}
			return op.Mem{Base: frame}
		}
		if !toFrames {
			from, to = to, from
		}
		rows := make([]lanes, 8)
		for row := range rows {
			rows[row] = load(from(row))
		}
		for row, v := range transpose(rows) {
			store(to(row), v)
		}
		asm.ADDQ(stride, frame)
	})
}
