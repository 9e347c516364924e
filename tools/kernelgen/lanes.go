package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanes is a register of eight float32. The functions here return a new one
// and leave their operands alone, so that kernels read like formulas.
type lanes = reg.VecVirtual

// tiny keeps a divisor above zero. It equals vec.Tiny.
const tiny = 1e-18

// constants holds the data of the package being generated, by symbol.
var constants = map[string]op.Mem{}

func data(words ...uint32) op.Mem {
	symbol := "const"
	for _, word := range words {
		symbol += fmt.Sprintf("_%x", word)
	}
	if _, known := constants[symbol]; !known {
		constants[symbol] = asm.StaticGlobal(symbol)
		asm.DataAttributes(attr.RODATA | attr.NOPTR)
		for i, word := range words {
			asm.AddDatum(4*i, op.U32(word))
		}
	}
	return constants[symbol]
}

func bits(word uint32) lanes       { return broadcast(data(word)) }
func constant(value float32) lanes { return bits(math.Float32bits(value)) }

// result runs an instruction whose last operand is a new register.
func result(instruction func(...op.Op), operands ...op.Op) lanes {
	out := asm.YMM()
	instruction(append(operands, out)...)
	return out
}

func broadcast(from op.Mem) lanes { return result(asm.VBROADCASTSS, from) }
func load(from op.Op) lanes       { return result(asm.VMOVUPS, from) }
func store(to op.Mem, v lanes)    { asm.VMOVUPS(v, to) }

func zero() lanes {
	out := asm.YMM()
	asm.VXORPS(out, out, out)
	return out
}

func add(a, b lanes) lanes     { return result(asm.VADDPS, b, a) }
func sub(a, b lanes) lanes     { return result(asm.VSUBPS, b, a) }
func mul(a, b lanes) lanes     { return result(asm.VMULPS, b, a) }
func div(a, b lanes) lanes     { return result(asm.VDIVPS, b, a) }
func least(a, b lanes) lanes   { return result(asm.VMINPS, b, a) }
func most(a, b lanes) lanes    { return result(asm.VMAXPS, b, a) }
func and(a, b lanes) lanes     { return result(asm.VANDPS, b, a) }
func or(a, b lanes) lanes      { return result(asm.VORPS, b, a) }
func sqrt(a lanes) lanes       { return result(asm.VSQRTPS, a) }
func abs(a lanes) lanes        { return and(a, bits(0x7fffffff)) }
func signOf(a lanes) lanes     { return and(a, bits(0x80000000)) }
func aboveZero(a lanes) lanes  { return add(a, constant(tiny)) }
func square(a lanes) lanes     { return mul(a, a) }
func equal(a, b lanes) lanes   { return result(asm.VCMPPS, op.U8(0x00), b, a) }
func less(a, b lanes) lanes    { return result(asm.VCMPPS, op.U8(0x11), b, a) } // false for NaN
func atLeast(a, b lanes) lanes { return result(asm.VCMPPS, op.U8(0x1d), b, a) } // false for NaN

// mulAdd is a*b + c.
func mulAdd(a, b, c lanes) lanes {
	out := load(c)
	asm.VFMADD231PS(b, a, out)
	return out
}

// subMul is c - a*b.
func subMul(c, a, b lanes) lanes {
	out := load(c)
	asm.VFNMADD231PS(b, a, out)
	return out
}

// choose is yes where mask is set, and no elsewhere.
func choose(mask, yes, no lanes) lanes {
	out := asm.YMM()
	asm.VBLENDVPS(mask, yes, no, out)
	return out
}

// polynomial is c[0] + c[1] x + c[2] x² + ...
func polynomial(x lanes, c ...float32) lanes {
	sum := constant(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		asm.VFMADD213PS(constant(c[i]), x, sum)
	}
	return sum
}

// pair is eight complex numbers.
type pair struct{ re, im lanes }

func (a pair) plus(b pair) pair    { return pair{add(a.re, b.re), add(a.im, b.im)} }
func (a pair) minus(b pair) pair   { return pair{sub(a.re, b.re), sub(a.im, b.im)} }
func (a pair) scaled(g lanes) pair { return pair{mul(a.re, g), mul(a.im, g)} }
func (a pair) power() lanes        { return mulAdd(a.re, a.re, square(a.im)) }

// dot is the real part of a conj(b).
func (a pair) dot(b pair) lanes { return mulAdd(a.re, b.re, mul(a.im, b.im)) }

func (a pair) times(b pair) pair {
	return pair{subMul(mul(a.re, b.re), a.im, b.im), mulAdd(a.re, b.im, mul(a.im, b.re))}
}

func (a pair) timesConjugate(b pair) pair {
	return pair{a.dot(b), subMul(mul(a.im, b.re), a.re, b.im)}
}

func choosePair(mask lanes, yes, no pair) pair {
	return pair{choose(mask, yes.re, no.re), choose(mask, yes.im, no.im)}
}
