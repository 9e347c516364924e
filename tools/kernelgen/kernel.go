package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// kernel is a marked loop on its way to a routine.
type kernel struct {
	*source
	loop    loop
	routine *routine
	pkg     *types.Package

	given    []*types.Var          // the arguments of the mark, with a total as a pointer
	limit    string                // the Go expression at which the loop ends
	passed   map[*parameter]string // the Go expression for each of the routine's parameters
	elements map[element]*parameter
	changed  []*change
	totals   []*total
	counter  *node

	variables map[types.Object]*variable
	active    *node // the lanes that run the present statement
	calls     []*call
}

// total is a sum, maximum or minimum, which each lane keeps for itself until the loop ends.
type total struct {
	target string // the Go expression that it is merged into
	lanes  *node
	op     op
}

// refusal says what is outside the subset. It travels by panic up to translate.
type refusal struct{ error }

func (k *kernel) refuse(at ast.Node, format string, arguments ...any) refusal {
	cause := fmt.Sprintf(format, arguments...)
	return refusal{fmt.Errorf("%s: kernel %s: %s (see docs/kernels.md)", k.positions.Position(at.Pos()), k.loop.name, cause)}
}

func translate(s *source, l loop) (k *kernel, err error) {
	defer func() {
		problem := recover()
		if problem != nil {
			refused, ok := problem.(refusal)
			if !ok {
				panic(problem)
			}
			err = refused.error
		}
	}()
	k = &kernel{
		source: s, loop: l, routine: newRoutine(l.name), passed: map[*parameter]string{},
		elements: map[element]*parameter{}, variables: map[types.Object]*variable{},
	}
	k.pkg, err = s.Import(module + "/" + l.folder)
	if err != nil {
		return nil, err
	}
	k.requireTypes(l.ForStmt)
	k.active = k.routine.bits(allBits)
	sums := k.pass("&_totals[0][0]", "*float32", 0)
	for _, argument := range l.arguments {
		k.bind(argument, sums)
	}
	k.readHeader()

	k.counter = k.routine.carry(k.pass("&simd.Counting[0]", "*int32", 0).at(0))
	k.variables[k.info.Defs[l.index]] = &variable{value: k.counter}
	k.block(l.Body.List)
	k.counter.next = intAdd(k.counter, k.routine.bits(width))
	k.finishSlices()
	k.finishTotals(sums)

	if len(k.routine.prune()) == 0 {
		panic(k.refuse(l, "the loop has no effect"))
	}
	k.routine.parameters = slices.DeleteFunc(k.routine.parameters, func(p *parameter) bool {
		return k.passed[p] != "" && !slices.ContainsFunc(k.routine.nodes, func(n *node) bool { return n.parameter == p })
	})
	return k, nil
}

func (k *kernel) requireTypes(code ast.Node) {
	for _, problem := range k.problems {
		if problem.Pos >= code.Pos() && problem.Pos < code.End() {
			panic(k.refuse(&ast.Ident{NamePos: problem.Pos}, "%s", problem.Msg))
		}
	}
}

var punctuation = regexp.MustCompile(`\W`)

// pass adds a parameter. The number in its name keeps it apart from the others, and from registers such as g.
func (k *kernel) pass(expression, goType string, step int) *parameter {
	p := k.routine.parameter(fmt.Sprintf("%s_%d", punctuation.ReplaceAllString(expression, ""), len(k.passed)), goType, step)
	k.passed[p] = expression
	return p
}

