package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
)

// element is slice[stride*k + offset], with a stride of 1 or 2.
type element struct {
	slice          string
	kind           types.BasicKind
	stride, offset int
}

// change is an element that the loop writes.
type change struct {
	element
	at    ast.Node
	lanes *node
}

func (k *kernel) element(slice reference, index ast.Expr) element {
	e, at := element{slice: slice.path, stride: 1}, k.lanes(index)
	if at.op == opIntAdd && at.b.op == opConstant {
		at, e.offset = at.a, int(int32(at.b.bits))
	}
	if at.op == opIntMul && at.a.is(2) {
		at, e.stride = at.b, 2
	}
	if at != k.counter || e.offset < 0 {
		panic(k.refuse(index, "the index of a slice must be %s or 2*%[1]s, or that plus a constant", k.loop.index))
	}
	if t, ok := slice.t.Underlying().(*types.Slice); ok && t.Elem() == t.Elem().Underlying() {
		e.kind = kindOf(t.Elem())
	}
	if sizes[e.kind] == 0 {
		panic(k.refuse(index, "%s is no slice of float32, int32, uint32 or int16", slice.path))
	}
	return e
}

var sizes = map[types.BasicKind]int{types.Float32: 4, types.Int32: 4, types.Uint32: 4, types.Int16: 2}

// vectors returns where the lanes from an element on lie, and the next lanes.
func (k *kernel) vectors(e element) (first, second address) {
	bytes := sizes[e.kind] * width
	if k.elements[e] == nil {
		k.elements[e] = k.pass(fmt.Sprintf("&%s[%d]", e.slice, e.offset), "*"+types.Typ[e.kind].Name(), e.stride*bytes)
	}
	return k.elements[e].at(0), k.elements[e].at(bytes)
}

func (k *kernel) change(e element) *change {
	if i := slices.IndexFunc(k.changed, func(c *change) bool { return c.element == e }); i >= 0 {
		return k.changed[i]
	}
	return nil
}

func (k *kernel) read(e element) *node {
	if e.stride == 1 {
		at, _ := k.vectors(e)
		return k.routine.load(at)
	} else if c := k.change(e); c != nil {
		return c.lanes
	}
	// As the second of a pair, an element makes nothing be read that comes after it.
	second := min(e.offset, 1)
	e.offset -= second
	low, high := k.vectors(e)
	even, odd := unzip(k.routine.load(low), k.routine.load(high))
	return [2]*node{even, odd}[second]
}

// write leaves a stride of 2 to finishSlices, which has both elements of a pair.
func (k *kernel) write(at ast.Node, e element, lanes *node) {
	lanes = choose(k.active, lanes, k.read(e))
	if k.change(e) == nil {
		k.changed = append(k.changed, &change{element: e, at: at})
	}
	k.change(e).lanes = lanes
	if e.stride == 1 {
		to, _ := k.vectors(e)
		k.routine.store(to, lanes)
	}
}

func (k *kernel) finishSlices() {
	for _, c := range k.changed {
		for e := range k.elements {
			if e.slice == c.slice && (e.offset != 0 || e.stride != c.stride) {
				const format = "%s is written, so its index must always be %s, or always 2*%[2]s or 2*%[2]s+1"
				panic(k.refuse(c.at, format, e.slice, k.loop.index))
			}
		}
		even, odd := element{c.slice, c.kind, 2, 0}, element{c.slice, c.kind, 2, 1}
		if c.element == even || c.element == odd && k.change(even) == nil {
			low, high := k.vectors(even)
			a, b := zip(k.read(even), k.read(odd))
			k.routine.store(low, a)
			k.routine.store(high, b)
		}
	}
}
