package main

import (
	bytes "encoding/binary"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/arch/arm64/arm64asm"
)

// neon keeps the lanes in two registers, which are one and the same where all
// lanes are alike. R0 counts the elements down, and R1 and R2 are for passing use.
type neon struct{}

func (neon) machine() machine {
	m := machine{
		vectors: 32, vectorBytes: 16, stackStart: 16,
		move: "VMOV V%d.B16, V%d.B16", spill: "FMOVQ F%d, %d(RSP)", reload: "FMOVQ %[2]d(RSP), F%[1]d",
	}
	for number := 3; number <= 26; number++ {
		if number != 18 { // the platform's
			m.pointers = append(m.pointers, fmt.Sprint("R", number))
		}
	}
	return m
}

// encoding is an instruction with 0 for each register. Go's assembler knows few of them by name.
type encoding struct {
	name string
	word uint32
}

var neonEncodings = map[op]encoding{
	opAdd: {"FADD", 0x4e20d400}, opSub: {"FSUB", 0x4ea0d400}, opMul: {"FMUL", 0x6e20dc00}, opDiv: {"FDIV", 0x6e20fc00},
	opAddProduct: {"FMLA", 0x4e20cc00}, opSubProduct: {"FMLS", 0x4ea0cc00}, opMin: {"FMINNM", 0x4ea0c400}, opMax: {"FMAXNM", 0x4e20c400},
	opSqrt: {"FSQRT", 0x6ea1f800}, opFloor: {"FRINTM", 0x4e219800},
	opGreater: {"FCMGT", 0x6ea0e400}, opAtLeast: {"FCMGE", 0x6e20e400}, opEqual: {"FCMEQ", 0x4e20e400},
	opAnd: {"AND", 0x4e201c00}, opAndNot: {"BIC", 0x4e601c00}, opOr: {"ORR", 0x4ea01c00}, opXor: {"EOR", 0x6e201c00},
	opSelect: {"BSL", 0x6e601c00},
	opIntAdd: {"ADD", 0x4ea08400}, opIntSub: {"SUB", 0x6ea08400}, opIntMul: {"MUL", 0x4ea09c00},
	opIntGreater: {"CMGT", 0x4ea03400}, opIntEqual: {"CMEQ", 0x6ea08c00},
	opShiftLeft: {"SHL", 0x4f205400}, opShiftRight: {"USHR", 0x6f200400}, opShiftSigned: {"SSHR", 0x4f200400},
	opToInt: {"FCVTZS", 0x4ea1b800}, opToFloat: {"SCVTF", 0x4e21d800},
	opZipLow: {"ZIP1", 0x4e803800}, opZipHigh: {"ZIP2", 0x4e807800}, opPairsLow: {"ZIP1", 0x4ec03800}, opPairsHigh: {"ZIP2", 0x4ec07800},
	opEvens: {"UZP1", 0x4e801800}, opOdds: {"UZP2", 0x4e805800},
}

// text fills in the registers, and has a disassembler confirm the name and write the comment.
func (e encoding) text(numbers []int) string {
	if len(numbers) == 4 { // the first operand is the result
		numbers = slices.Delete(numbers, 1, 2)
	}
	for i, number := range numbers {
		e.word |= uint32(number) << [...]int{0, 5, 16}[i]
	}
	decoded, err := arm64asm.Decode(bytes.LittleEndian.AppendUint32(nil, e.word))
	if name := decoded.Op.String(); err != nil || name != e.name && (name != "MOV" || e.name != "ORR") {
		panic(fmt.Sprintf("%#08x is %v, and not %s", e.word, decoded, e.name))
	}
	return fmt.Sprintf("WORD $0x%08x // %s", e.word, strings.ToLower(decoded.String()))
}

func (neon) enter(a *assembler) {
	a.line("MOVD %s, R0", a.argument(a.parameters[0]))
	for _, p := range a.parameters {
		if a.held[p] != "" {
			a.line("MOVD %s, %s", a.argument(p), a.held[p])
		}
	}
}

func (neon) repeat(a *assembler) []string {
	return []string{fmt.Sprintf("SUBS $%d, R0", a.perRound), "BGT round"}
}

func (neon) leave(a *assembler) { a.line("RET") }