// bind gives the loop an argument of its mark: a variable to read, or the address of a total.
func (k *kernel) bind(argument ast.Expr, sums *parameter) {
	pointer, isTotal := argument.(*ast.UnaryExpr)
	isTotal = isTotal && pointer.Op == token.AND
	if isTotal {
		argument = pointer.X
	}
	name, _ := argument.(*ast.Ident)
	object, ok := k.info.Uses[name].(*types.Var)
	if !ok {
		panic(k.refuse(argument, "an argument must be the name of a variable, with & for a total"))
	}
	if !isTotal {
		k.given = append(k.given, object)
		k.variables[object] = &variable{value: k.outer(name.Name, object.Type())}
		return
	}
	k.given = append(k.given, types.NewVar(token.NoPos, k.pkg, name.Name, types.NewPointer(object.Type())))
	totals := spread("(*"+name.Name+")", object.Type(), func(path string, t types.Type) value {
		if kindOf(t) != types.Float32 {
			panic(k.refuse(argument, "a total must be made of float32"))
		}
		lanes := k.routine.carry(sums.at(4 * width * len(k.totals)))
		k.totals = append(k.totals, &total{target: path, lanes: lanes, op: opAdd})
		return lanes
	})
	k.variables[object] = &variable{declared: k.active, value: totals}
	k.variables[object].start = k.variables[object].value
}

// outer is the value of a Go expression that stays the same throughout the loop.
func (k *kernel) outer(expression string, t types.Type) value {
	return spread(expression, t, func(path string, t types.Type) value {
		goType := "int32"
		switch kindOf(t) {
		case types.Float32:
			path, goType = "float32("+path+")", "float32"
		case types.Int, types.Int32, types.Uint32:
			path = "int32(" + path + ")"
		case types.Bool:
			path = "simd.Mask(bool(" + path + "))"
		default:
			return reference{path, t}
		}
		for p, passed := range k.passed {
			if passed == path {
				return k.routine.pure(operation{op: opParameter, parameter: p})
			}
		}
		return k.routine.pure(operation{op: opParameter, parameter: k.pass(path, goType, 0)})
	})
}

func (k *kernel) readHeader() {
	l := k.loop
	condition, compares := l.Cond.(*ast.BinaryExpr)
	step, counts := l.Post.(*ast.IncDecStmt)
	if !compares || condition.Op != token.LSS || types.ExprString(condition.X) != l.index.Name ||
		!counts || step.Tok != token.INC || types.ExprString(step.X) != l.index.Name {
		panic(k.refuse(l, "the loop must have the form: for k := %sLanes(...); k < limit; k++", l.name))
	}
	for n := range ast.Preorder(condition.Y) {
		name, _ := n.(*ast.Ident)
		if v, ok := k.info.Uses[name].(*types.Var); ok && !v.IsField() && k.variable(name).declared != nil {
			panic(k.refuse(name, "the limit cannot be a total"))
		}
	}
	k.limit = types.ExprString(condition.Y)
}

// finishTotals makes sure that the order in which the lanes are merged cannot matter, but for rounding.
func (k *kernel) finishTotals(sums *parameter) {
	for _, v := range k.variables {
		if v.start != nil {
			combine(v.start, v.value, func(start, end *node) *node { start.next = end; return end })
		}
	}
	tainted := map[*node]bool{} // by a total
	for _, n := range k.routine.nodes {
		tainted[n] = n.op == opCarried && n != k.counter || tainted[n.a] || tainted[n.b] || tainted[n.c]
		if n.op == opStore && tainted[n] {
			panic(k.refuse(k.loop, "a total cannot be read before the loop has ended"))
		}
	}
	for i, t := range k.totals {
		var ops []op
		var gathers func(n *node) bool
		gathers = func(n *node) bool {
			switch n.op {
			case opSelect:
				return !tainted[n.a] && gathers(n.b) && gathers(n.c)
			case opSub:
				ops = append(ops, opAdd)
				return !tainted[n.b] && gathers(n.a)
			case opAdd, opMin, opMax:
				ops = append(ops, n.op)
				return !tainted[n.b] && gathers(n.a) || !tainted[n.a] && gathers(n.b)
			}
			return n == t.lanes
		}
		if !gathers(t.lanes.next) || len(slices.Compact(ops)) > 1 {
			panic(k.refuse(k.loop, "%s must be a sum, a maximum or a minimum", strings.NewReplacer("(*", "", ")", "").Replace(t.target)))
		}
		if len(ops) > 0 {
			t.op = ops[0]
		}
		k.routine.access(after, opStore, sums.at(4*width*i), t.lanes)
	}
}
