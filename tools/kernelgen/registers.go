package main

import (
	"fmt"
	"math"
	"slices"
)

// register is a vector that is yet to be given one of the machine's registers.
type register struct {
	reads []int // the places of the instructions that read it
	round bool  // it is set before the loop and read in it
}

type instruction struct {
	out, in []*register
	tied    bool // the result overwrites the first operand; without text, that is a move
	text    func(numbers []int) string
}

// allocate returns the lines of each phase, and the size of their stack frame.
// What must last through the loop either keeps a register, or lives on the stack
// and is loaded where it is needed. The split with the shortest loop wins.
func allocate(m machine, code [after + 1][]instruction) (lines [after + 1][]string, frame int) {
	var lasting []*register
	place := 0
	for p, instructions := range code {
		for _, i := range instructions {
			for _, r := range i.in {
				r.reads = append(r.reads, place)
				writes := func(i instruction) bool { return slices.Contains(i.out, r) }
				if phase(p) == within && !r.round && slices.ContainsFunc(code[before], writes) {
					r.round = true
					lasting = append(lasting, r)
				}
			}
			place++
		}
	}
	slices.SortStableFunc(lasting, func(a, b *register) int { return len(b.reads) - len(a.reads) })
	const mostOperands = 4
	for kept := min(len(lasting), m.vectors-mostOperands); kept >= 0; kept-- {
		a := allocation{
			machine: m,
			kept:    lasting[:kept],
			holds:   make([]*register, m.vectors),
			slots:   map[*register]int{},
			saved:   map[*register]bool{},
		}
		a.run(code)
		if lines[within] == nil || len(a.lines[within]) < len(lines[within]) {
			lines, frame = a.lines, len(a.slots)*m.vectorBytes
		}
	}
	if frame > 0 {
		frame += m.stackStart
	}
	return lines, frame
}

// allocation goes through the code once. When it needs room, the vector that
// is read last goes to the stack (Belady's rule).
type allocation struct {
	machine
	kept  []*register
	holds []*register // by the machine's numbers
	slots map[*register]int
	saved map[*register]bool // its slot is up to date
	phase phase
	place int
	lines [after + 1][]string
}

func (a *allocation) run(code [after + 1][]instruction) {
	for a.phase = before; a.phase <= after; a.phase++ {
		for _, i := range code[a.phase] {
			a.assign(i)
			a.place++
		}
		if a.phase != after {
			a.settle()
		}
	}
}

// settle leaves only the kept vectors in registers, so that every round starts alike.
func (a *allocation) settle() {
	for number, r := range a.holds {
		if r != nil && !slices.Contains(a.kept, r) {
			a.evict(number)
		}
	}
}

func (a *allocation) print(format string, operands ...any) {
	a.lines[a.phase] = append(a.lines[a.phase], fmt.Sprintf(format, operands...))
}

// nextRead is the place at which r is read again, without going round the loop.
func (a *allocation) nextRead(r *register) int {
	if i, _ := slices.BinarySearch(r.reads, a.place+1); i < len(r.reads) {
		return r.reads[i]
	}
	return math.MaxInt
}

// expendable reports whether nothing is lost if r's register is overwritten after this instruction.
func (a *allocation) expendable(r *register) bool {
	return a.nextRead(r) == math.MaxInt && (!r.round || a.phase == after || a.saved[r])
}

func (a *allocation) evict(number int) {
	if r := a.holds[number]; !a.saved[r] {
		if _, has := a.slots[r]; !has {
			a.slots[r] = a.stackStart + len(a.slots)*a.vectorBytes
		}
		a.print(a.spill, number, a.slots[r])
		a.saved[r] = true
	}
	a.holds[number] = nil
}

// take finds a register for r, but none of those in use by the present instruction.
func (a *allocation) take(r *register, inUse []*register) int {
	number := slices.Index(a.holds, nil)
	if number < 0 {
		for candidate, held := range a.holds {
			free := !slices.Contains(a.kept, held) && !slices.Contains(inUse, held)
			if free && (number < 0 || a.nextRead(held) > a.nextRead(a.holds[number])) {
				number = candidate
			}
		}
		a.evict(number)
	}
	a.holds[number] = r
	return number
}

func (a *allocation) assign(i instruction) {
	var in, out []int
	for _, r := range i.in {
		if !slices.Contains(a.holds, r) {
			a.print(a.reload, a.take(r, i.in), a.slots[r])
		}
		in = append(in, slices.Index(a.holds, r))
	}
	for at, r := range i.in {
		// A tied result is written before the other operands are read, so it cannot take their place.
		if (at == 0 || !i.tied) && a.expendable(r) {
			a.holds[in[at]] = nil
		}
	}
	for _, r := range i.out {
		number := slices.Index(a.holds, r)
		if number < 0 && i.tied && a.holds[in[0]] == nil {
			number, a.holds[in[0]] = in[0], r
		} else if number < 0 {
			number = a.take(r, slices.Concat(i.in, i.out))
		}
		out, a.saved[r] = append(out, number), false
	}
	if i.tied && out[0] != in[0] {
		a.print(a.move, in[0], out[0])
	}
	if i.text != nil {
		a.print("%s", i.text(append(out, in...)))
	}
	for number, r := range a.holds {
		if r != nil && a.expendable(r) {
			a.holds[number] = nil
		}
	}
}