// transfer writes a load or a store, whose text has a place for a suffix and one for the address.
// In the loop, each moves its pointer on to where it is needed next, at no cost.
func (neon) transfer(a *assembler, n *node, results int, in []*register, text string) []*register {
	base := a.held[n.parameter]
	if base == "" {
		base = "R1"
		a.line("MOVD %s, R1", a.argument(n.parameter))
	}
	if n.phase != within || n.parameter.step == 0 {
		return a.emit(results, in, fmt.Sprintf(text, "", fmt.Sprintf("%d(%s)", n.offset, base)))
	}
	accesses := slices.DeleteFunc(slices.Clone(a.nodes), func(m *node) bool { return m.parameter != n.parameter })
	if accesses[0].offset != 0 {
		panic(a.name + ": a round's first access to " + n.parameter.name + " must be at offset 0")
	}
	next, suffix := n.parameter.step, ".P"
	if i := slices.Index(accesses, n) + 1; i < len(accesses) {
		next = accesses[i].offset
	}
	if next == n.offset {
		suffix = ""
	}
	out := a.emit(results, in, fmt.Sprintf(text, suffix, fmt.Sprintf("%d(%s)", next-n.offset, base)))
	if a.held[n.parameter] == "" {
		a.line("MOVD R1, %s", a.argument(n.parameter))
	}
	return out
}

func (t neon) lower(a *assembler, n *node, arguments [][]*register) []*register {
	alike := func(r []*register) []*register { return []*register{r[0], r[0]} }
	switch n.op {
	case opConstant:
		a.line("MOVD $0x%08x, R1", n.bits)
		return alike(a.emit(1, nil, "VDUP R1, V{0}.S4"))
	case opParameter:
		a.line("MOVWU %s, R1", a.argument(n.parameter))
		return alike(a.emit(1, nil, "VDUP R1, V{0}.S4"))
	case opLoadOne:
		return alike(a.emit(1, t.transfer(a, n, 1, nil, "FMOVS%s %s, F{0}"), "VDUP V{1}.S[0], V{0}.S4"))
	case opLoad:
		if n.parameter.goType == "*int16" {
			packed := t.transfer(a, n, 1, nil, "FMOVQ%s %s, F{0}")
			low := a.write(1, instruction{in: packed, text: encoding{"SXTL", 0x0f10a400}.text})
			return append(low, a.write(1, instruction{in: packed, text: encoding{"SXTL2", 0x4f10a400}.text})...)
		}
		return t.transfer(a, n, 2, nil, "FLDPQ%s %s, (F{0}, F{1})")
	case opStore:
		if n.parameter.goType == "*int16" {
			return t.transfer(a, n, 0, a.emit(1, arguments[0], "VUZP1 V{2}.H8, V{1}.H8, V{0}.H8"), "FMOVQ%s F{0}, %s")
		}
		return t.transfer(a, n, 0, arguments[0], "FSTPQ%s (F{0}, F{1}), %s")
	case opAdvance:
		a.line("MOVD %s, R1", a.argument(a.named("stride")))
		a.line("ADD R1, %s", a.held[n.parameter])
		return nil
	case opTap:
		pool := a.held[n.parameter]
		a.line("LDPSW.P 12(%s), (R1, R2)", a.held[a.named("taps")])
		a.line("MOVD %s, %s", a.argument(a.named("end")), pool)
		a.line("SUB R2, %s, R2", pool)
		a.line("MOVD %s, %s", a.argument(a.named("reach")), pool)
		a.line("CMP %s, R2", pool)
		a.line("BHS skipped")
		a.line("ADD R2, R1")
		a.line("MOVD %s, %s", a.argument(n.parameter), pool)
		a.line("ADD R1<<2, %s", pool)
		return nil
	case opSkipped:
		return a.emit(0, nil, "skipped:")
	case opLowHalves:
		return []*register{arguments[0][0], arguments[1][0]}
	case opHighHalves:
		return []*register{arguments[0][1], arguments[1][1]}
	case opReverse:
		reverse := func(r []*register) []*register {
			return a.emit(1, a.emit(1, r, "VREV64 V{1}.S4, V{0}.S4"), "VEXT $8, V{1}.B16, V{1}.B16, V{0}.B16")
		}
		return append(reverse(arguments[0][1:]), reverse(arguments[0][:1])...)
	}
	e := neonEncodings[n.op]
	switch n.op {
	case opShiftLeft:
		e.word |= n.bits << 16
	case opShiftRight, opShiftSigned:
		e.word |= (32 - n.bits) << 16
	}
	var halves [2][]*register
	for _, argument := range arguments {
		halves[0], halves[1] = append(halves[0], argument[0]), append(halves[1], argument[1])
	}
	low := a.write(1, instruction{in: halves[0], tied: len(arguments) == 3, text: e.text})
	if slices.Equal(halves[0], halves[1]) {
		return alike(low)
	}
	return append(low, a.write(1, instruction{in: halves[1], tied: len(arguments) == 3, text: e.text})...)
}
