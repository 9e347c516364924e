package main

import (
	"fmt"
	"go/types"
)

// value is what a Go expression stands for: a *node, a record or a reference.
type value any

// record is a struct, an array, or the results of a call.
type record []value

// reference is a slice, a pointer or anything else that stays outside the lanes.
type reference struct {
	path string // a Go expression over the mark's arguments
	t    types.Type
}

type variable struct {
	value    value
	declared *node // the lanes in which it exists; nil if the loop may only read it
	start    value // of a total
}

func kindOf(t types.Type) types.BasicKind {
	if basic, ok := types.Default(t).Underlying().(*types.Basic); ok {
		return basic.Kind()
	}
	return types.Invalid
}

// spread builds a value of a type from the values of its innermost fields and elements.
func spread(path string, t types.Type, leaf func(path string, t types.Type) value) value {
	var parts record
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, spread(path+"."+field.Name(), field.Type(), leaf))
		}
		return parts
	case *types.Array:
		for i := range t.Len() {
			parts = append(parts, spread(fmt.Sprintf("%s[%d]", path, i), t.Elem(), leaf))
		}
		return parts
	}
	return leaf(path, t)
}

// combine applies f to the matching lanes of two values of one type. It fails where their references differ.
func combine(a, b value, f func(a, b *node) *node) (result value, ok bool) {
	switch a := a.(type) {
	case *node:
		if b, ok := b.(*node); ok {
			return f(a, b), true
		}
	case record:
		parts := make(record, len(a))
		for i := range a {
			parts[i], ok = combine(a[i], b.(record)[i], f)
			if !ok {
				return nil, false
			}
		}
		return parts, true
	}
	return a, a == b
}
