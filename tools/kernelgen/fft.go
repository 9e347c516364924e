package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The passes of a Stockham FFT on split complex data; see core/internal/fft.
// Lengths and strides are in bytes.

const passParameters = "dstRe, dstIm, srcRe, srcIm, twiddles *float32, quarter, stride int"

func fftKernels() {
	bareRoutine("unzip", "dstRe, dstIm, src *float32, length int", func() {
		dst, src := newCursor("dst"), argument("src")
		repeat("next", argument("length"), 32, func(i reg.Register) {
			at := op.Mem{Base: src, Index: i, Scale: 2}
			even, odd := unzip(load(at), load(at.Offset(32)))
			dst.store(op.Mem{Index: i, Scale: 1}, pair{even, odd})
		})
	})
	bareRoutine("zip", "dst, srcRe, srcIm *float32, length int", func() {
		dst, src := argument("dst"), newCursor("src")
		repeat("next", argument("length"), 32, func(i reg.Register) {
			v, at := src.load(op.Mem{Index: i, Scale: 1}), op.Mem{Base: dst, Index: i, Scale: 2}
			a, b := zip(v.re, v.im)
			store(at, a)
			store(at.Offset(32), b)
		})
	})
	bareRoutine("passStride1", passParameters, func() { narrowPass(true) })
	bareRoutine("passStride4", passParameters, func() { narrowPass(false) })
	bareRoutine("passWide", passParameters, func() { widePass(true) })
	bareRoutine("passLast4", passParameters, func() { widePass(false) })
	bareRoutine("passLast2", "dstRe, dstIm, srcRe, srcIm *float32, half int", lastRadix2)
	bareRoutine("untangle", "dstRe, dstIm, srcRe, srcIm, twiddles *float32, half int, scale float32", untangle)
}

// cursor points into the real and the imaginary parts of one array.
type cursor struct{ re, im reg.Register }

func newCursor(name string) cursor { return cursor{argument(name + "Re"), argument(name + "Im")} }

func based(base reg.Register, offset op.Mem) op.Mem {
	offset.Base = base
	return offset
}

func (c cursor) load(offset op.Mem) pair {
	return pair{load(based(c.re, offset)), load(based(c.im, offset))}
}

func (c cursor) store(offset op.Mem, v pair) {
	store(based(c.re, offset), v.re)
	store(based(c.im, offset), v.im)
}

func (c cursor) advance(bytes op.Op) {
	asm.ADDQ(bytes, c.re)
	asm.ADDQ(bytes, c.im)
}

// multiples returns the offsets 0, step, 2 step and 3 step.
func multiples(step reg.Register) [4]op.Mem {
	triple := asm.GP64()
	asm.LEAQ(op.Mem{Base: step, Index: step, Scale: 2}, triple)
	return [4]op.Mem{{}, {Index: step, Scale: 1}, {Index: step, Scale: 2}, {Index: triple, Scale: 1}}
}

// butterfly is the four-point DFT of the values at the offsets from src.
func butterfly(src cursor, offsets [4]op.Mem) [4]pair {
	a, c := src.load(offsets[0]), src.load(offsets[2])
	evenSum, evenGap := a.plus(c), a.minus(c)
	b, d := src.load(offsets[1]), src.load(offsets[3])
	oddSum, oddGap := b.plus(d), b.minus(d)
	return [4]pair{
		evenSum.plus(oddSum),
		{add(evenGap.re, oddGap.im), sub(evenGap.im, oddGap.re)},
		evenSum.minus(oddSum),
		{sub(evenGap.re, oddGap.im), add(evenGap.im, oddGap.re)},
	}
}

