package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// target is an instruction set.
type target interface {
	machine() machine
	// enter and leave write what comes first and last.
	enter(a *assembler)
	leave(a *assembler)
	// repeat returns the lines that end a round.
	repeat(a *assembler) []string
	// lower writes the instructions for a node, and returns the registers that hold its lanes.
	lower(a *assembler, n *node, in [][]*register) []*register
}

// machine describes a target's registers.
type machine struct {
	vectors, vectorBytes int
	pointers             []string // further pointers stay among the arguments
	stackStart           int      // the first byte of the frame that is free
	move, spill, reload  string   // formats, of a register's number and then another or an offset
}

// assembler collects the instructions of one routine.
type assembler struct {
	*routine
	code      [after + 1][]instruction
	phase     phase
	offsets   map[*parameter]int    // among the arguments
	held      map[*parameter]string // the pointers that have a register
	constants map[uint32]bool       // those that the file needs as data
}

func assemble(t target, routines []*routine) []byte {
	text := []byte(header + "//go:build !purego\n\n#include \"textflag.h\"\n")
	constants := map[uint32]bool{}
	for _, r := range routines {
		a := &assembler{routine: r, offsets: map[*parameter]int{}, held: map[*parameter]string{}, constants: constants}
		size := a.placeParameters(t.machine().pointers)
		a.lowerAll(t)
		lines, frame := allocate(t.machine(), a.code)
		lines[within] = append(lines[within], t.repeat(a)...)
		text = fmt.Appendf(text, "\n// %s\nTEXT ·%s(SB), $%d-%d\n", commented(r.signature()), r.name, frame, size)
		text = fmt.Appendf(text, "\t%s\n\nround:\n\t%s\n\n\t%s\n",
			strings.Join(lines[before], "\n\t"), strings.Join(lines[within], "\n\t"), strings.Join(lines[after], "\n\t"))
	}
	for _, word := range slices.Sorted(maps.Keys(constants)) {
		text = fmt.Appendf(text, "\nDATA bits%08[1]x<>(SB)/4, $0x%08[1]x\nGLOBL bits%08[1]x<>(SB), RODATA|NOPTR, $4\n", word)
	}
	return text
}

// placeParameters returns the size of the arguments.
func (a *assembler) placeParameters(registers []string) (size int) {
	for _, p := range a.parameters {
		bytes := 4
		if p.isPointer() || p.goType == "int" {
			bytes = 8
		}
		a.offsets[p] = (size + bytes - 1) / bytes * bytes
		size = a.offsets[p] + bytes
		if p.isPointer() && len(a.held) < len(registers) {
			a.held[p] = registers[len(a.held)]
		}
	}
	return size
}

// argument is the operand for a parameter where the caller has put it.
func (a *assembler) argument(p *parameter) string {
	return fmt.Sprintf("%s+%d(FP)", p.name, a.offsets[p])
}

func (a *assembler) lowerAll(t target) {
	a.fuse()
	uses, results := a.prune(), map[*node][]*register{}
	var carried []*node
	t.enter(a)
	for _, n := range a.nodes {
		var in [][]*register
		for _, argument := range n.arguments() {
			in = append(in, results[argument])
		}
		a.phase = n.phase
		if n.op != opCarried {
			results[n] = t.lower(a, n, in)
			continue
		}
		results[n], carried = in[0], append(carried, n)
	}
	a.phase = within
	for _, n := range carried {
		steps := stepsInPlace(n, uses)
		for i, r := range results[n] {
			for _, step := range steps {
				a.rename(results[step][i], r)
			}
			if next := results[n.next][i]; steps == nil && next != r {
				a.code[within] = append(a.code[within], instruction{out: []*register{r}, in: []*register{next}, tied: true})
			}
		}
	}
	a.phase = after
	t.leave(a)
}

// stepsInPlace lists what a total becomes in a round, if all of that can happen in its register:
// it is read just once in the round and once after the last, and so is each step on the way.
func stepsInPlace(total *node, uses map[*node]int) (steps []*node) {
	for n := total.next; uses[total] <= 2 && uses[n] == 1 && n.op != opSelect && n.op != opIntAdd; n = n.a {
		steps = append(steps, n)
		if slices.Contains(n.arguments(), total) {
			return steps
		}
		if n.op != opAddProduct {
			break
		}
	}
	return nil
}

func (a *assembler) rename(from, to *register) {
	for _, i := range a.code[within] {
		for _, registers := range [][]*register{i.out, i.in} {
			if at := slices.Index(registers, from); at >= 0 {
				registers[at] = to
			}
		}
	}
}

// line writes an instruction without vector registers.
func (a *assembler) line(format string, operands ...any) {
	a.emit(0, nil, fmt.Sprintf(format, operands...))
}

// emit writes an instruction with some new registers as its results, and returns those.
// In its text, {0}, {1} and so on stand for the numbers of its results, then of its operands.
func (a *assembler) emit(results int, in []*register, text string) []*register {
	return a.write(results, instruction{in: in, text: numbered(text)})
}

func numbered(text string) func([]int) string {
	return func(numbers []int) string {
		line := text
		for i, number := range numbers {
			line = strings.ReplaceAll(line, fmt.Sprintf("{%d}", i), fmt.Sprint(number))
		}
		return line
	}
}

func (a *assembler) write(results int, i instruction) []*register {
	for range results {
		i.out = append(i.out, new(register))
	}
	a.code[a.phase] = append(a.code[a.phase], i)
	return slices.Clone(i.out)
}

// commented continues a comment on as many lines as it needs.
func commented(text string) string { return strings.ReplaceAll(wrapLists(text), "\n", "\n//\t") }
