package main

import (
	"fmt"
	"slices"
)

// avx2 keeps the lanes in one register. CX counts the elements, and AX is for passing use.
type avx2 struct{}

func (avx2) machine() machine {
	return machine{
		vectors: 16, vectorBytes: 32,
		pointers: []string{"BX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"},
		move:     "VMOVAPS Y%d, Y%d", spill: "VMOVUPS Y%d, %d(SP)", reload: "VMOVUPS %[2]d(SP), Y%[1]d",
	}
}

// avx2Names has the instructions that take their operands in reverse, and then their result.
var avx2Names = map[op]string{
	opAdd: "VADDPS", opSub: "VSUBPS", opMul: "VMULPS", opDiv: "VDIVPS", opMin: "VMINPS", opMax: "VMAXPS",
	opSqrt: "VSQRTPS", opFloor: "VROUNDPS $9,", opGreater: "VCMPPS $0x1e,", opAtLeast: "VCMPPS $0x1d,", opEqual: "VCMPPS $0,",
	opAnd: "VANDPS", opOr: "VORPS", opXor: "VXORPS",
	opIntAdd: "VPADDD", opIntSub: "VPSUBD", opIntMul: "VPMULLD", opIntGreater: "VPCMPGTD", opIntEqual: "VPCMPEQD",
	opShiftLeft: "VPSLLD", opShiftRight: "VPSRLD", opShiftSigned: "VPSRAD", opToInt: "VCVTTPS2DQ", opToFloat: "VCVTDQ2PS",
	opZipLow: "VUNPCKLPS", opZipHigh: "VUNPCKHPS", opPairsLow: "VSHUFPS $0x44,", opPairsHigh: "VSHUFPS $0xee,",
	opEvens: "VSHUFPS $0x88,", opOdds: "VSHUFPS $0xdd,", opLowHalves: "VPERM2F128 $0x20,", opHighHalves: "VPERM2F128 $0x31,",
}

func (avx2) enter(a *assembler) {
	for _, p := range a.parameters {
		if a.held[p] != "" {
			a.line("MOVQ %s, %s", a.argument(p), a.held[p])
		}
	}
	a.line("XORL CX, CX")
}

// scale is the factor by which the count of elements can stand in for moving a pointer, or 0.
func (avx2) scale(a *assembler, p *parameter) int {
	if scale := p.step / a.perRound; p.step%a.perRound == 0 && slices.Contains([]int{2, 4, 8}, scale) {
		return scale
	}
	return 0
}

func (t avx2) repeat(a *assembler) (lines []string) {
	for _, p := range a.parameters {
		if p.step != 0 && t.scale(a, p) == 0 {
			pointer := a.held[p]
			if pointer == "" {
				pointer = a.argument(p)
			}
			lines = append(lines, fmt.Sprintf("ADDQ $%d, %s", p.step, pointer))
		}
	}
	return append(lines, fmt.Sprintf("ADDQ $%d, CX", a.perRound), "CMPQ CX, "+a.argument(a.parameters[0]), "JLT round")
}

func (avx2) leave(a *assembler) {
	a.line("VZEROUPPER")
	a.line("RET")
}

func (t avx2) memory(a *assembler, n *node) string {
	base := a.held[n.parameter]
	if base == "" {
		base = "AX"
		a.line("MOVQ %s, AX", a.argument(n.parameter))
	}
	if scale := t.scale(a, n.parameter); scale != 0 {
		return fmt.Sprintf("%d(%s)(CX*%d)", n.offset, base, scale)
	}
	return fmt.Sprintf("%d(%s)", n.offset, base)
}

func (t avx2) lower(a *assembler, n *node, arguments [][]*register) []*register {
	in := slices.Concat(arguments...)
	switch n.op {
	case opConstant:
		a.constants[n.bits] = true
		return a.emit(1, nil, fmt.Sprintf("VBROADCASTSS bits%08x<>(SB), Y{0}", n.bits))
	case opParameter:
		return a.emit(1, nil, "VBROADCASTSS "+a.argument(n.parameter)+", Y{0}")
	case opLoadOne:
		return a.emit(1, nil, "VBROADCASTSS "+t.memory(a, n)+", Y{0}")
	case opLoad:
		if n.parameter.goType == "*int16" {
			return a.emit(1, nil, "VPMOVSXWD "+t.memory(a, n)+", Y{0}")
		}
		return a.emit(1, nil, "VMOVUPS "+t.memory(a, n)+", Y{0}")
	case opStore:
		if n.parameter.goType == "*int16" {
			high := a.emit(1, in, "VEXTRACTI128 $1, Y{1}, X{0}")
			packed := a.emit(1, append(in, high...), "VPACKSSDW X{2}, X{1}, X{0}")
			return a.emit(0, packed, "VMOVDQU X{0}, "+t.memory(a, n))
		}
		return a.emit(0, in, "VMOVUPS Y{0}, "+t.memory(a, n))
	case opAdvance:
		a.line("ADDQ %s, %s", a.argument(a.named("stride")), a.held[n.parameter])
		return nil
	case opTap:
		tap, pool := a.held[a.named("taps")], a.held[n.parameter]
		a.line("MOVLQSX 4(%s), AX", tap)
		a.line("ADDQ $12, %s", tap)
		a.line("MOVQ %s, %s", a.argument(a.named("end")), pool)
		a.line("SUBQ AX, %s", pool)
		a.line("CMPQ %s, %s", pool, a.argument(a.named("reach")))
		a.line("JAE skipped")
		a.line("MOVLQSX -12(%s), AX", tap)
		a.line("ADDQ %s, AX", pool)
		a.line("MOVQ %s, %s", a.argument(n.parameter), pool)
		a.line("LEAQ (%s)(AX*4), %[1]s", pool)
		return nil
	case opSkipped:
		return a.emit(0, nil, "skipped:")
	case opAddProduct:
		return a.write(1, instruction{in: in, tied: true, text: numbered("VFMADD231PS Y{3}, Y{2}, Y{0}")})
	case opSubProduct:
		return a.write(1, instruction{in: in, tied: true, text: numbered("VFNMADD231PS Y{3}, Y{2}, Y{0}")})
	case opAndNot:
		return a.emit(1, in, "VANDNPS Y{1}, Y{2}, Y{0}")
	case opSelect:
		return a.emit(1, in, "VBLENDVPS Y{1}, Y{2}, Y{3}, Y{0}")
	case opShiftLeft, opShiftRight, opShiftSigned:
		return a.emit(1, in, fmt.Sprintf("%s $%d, Y{1}, Y{0}", avx2Names[n.op], n.bits))
	case opReverse:
		return a.emit(1, a.emit(1, in, "VPERMILPS $0x1b, Y{1}, Y{0}"), "VPERM2F128 $1, Y{1}, Y{1}, Y{0}")
	}
	if len(in) == 1 {
		return a.emit(1, in, avx2Names[n.op]+" Y{1}, Y{0}")
	}
	return a.emit(1, in, avx2Names[n.op]+" Y{2}, Y{1}, Y{0}")
}