// narrowPass has a stride below the register's width, so each lane has its own
// twiddles and the results are shuffled into place.
func narrowPass(strideOne bool) {
	dst, src, twiddles, quarter := newCursor("dst"), newCursor("src"), argument("twiddles"), argument("quarter")
	inputs := multiples(quarter)
	put := func(base reg.Register, rows []lanes) {
		if strideOne {
			rows = transposeHalves(rows)
		}
		store(op.Mem{Base: base}, lowHalves(rows[0], rows[1]))
		store(op.Mem{Base: base, Disp: 32}, lowHalves(rows[2], rows[3]))
		store(op.Mem{Base: base, Disp: 64}, highHalves(rows[0], rows[1]))
		store(op.Mem{Base: base, Disp: 96}, highHalves(rows[2], rows[3]))
	}
	repeat("next", quarter, 32, func(reg.Register) {
		y := butterfly(src, inputs)
		for k := 1; k < 4; k++ {
			at := op.Mem{Base: twiddles, Disp: 64 * (k - 1)}
			y[k] = y[k].times(pair{load(at), load(at.Offset(32))})
		}
		put(dst.re, []lanes{y[0].re, y[1].re, y[2].re, y[3].re})
		put(dst.im, []lanes{y[0].im, y[1].im, y[2].im, y[3].im})
		src.advance(op.U32(32))
		dst.advance(op.U32(128))
		asm.ADDQ(op.U32(192), twiddles)
	})
}

// widePass has a stride of whole registers, which share their twiddles.
func widePass(twiddled bool) {
	dst, src, twiddles := newCursor("dst"), newCursor("src"), argument("twiddles")
	quarter, stride, end := argument("quarter"), argument("stride"), asm.GP64()
	inputs, outputs := multiples(quarter), multiples(stride)
	asm.LEAQ(based(src.re, inputs[1]), end)
	asm.Label("group")
	repeat("next", stride, 32, func(reg.Register) {
		for k, y := range butterfly(src, inputs) {
			if twiddled && k > 0 {
				at := op.Mem{Base: twiddles, Disp: 8 * (k - 1)}
				y = y.times(pair{broadcast(at), broadcast(at.Offset(4))})
			}
			dst.store(outputs[k], y)
		}
		src.advance(op.U32(32))
		dst.advance(op.U32(32))
	})
	dst.advance(outputs[3].Index)
	asm.ADDQ(op.U32(24), twiddles)
	asm.CMPQ(src.re, end)
	asm.JB(op.LabelRef("group"))
}

func lastRadix2() {
	dst, src, half := newCursor("dst"), newCursor("src"), argument("half")
	upper := op.Mem{Index: half, Scale: 1}
	repeat("next", half, 32, func(reg.Register) {
		a, b := src.load(op.Mem{}), src.load(upper)
		dst.store(op.Mem{}, a.plus(b))
		dst.store(upper, a.minus(b))
		src.advance(op.U32(32))
		dst.advance(op.U32(32))
	})
}

// untangle converts between a real signal's spectrum and that of its even and
// odd samples taken as one complex signal of M points. With A, B = src[k] ±
// conj(src[M-k]): dst[k] = scale A + T[k] B and dst[M-k] = conj(scale A - T[k] B).
func untangle() {
	dst, src, twiddles, half := newCursor("dst"), newCursor("src"), argument("twiddles"), argument("half")
	scale, back := scalar("scale"), asm.GP64()
	asm.LEAQ(op.Mem{Base: half, Index: half, Scale: 1, Disp: -28}, back)
	repeat("next", half, 32, func(front reg.Register) {
		lower, upper := op.Mem{Index: front, Scale: 1}, op.Mem{Index: back, Scale: 1}
		x, y := src.load(lower), src.load(upper)
		y = pair{reversed(y.re), reversed(y.im)}
		at := op.Mem{Base: twiddles, Index: front, Scale: 2}
		a := pair{add(x.re, y.re), sub(x.im, y.im)}.scaled(scale)
		b := pair{sub(x.re, y.re), add(x.im, y.im)}.times(pair{load(at), load(at.Offset(32))})
		dst.store(lower, a.plus(b))
		dst.store(upper, pair{reversed(sub(a.re, b.re)), reversed(sub(b.im, a.im))})
		asm.SUBQ(op.U32(32), back)
	})
}
