package main

// The kernel mirrors the portable loop of the same name in core/widening.
func wideningKernels() {
	kernel("addDoubled", "sum, m, s vec.Spectrum, floor float32", func(l loop) {
		m, s := l.loadPair("m"), l.loadPair("s")
		powerM, powerS, z := m.power(), s.power(), s.timesConjugate(m)
		scale := and(less(scalar("floor"), least(powerM, powerS)), div(constant(1), mul(powerM, powerS)))
		l.storePair("sum", l.loadPair("sum").plus(z.times(z).scaled(scale)))
	})
}
