package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

func (k *kernel) variable(name *ast.Ident) *variable {
	v := k.variables[k.info.ObjectOf(name)]
	if v == nil {
		panic(k.refuse(name, "%s is not among the arguments of %sLanes", name, k.loop.name))
	}
	return v
}

// lanes evaluates a number or a condition.
func (k *kernel) lanes(e ast.Expr) *node {
	n, ok := k.evaluate(e).(*node)
	if !ok {
		panic(k.refuse(e, "%s is a %s, which lanes cannot hold", types.ExprString(e), k.info.TypeOf(e)))
	}
	return n
}

func (k *kernel) constant(e ast.Expr) int {
	n := k.lanes(e)
	if n.op != opConstant {
		panic(k.refuse(e, "%s must be a constant", types.ExprString(e)))
	}
	return int(int32(n.bits))
}

// evaluateAll spreads out a call that has several results.
func (k *kernel) evaluateAll(list []ast.Expr) (values record) {
	for _, e := range list {
		if _, several := k.info.TypeOf(e).(*types.Tuple); several {
			return k.evaluate(e).(record)
		}
		values = append(values, k.evaluate(e))
	}
	return values
}

func (k *kernel) evaluate(e ast.Expr) value {
	if known := k.info.Types[e]; known.Value != nil {
		return k.literal(e, known)
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return k.evaluate(e.X)
	case *ast.Ident:
		return k.variable(e).value
	case *ast.SelectorExpr:
		if path := k.info.Selections[e]; path != nil && path.Kind() == types.FieldVal {
			return k.descend(k.evaluate(e.X), path.Index())
		}
	case *ast.IndexExpr:
		whole := k.follow(k.evaluate(e.X))
		if slice, ok := whole.(reference); ok {
			return k.read(k.element(slice, e.Index))
		} else if i := k.constant(e.Index); i >= 0 && i < len(whole.(record)) {
			return whole.(record)[i]
		}
	case *ast.CompositeLit:
		return k.compose(e)
	case *ast.BinaryExpr:
		return k.operate(e.X, e.Op, e.Y)
	case *ast.UnaryExpr:
		switch kind := kindOf(k.info.TypeOf(e)); {
		case e.Op == token.NOT:
			return not(k.lanes(e.X))
		case e.Op == token.SUB && kind == types.Float32:
			return binary(opXor, k.lanes(e.X), k.routine.bits(signBit))
		case e.Op == token.SUB && isWord(kind):
			return intSub(k.routine.bits(0), k.lanes(e.X))
		}
	case *ast.CallExpr:
		return k.invoke(e)
	}
	panic(k.refuse(e, "%s is outside the subset", types.ExprString(e)))
}

func isWord(kind types.BasicKind) bool {
	return kind == types.Int || kind == types.Int32 || kind == types.Uint32
}

func (k *kernel) literal(e ast.Expr, known types.TypeAndValue) *node {
	switch kind := kindOf(known.Type); {
	case kind == types.Bool && constant.BoolVal(known.Value):
		return k.routine.bits(allBits)
	case kind == types.Bool:
		return k.routine.bits(0)
	case kind == types.Float32 || kind == types.Float64:
		x, _ := constant.Float32Val(known.Value)
		return k.routine.float(x)
	}
	if whole := constant.ToInt(known.Value); whole.Kind() == constant.Int && constant.BitLen(whole) <= 32 {
		x, _ := constant.Int64Val(whole)
		return k.routine.bits(uint32(x))
	}
	panic(k.refuse(e, "lanes cannot hold %s", known.Value))
}

// follow goes through a pointer.
func (k *kernel) follow(v value) value {
	if r, ok := v.(reference); ok {
		if pointer, ok := r.t.Underlying().(*types.Pointer); ok {
			return k.outer(r.path, pointer.Elem())
		}
	}
	return v
}

// descend selects a field, which may lie in embedded ones.
func (k *kernel) descend(v value, path []int) value {
	for _, i := range path {
		v = k.follow(v).(record)[i]
	}
	return v
}

func (k *kernel) compose(e *ast.CompositeLit) value {
	t := k.info.TypeOf(e)
	parts, ok := k.zero(t).(record)
	if !ok {
		panic(k.refuse(e, "only structs and arrays can be built"))
	}
	for i, part := range e.Elts {
		if keyed, ok := part.(*ast.KeyValueExpr); ok {
			structure, ok := t.Underlying().(*types.Struct)
			if !ok {
				panic(k.refuse(e, "an array's elements can have no keys"))
			}
			i, part = slices.Index(slices.Collect(structure.Fields()), k.info.Uses[keyed.Key.(*ast.Ident)].(*types.Var)), keyed.Value
		}
		parts[i] = k.evaluate(part)
	}
	return parts
}

func applying(o op) func(a, b *node) *node { return func(a, b *node) *node { return binary(o, a, b) } }

