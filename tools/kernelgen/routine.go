package main

import (
	"slices"
	"strings"
)

// routine is an assembly function: one loop, which runs at least once, and what
// comes before and after it. Its first parameter is the count of elements.
type routine struct {
	name       string
	perRound   int // elements
	parameters []*parameter
	nodes      []*node // in the order of the program
	known      map[operation]*node
	memory     map[address]*node // what has been read or written since the last store
}

// parameter is a number or a pointer.
type parameter struct {
	name, goType string
	step         int // the bytes by which a pointer moves in each round
}

func (p *parameter) isPointer() bool { return strings.HasPrefix(p.goType, "*") }

// address is a number of bytes on from a pointer.
type address struct {
	pointer *parameter
	offset  int
}

func (p *parameter) at(offset int) address { return address{p, offset} }

func newRoutine(name string) *routine {
	r := &routine{name: name + "Vector", perRound: width, known: map[operation]*node{}, memory: map[address]*node{}}
	r.parameter("count", "int", 0)
	return r
}

func (r *routine) parameter(name, goType string, step int) *parameter {
	r.parameters = append(r.parameters, &parameter{name, goType, step})
	return r.parameters[len(r.parameters)-1]
}

func (r *routine) named(name string) *parameter {
	return r.parameters[slices.IndexFunc(r.parameters, func(p *parameter) bool { return p.name == name })]
}

func (r *routine) floats(name string, step int) *parameter {
	return r.parameter(name, "*float32", step)
}

func (r *routine) scalar(name string) *node {
	return r.pure(operation{op: opParameter, parameter: r.parameter(name, "float32", 0)})
}

func (r *routine) place(p phase, o operation) *node {
	r.nodes = append(r.nodes, &node{operation: o, routine: r, phase: p})
	return r.nodes[len(r.nodes)-1]
}

// pure computes each value once, and before the loop if it can.
func (r *routine) pure(o operation) *node {
	if r.known[o] == nil {
		p := before
		for _, argument := range o.arguments() {
			p = max(p, argument.phase)
		}
		r.known[o] = r.place(p, o)
	}
	return r.known[o]
}

// access places an operation on memory; v is what it stores.
func (r *routine) access(p phase, o op, at address, v *node) *node {
	return r.place(p, operation{op: o, a: v, parameter: at.pointer, offset: at.offset})
}

func (r *routine) load(at address) *node {
	if r.memory[at] == nil {
		r.memory[at] = r.access(within, opLoad, at, nil)
	}
	return r.memory[at]
}

// store keeps its place among the loads, as two slices may be the same.
func (r *routine) store(at address, v *node) {
	r.access(within, opStore, at, v)
	r.memory = map[address]*node{at: v}
}

// carry returns lanes that start as those at an address, and become their field next after each round.
func (r *routine) carry(from address) *node {
	return r.place(within, operation{op: opCarried, a: r.access(before, opLoad, from, nil)})
}

// accumulate keeps the lanes at an address in a register until the loop ends. What it returns adds a product to them in each round.
func (r *routine) accumulate(at address) func(a, b *node) {
	sum := r.carry(at)
	sum.next = sum
	r.access(after, opStore, at, sum)
	return func(a, b *node) { sum.next = add(sum.next, mul(a, b)) }
}

// prune drops the nodes that no store depends on, and counts the uses of the others.
func (r *routine) prune() map[*node]int {
	uses := map[*node]int{}
	var use func(*node)
	use = func(n *node) {
		uses[n]++
		if uses[n] > 1 {
			return
		}
		for _, argument := range n.arguments() {
			use(argument)
		}
		if n.next != nil {
			use(n.next)
		}
	}
	for _, n := range r.nodes {
		if n.op == opStore || n.op == opAdvance || n.op == opTap || n.op == opSkipped {
			use(n)
		}
	}
	r.nodes = slices.DeleteFunc(r.nodes, func(n *node) bool { return uses[n] == 0 })
	return uses
}

// fuse merges each product into the sum or difference that is its only use.
func (r *routine) fuse() {
	uses := r.prune()
	for _, n := range r.nodes {
		fusible := func(m *node) bool { return m.op == opMul && uses[m] == 1 && m.phase == n.phase }
		if n.op == opAdd && !fusible(n.b) && fusible(n.a) {
			n.a, n.b = n.b, n.a
		}
		if fused, ok := map[op]op{opAdd: opAddProduct, opSub: opSubProduct}[n.op]; ok && fusible(n.b) {
			n.operation = operation{op: fused, a: n.a, b: n.b.a, c: n.b.b}
		}
	}
}
