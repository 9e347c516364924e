package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// routine starts the assembly function nameAVX2. Its callers check bounds and simd.Enabled.
func routine(name, parameters string) {
	asm.Function(name + "AVX2")
	asm.Attributes(attr.NOSPLIT)
	asm.SignatureExpr("func(" + parameters + ")")
	fmt.Fprintf(&vectoredGo, "//go:noescape\nfunc %sAVX2(%s)\n\n", name, parameters)
}

// bareRoutine is a routine that hand-written Go calls, so the portable build needs its name too.
func bareRoutine(name, parameters string, body func()) {
	routine(name, parameters)
	fmt.Fprintf(&portableGo, "func %sAVX2(%s) { panic(\"no AVX2 in this build\") }\n\n", name, parameters)
	body()
	asm.VZEROUPPER()
	asm.RET()
}

// argument loads an integer or pointer parameter.
func argument(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

// scalar broadcasts a float32 parameter.
func scalar(name string) lanes {
	basic, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return broadcast(basic.Addr)
}

// repeat runs body for counter = 0, step, 2 step, ... while below limit, and at least once.
func repeat(label string, limit op.Op, step uint32, body func(counter reg.Register)) {
	counter := asm.GP64()
	asm.XORQ(counter, counter)
	asm.Label(label)
	body(counter)
	asm.ADDQ(op.U32(step), counter)
	asm.CMPQ(counter, limit)
	asm.JL(op.LabelRef(label))
}

// loop is the body of an element-wise kernel, at eight consecutive elements.
type loop struct {
	index  reg.Register
	totals map[string]lanes
}

// at addresses the current elements of a slice. The base is reloaded each
// time, which is cheap and lets a kernel have more slices than registers.
func (l loop) at(name string, elementSize uint8) op.Mem {
	return op.Mem{Base: argument(name), Index: l.index, Scale: elementSize}
}

func (l loop) load(name string) lanes     { return load(l.at(name, 4)) }
func (l loop) store(name string, v lanes) { store(l.at(name, 4), v) }

func (l loop) loadPair(name string) pair { return pair{l.load(name + "Re"), l.load(name + "Im")} }

func (l loop) storePair(name string, v pair) {
	l.store(name+"Re", v.re)
	l.store(name+"Im", v.im)
}

// kernel generates nameLanes(parameters) int, which runs body over as many
// whole groups of eight as the first parameter has, and returns the number of
// elements done: 0 without AVX2. The portable loop carries on from there.
//
// Slices and Spectrums are walked together, a float32 is read with scalar, and
// a *[8]float32 stays in loop.totals for the whole loop.
func kernel(name, parameters string, body func(loop)) {
	inner, arguments, totals := flatten(parameters)
	first := strings.TrimSuffix(strings.TrimPrefix(arguments[0], "&"), "[:n][0]")
	fmt.Fprintf(&vectoredGo, "func %sLanes(%s) int {\nn := len(%s) &^ 7\nif n == 0 || !simd.Enabled {\nreturn 0\n}\n%sAVX2(n, %s)\nreturn n\n}\n\n",
		name, parameters, first, name, strings.Join(arguments, ", "))
	fmt.Fprintf(&portableGo, "func %sLanes(%s) int { return 0 }\n\n", name, parameters)

	routine(name, "n int, "+strings.Join(inner, ", "))
	l := loop{totals: map[string]lanes{}}
	for _, total := range totals {
		l.totals[total] = load(op.Mem{Base: argument(total)})
	}
	repeat("next", argument("n"), 8, func(index reg.Register) {
		l.index = index
		body(l)
	})
	for _, total := range totals {
		store(op.Mem{Base: argument(total)}, l.totals[total])
	}
	asm.VZEROUPPER()
	asm.RET()
}

// flatten turns a Go parameter list into the assembly function's, with the
// bounds-checked expressions that fill it and the names of the running totals.
func flatten(parameters string) (inner, arguments, totals []string) {
	var names []string
	for _, field := range strings.Split(parameters, ",") {
		name, kind, typed := strings.Cut(strings.TrimSpace(field), " ")
		if names = append(names, name); !typed {
			continue
		}
		for _, name := range names {
			switch {
			case strings.HasSuffix(kind, "Spectrum"):
				inner = append(inner, name+"Re *float32", name+"Im *float32")
				arguments = append(arguments, "&"+name+".Re[:n][0]", "&"+name+".Im[:n][0]")
			case strings.HasPrefix(kind, "[]"):
				inner = append(inner, name+" *"+kind[2:])
				arguments = append(arguments, "&"+name+"[:n][0]")
			default:
				inner = append(inner, name+" "+kind)
				arguments = append(arguments, name)
				if kind == "*[8]float32" {
					totals = append(totals, name)
				}
			}
		}
		names = nil
	}
	return inner, arguments, totals
}
