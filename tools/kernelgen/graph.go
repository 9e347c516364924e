package main

import (
	"math"
	"slices"
)

// width is the number of lanes: one AVX2 register, or two of NEON.
const width = 8

// op is an operation on lanes of 32 bits. A condition has all bits set, or none.
type op int

const (
	opConstant  op = iota // bits, in every lane
	opParameter           // a number that the routine is given, in every lane
	opCarried             // its argument at first, and then what next was in the round before
	opLoad
	opLoadOne // one number from memory, in every lane
	opStore
	opAdvance // moves a pointer on by a parameter
	opTap     // see gatherRoutines
	opSkipped

	opAdd
	opSub
	opMul
	opDiv
	opAddProduct // a + b c
	opSubProduct // a - b c
	opMin
	opMax
	opSqrt
	opFloor
	opGreater
	opAtLeast
	opEqual

	opAnd
	opAndNot
	opOr
	opXor
	opSelect // b where a holds, and c elsewhere

	opIntAdd
	opIntSub
	opIntMul
	opIntGreater
	opIntEqual
	opShiftLeft // by bits, as are the next two
	opShiftRight
	opShiftSigned
	opToInt // towards zero
	opToFloat

	// These shuffle each half of four lanes by itself.
	opZipLow    // a0 b0 a1 b1
	opZipHigh   // a2 b2 a3 b3
	opPairsLow  // a0 a1 b0 b1
	opPairsHigh // a2 a3 b2 b3
	opEvens     // a0 a2 b0 b2
	opOdds      // a1 a3 b1 b3

	opLowHalves  // the low half of a, then that of b
	opHighHalves // the high half of a, then that of b
	opReverse
)

// phase says where an operation stands in relation to its routine's loop.
type phase int

const (
	before phase = iota
	within
	after
)

// operation is all that makes two nodes the same.
type operation struct {
	op        op
	a, b, c   *node
	bits      uint32
	parameter *parameter // for memory, the pointer
	offset    int        // bytes
}

// node is an operation, and the lanes that it results in.
type node struct {
	operation
	routine *routine
	phase   phase
	next    *node // of opCarried
}

func (o operation) arguments() []*node {
	return slices.DeleteFunc([]*node{o.a, o.b, o.c}, func(n *node) bool { return n == nil })
}

const allBits, signBit = math.MaxUint32, 1 << 31

func (r *routine) bits(word uint32) *node { return r.pure(operation{op: opConstant, bits: word}) }
func (r *routine) float(x float32) *node  { return r.bits(math.Float32bits(x)) }

func (n *node) is(word uint32) bool { return n.op == opConstant && n.bits == word }

func unary(o op, a *node) *node     { return a.routine.pure(operation{op: o, a: a}) }
func binary(o op, a, b *node) *node { return a.routine.pure(operation{op: o, a: a, b: b}) }

func add(a, b *node) *node { return binary(opAdd, a, b) }
func sub(a, b *node) *node { return binary(opSub, a, b) }
func mul(a, b *node) *node { return binary(opMul, a, b) }

func div(a, b *node) *node {
	divisor := math.Float32frombits(b.bits)
	if fraction, _ := math.Frexp(float64(divisor)); b.op == opConstant && fraction == 0.5 {
		return mul(a, a.routine.float(1/divisor)) // exact for a power of two
	}
	return binary(opDiv, a, b)
}

// intAdd gathers constants, so that every index has the form k + constant.
func intAdd(a, b *node) *node {
	switch {
	case a.op == opConstant && b.op == opConstant:
		return a.routine.bits(a.bits + b.bits)
	case a.op == opConstant:
		return intAdd(b, a)
	case b.is(0):
		return a
	case b.op == opConstant && a.op == opIntAdd && a.b.op == opConstant:
		return intAdd(a.a, intAdd(a.b, b))
	}
	return binary(opIntAdd, a, b)
}

func intSub(a, b *node) *node {
	if b.op == opConstant {
		return intAdd(a, a.routine.bits(-b.bits))
	}
	return binary(opIntSub, a, b)
}

// inverse returns x if n is not(x).
func (n *node) inverse() *node {
	if n.op == opXor && n.b.is(allBits) {
		return n.a
	}
	return nil
}

func not(a *node) *node {
	if x := a.inverse(); x != nil {
		return x
	}
	return binary(opXor, a, a.routine.bits(allBits))
}

func and(a, b *node) *node {
	switch {
	case a.is(allBits):
		return b
	case b.inverse() != nil:
		return binary(opAndNot, a, b.inverse())
	}
	return binary(opAnd, a, b)
}

func or(a, b *node) *node {
	switch {
	case a.is(0):
		return b
	case b.is(0):
		return a
	}
	return binary(opOr, a, b)
}

// choose is yes where the condition holds, and no elsewhere.
func choose(condition, yes, no *node) *node {
	switch {
	case condition.is(allBits), yes == no:
		return yes
	case condition.inverse() != nil:
		return choose(condition.inverse(), no, yes)
	case yes.op == opSelect && yes.a == condition:
		return choose(condition, yes.b, no)
	case no.op == opSelect && no.a == condition:
		return choose(condition, yes, no.c)
	case condition.op == opGreater && condition.a == yes && condition.b == no:
		return binary(opMax, yes, no)
	case condition.op == opGreater && condition.a == no && condition.b == yes:
		return binary(opMin, yes, no)
	case no.is(0):
		return and(condition, yes)
	case yes.is(0):
		return binary(opAndNot, no, condition)
	}
	return yes.routine.pure(operation{op: opSelect, a: condition, b: yes, c: no})
}
