package main

import (
	"math"

	op "github.com/mmcloughlin/avo/operand"
)

// Each kernel mirrors the portable loop of the same name in core/internal/vec.
func vecKernels() {
	kernel("sanitize", "dst, src []float32, floor, ceiling float32", func(l loop) {
		x := l.load("src")
		size := abs(x)
		l.store("dst", and(x, and(atLeast(size, scalar("floor")), atLeast(scalar("ceiling"), size))))
	})
	kernel("multiply", "dst, a, b []float32", func(l loop) {
		l.store("dst", mul(l.load("a"), l.load("b")))
	})
	kernel("multiplyAdd", "dst, a, b, c []float32", func(l loop) {
		l.store("dst", mulAdd(l.load("a"), l.load("b"), l.load("c")))
	})
	kernel("scale", "dst, src []float32, gain float32", func(l loop) {
		l.store("dst", mul(l.load("src"), scalar("gain")))
	})
	kernel("mix", "dst, a, b []float32, gainA, gainB float32", func(l loop) {
		l.store("dst", mulAdd(l.load("a"), scalar("gainA"), mul(l.load("b"), scalar("gainB"))))
	})
	kernel("peak", "src []float32, peaks *[8]float32", func(l loop) {
		asm.VMAXPS(abs(l.load("src")), l.totals["peaks"], l.totals["peaks"])
	})
	kernel("dot", "a, b []float32, sums *[8]float32", func(l loop) {
		asm.VFMADD231PS(l.load("a"), l.load("b"), l.totals["sums"])
	})
	kernel("power", "dst []float32, x Spectrum", func(l loop) {
		l.store("dst", l.loadPair("x").power())
	})
	kernel("product", "dst, a, b Spectrum", func(l loop) {
		l.storePair("dst", l.loadPair("a").times(l.loadPair("b")))
	})
	kernel("phase", "dst []float32, x Spectrum", phase)
	kernel("logarithm", "dst, src []float32, floor float32", logarithm)
	kernel("exponential", "dst, src []float32", exponential)
}

func phase(l loop) {
	x := l.loadPair("x")
	re, im := abs(x.re), abs(x.im)
	t := div(least(re, im), aboveZero(most(re, im)))
	angle := mul(t, polynomial(square(t), 0.9998660, -0.3302995, 0.1801410, -0.0851330, 0.0208351))
	angle = choose(less(re, im), sub(constant(math.Pi/2), angle), angle)
	angle = choose(less(x.re, zero()), sub(constant(math.Pi), angle), angle)
	l.store("dst", or(angle, signOf(x.im)))
}

func logarithm(l loop) {
	x := add(l.load("src"), scalar("floor"))
	exponent := result(asm.VCVTDQ2PS, result(asm.VPSRLD, op.U8(23), x))
	mantissa := or(and(x, bits(0x007fffff)), constant(1))
	t := div(sub(mantissa, constant(math.Sqrt2)), add(mantissa, constant(math.Sqrt2)))
	whole := mul(sub(exponent, constant(126.5)), constant(math.Ln2))
	l.store("dst", mulAdd(t, polynomial(square(t), 2, 2.0/3, 2.0/5), whole))
}

func exponential(l loop) {
	x := most(l.load("src"), constant(-40))
	whole := result(asm.VCVTTPS2DQ, mulAdd(x, constant(math.Log2E), constant(127.5)))
	r := subMul(x, sub(result(asm.VCVTDQ2PS, whole), constant(127)), constant(math.Ln2))
	l.store("dst", mul(result(asm.VPSLLD, op.U8(23), whole), polynomial(r, 1, 1, 1.0/2, 1.0/6, 1.0/24, 1.0/120)))
}
