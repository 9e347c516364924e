package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Each kernel mirrors the portable loop of the same name in core/wfs.
func wfsKernels() {
	kernel("correlate", "likeness []float32, mean, a, b vec.Spectrum, keep float32", func(l loop) {
		z := l.loadPair("a").timesConjugate(l.loadPair("b"))
		z = pair{aboveZero(z.re), aboveZero(z.im)}
		z = z.plus(l.loadPair("mean").minus(z).scaled(scalar("keep")))
		l.storePair("mean", z)
		l.store("likeness", add(z.power(), constant(tiny*tiny)))
	})
	kernel("claim", "best, owners, likeness []float32, index float32", func(l loop) {
		best, likeness := l.load("best"), l.load("likeness")
		l.store("owners", choose(less(best, likeness), scalar("index"), l.load("owners")))
		l.store("best", most(best, likeness))
	})
	kernel("join", "sizes, labels []float32, joined, first, second vec.Spectrum, firstOwners, secondOwners []float32, index float32", func(l loop) {
		a, b := masked(l, "first", "firstOwners", "index"), masked(l, "second", "secondOwners", "index")
		powerA, powerB := a.power(), b.power()
		sizeA, sizeB, power := sqrt(powerA), sqrt(powerB), add(powerA, powerB)
		l.store("sizes", sqrt(power))
		cell := mulAdd(div(sizeB, aboveZero(add(sizeA, sizeB))), constant(48), constant(0.5))
		l.store("labels", result(asm.VCVTDQ2PS, result(asm.VCVTTPS2DQ, cell)))
		sum := a.plus(b)
		sum = choosePair(less(sum.power(), mul(power, constant(0.05))), a, sum)
		l.storePair("joined", sum.scaled(sqrt(div(power, aboveZero(sum.power())))))
	})
	kernel("mask", "dst, src vec.Spectrum, labels []float32, label float32", func(l loop) {
		l.storePair("dst", masked(l, "src", "labels", "label"))
	})
	kernel("exponents", "dst, positions []float32, center, slope float32", func(l loop) {
		l.store("dst", mul(scalar("slope"), abs(sub(l.load("positions"), scalar("center")))))
	})
	kernel("moments", "belief, density, counts, positions []float32, center, leastGap float32, mass, spread, pull, stiffness *[8]float32", func(l loop) {
		position, weight := l.load("positions"), div(mul(l.load("counts"), l.load("belief")), l.load("density"))
		gap := most(abs(sub(position, scalar("center"))), scalar("leastGap"))
		perGap := div(weight, gap)
		asm.VADDPS(weight, l.totals["mass"], l.totals["mass"])
		asm.VFMADD231PS(weight, gap, l.totals["spread"])
		asm.VFMADD231PS(perGap, position, l.totals["pull"])
		asm.VADDPS(perGap, l.totals["stiffness"], l.totals["stiffness"])
	})
	bareRoutine("delayAndSum", "dst, pool *float32, taps *int32, count, at, reach int", delayAndSum)
}

func masked(l loop, spectrum, labels, label string) pair {
	x, keep := l.loadPair(spectrum), equal(l.load(labels), scalar(label))
	return pair{and(x.re, keep), and(x.im, keep)}
}

// delayAndSum keeps a tile of 64 output samples in registers while it adds
// every tap whose frame overlaps it. A tap is an origin, a delay and a gain.
func delayAndSum() {
	const tile, tapBytes = 64, 12
	dst, pool, at, reach := argument("dst"), argument("pool"), argument("at"), argument("reach")
	output := func(i int) op.Mem { return op.Mem{Base: dst, Disp: 32 * i} }
	sums := make([]lanes, tile/8)
	for i := range sums {
		sums[i] = load(output(i))
	}
	tap := argument("taps")
	repeat("tap", argument("count"), 1, func(reg.Register) {
		offset, field := asm.GP64(), asm.GP64()
		asm.LEAQ(op.Mem{Base: at, Disp: tile}, offset)
		asm.MOVLQSX(op.Mem{Base: tap, Disp: 4}, field)
		asm.SUBQ(field, offset)
		asm.CMPQ(offset, reach)
		asm.JAE(op.LabelRef("skip")) // unsigned, so a frame that has not begun is skipped too
		asm.MOVLQSX(op.Mem{Base: tap}, field)
		asm.ADDQ(field, offset)
		asm.LEAQ(op.Mem{Base: pool, Index: offset, Scale: 4}, offset)
		gain := broadcast(op.Mem{Base: tap, Disp: 8})
		for i, sum := range sums {
			asm.VFMADD231PS(op.Mem{Base: offset, Disp: 32 * i}, gain, sum)
		}
		asm.Label("skip")
		asm.ADDQ(op.U32(tapBytes), tap)
	})
	for i, sum := range sums {
		store(output(i), sum)
	}
}