// The operators. Those that are missing follow from these by swapping or negating.
var (
	floatOperators = map[token.Token]func(a, b *node) *node{
		token.ADD: add, token.SUB: sub, token.MUL: mul, token.QUO: div,
		token.GTR: applying(opGreater), token.GEQ: applying(opAtLeast), token.EQL: applying(opEqual),
	}
	wordOperators = map[token.Token]func(a, b *node) *node{
		token.ADD: intAdd, token.SUB: intSub, token.MUL: applying(opIntMul),
		token.AND: and, token.OR: or, token.XOR: applying(opXor), token.AND_NOT: applying(opAndNot),
		token.GTR: applying(opIntGreater), token.EQL: applying(opIntEqual),
		token.GEQ: func(a, b *node) *node { return not(binary(opIntGreater, b, a)) },
	}
	boolOperators = map[token.Token]func(a, b *node) *node{token.LAND: and, token.LOR: or, token.EQL: applying(opIntEqual)}
)

func (k *kernel) operate(x ast.Expr, operator token.Token, y ast.Expr) *node {
	var operators map[token.Token]func(a, b *node) *node
	kind := kindOf(k.info.TypeOf(x))
	switch {
	case operator == token.NEQ:
		return not(k.operate(x, token.EQL, y))
	case operator == token.LSS:
		return k.operate(y, token.GTR, x)
	case operator == token.LEQ:
		return k.operate(y, token.GEQ, x)
	case isWord(kind) && (operator == token.SHL || operator == token.SHR):
		shift := operation{op: opShiftSigned, a: k.lanes(x), bits: uint32(k.constant(y))}
		if shift.bits < 1 || shift.bits > 31 {
			panic(k.refuse(y, "a shift must be by 1 to 31 bits"))
		}
		if operator == token.SHL {
			shift.op = opShiftLeft
		} else if kind == types.Uint32 {
			shift.op = opShiftRight
		}
		return k.routine.pure(shift)
	case kind == types.Float32:
		operators = floatOperators
	case kind == types.Bool:
		operators = boolOperators
	case isWord(kind) && (kind != types.Uint32 || operator != token.GTR && operator != token.GEQ):
		operators = wordOperators
	}
	if operators[operator] == nil {
		panic(k.refuse(x, "lanes of %s have no %s", k.info.TypeOf(x), operator))
	}
	return operators[operator](k.lanes(x), k.lanes(y))
}

// mathFunctions are those whose float64 result, for a float32, rounds to what the lanes give.
var mathFunctions = map[string]func(*node) *node{
	"math.Sqrt":            func(x *node) *node { return unary(opSqrt, x) },
	"math.Floor":           func(x *node) *node { return unary(opFloor, x) },
	"math.Abs":             func(x *node) *node { return binary(opAndNot, x, x.routine.bits(signBit)) },
	"math.Float32bits":     func(x *node) *node { return x },
	"math.Float32frombits": func(x *node) *node { return x },
}

func (k *kernel) invoke(e *ast.CallExpr) value {
	if k.info.Types[e.Fun].IsType() {
		return k.convert(e)
	}
	var arguments record
	name, _ := e.Fun.(*ast.Ident)
	if selector, ok := e.Fun.(*ast.SelectorExpr); ok {
		name = selector.Sel
		if path := k.info.Selections[selector]; path != nil && path.Kind() == types.MethodVal {
			arguments = record{k.follow(k.descend(k.evaluate(selector.X), path.Index()[:len(path.Index())-1]))}
		}
	}
	switch callee := k.info.Uses[name].(type) {
	case *types.Builtin:
		if extreme, ok := map[string]op{"min": opMin, "max": opMax}[name.Name]; ok && kindOf(k.info.TypeOf(e)) == types.Float32 {
			result := k.lanes(e.Args[0])
			for _, argument := range e.Args[1:] {
				result = binary(extreme, result, k.lanes(argument))
			}
			return result
		} else if slice, ok := k.evaluate(e.Args[0]).(reference); ok && name.Name == "len" {
			return k.outer("len("+slice.path+")", types.Typ[types.Int])
		}
	case *types.Func:
		if f := mathFunctions[callee.FullName()]; f != nil {
			return f(k.lanes(e.Args[0]))
		} else if function := k.functions[callee]; function != nil && !callee.Signature().Variadic() {
			return k.inline(e, function, append(arguments, k.evaluateAll(e.Args)...))
		}
	}
	panic(k.refuse(e, "%s cannot be called here", types.ExprString(e.Fun)))
}

// convert lets a float64 pass, for the math functions. It has no operators.
func (k *kernel) convert(e *ast.CallExpr) value {
	isFloat := func(kind types.BasicKind) bool { return kind == types.Float32 || kind == types.Float64 }
	isSigned := func(kind types.BasicKind) bool {
		return kind == types.Int || kind == types.Int32 || kind == types.Int16
	}
	switch from, to := kindOf(k.info.TypeOf(e.Args[0])), kindOf(k.info.TypeOf(e)); {
	case from == to, isFloat(from) && isFloat(to), (isWord(from) || from == types.Int16) && isWord(to):
		return k.evaluate(e.Args[0])
	case isFloat(from) && isSigned(to):
		return unary(opToInt, k.lanes(e.Args[0]))
	case isSigned(from) && to == types.Float32:
		return unary(opToFloat, k.lanes(e.Args[0]))
	}
	panic(k.refuse(e, "lanes cannot convert %s to %s", k.info.TypeOf(e.Args[0]), k.info.TypeOf(e)))
}
