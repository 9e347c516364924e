package main

// Each kernel mirrors the portable loop of the same name in core/upmix.
func upmixKernels() {
	kernel("azimuths", "dst, sides []float32, curve, center, leftSpan, rightSpan float32", func(l loop) {
		x := l.load("sides")
		x = mulAdd(mul(x, scalar("curve")), polynomial(square(x), 0.9549297-1, 0.0397887, 0.0044762, 0.0008054), x)
		l.store("dst", mulAdd(x, choose(less(zero(), x), scalar("leftSpan"), scalar("rightSpan")), scalar("center")))
	})
	kernel("lobe", "dst, azimuths []float32, center, leftSlope, rightSlope, leftArc, rightArc float32", func(l loop) {
		offset := sub(l.load("azimuths"), scalar("center"))
		isLeft := less(zero(), offset)
		d := least(mul(abs(offset), choose(isLeft, scalar("leftSlope"), scalar("rightSlope"))), constant(1))
		arc := choose(isLeft, scalar("leftArc"), scalar("rightArc"))
		both := pair{sine(mul(arc, sub(constant(1), d))), sine(mul(arc, d))}
		l.store("dst", div(both.re, sqrt(both.power())))
	})
	kernel("addByPower", "sum, x vec.Spectrum, gain float32", func(l loop) {
		a, b := l.loadPair("sum"), l.loadPair("x").scaled(scalar("gain"))
		both := a.plus(b)
		l.storePair("sum", both.scaled(sqrt(least(constant(16), div(add(a.power(), b.power()), aboveZero(both.power()))))))
	})
	kernel("decompose", "sides []float32, direct, ambientLeft, ambientRight, left, right vec.Spectrum, cos, sin float32", decompose)
	adaptiveKernels()
}

func sine(x lanes) lanes {
	return mul(x, polynomial(square(x), 1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880))
}

func decompose(l loop) {
	left, right, turn := l.loadPair("left"), l.loadPair("right"), pair{scalar("cos"), scalar("sin")}
	powerLeft, powerRight := left.power(), right.power()
	inverse := div(constant(1), aboveZero(add(powerLeft, powerRight)))
	aL, aR := sqrt(mul(powerLeft, inverse)), sqrt(mul(powerRight, inverse))
	l.store("sides", div(sub(aL, aR), aboveZero(add(aL, aR))))
	divisor := pair{sub(mul(aL, turn.re), aR), mul(aL, turn.im)}
	scale := div(constant(1), subMul(constant(1), mul(aL, aR), add(turn.re, turn.re)))
	direct := left.times(turn).minus(right).timesConjugate(divisor).scaled(scale)
	l.storePair("direct", direct)
	l.storePair("ambientLeft", l.loadPair("left").minus(direct.scaled(aL)))
	l.storePair("ambientRight", l.loadPair("right").minus(direct.scaled(aR)))
}

func adaptiveKernels() {
	kernel("measure", "power, gap, cross []float32, left, right vec.Spectrum", func(l loop) {
		left, right := l.loadPair("left"), l.loadPair("right")
		powerLeft, powerRight, cross := left.power(), right.power(), left.dot(right)
		l.store("power", add(powerLeft, powerRight))
		l.store("gap", sub(powerLeft, powerRight))
		l.store("cross", add(cross, cross))
	})
	kernel("follow", "mean, below, here, above []float32, keep float32", func(l loop) {
		value := mulAdd(add(l.load("below"), l.load("above")), constant(0.25), mulAdd(l.load("here"), constant(0.5), constant(tiny)))
		l.store("mean", mulAdd(scalar("keep"), sub(l.load("mean"), value), value))
	})
	kernel("weigh", "diffuse []float32, ambientLeft, ambientRight vec.Spectrum, power, before, now []float32", func(l loop) {
		left, right := l.loadPair("ambientLeft"), l.loadPair("ambientRight")
		share := aboveZero(div(add(left.power(), right.power()), aboveZero(l.load("power"))))
		decay := most(least(div(l.load("before"), l.load("now")), constant(3)), constant(1e-3))
		diffuse := least(constant(1), mul(mul(share, decay), square(decay)))
		gain := sqrt(div(diffuse, share))
		l.store("diffuse", diffuse)
		l.storePair("ambientLeft", left.scaled(gain))
		l.storePair("ambientRight", right.scaled(gain))
	})
	kernel("steady", "sides, gap, cross []float32", func(l loop) {
		axis := pair{l.load("gap"), most(l.load("cross"), zero())}
		side := div(axis.re, aboveZero(add(sqrt(axis.power()), axis.im)))
		l.store("sides", mul(add(l.load("sides"), side), constant(0.5)))
	})
	kernel("divide", "gains []float32, direct, frontLeft, frontRight, left, right vec.Spectrum, diffuse, sides []float32", func(l loop) {
		left, right, diffuse, side := l.loadPair("left"), l.loadPair("right"), l.load("diffuse"), l.load("sides")
		ambient, gain := sqrt(diffuse), sqrt(sub(constant(1), diffuse))
		l.store("gains", gain)
		l.storePair("frontLeft", left.scaled(ambient))
		l.storePair("frontRight", right.scaled(ambient))
		power := add(left.power(), right.power())
		panned := left.scaled(add(constant(1), side)).plus(right.scaled(sub(constant(1), side)))
		panned = choosePair(less(panned.power(), mul(power, constant(1e-4))), left, panned)
		l.storePair("direct", panned.scaled(mul(gain, sqrt(div(power, aboveZero(panned.power()))))))
	})
}
