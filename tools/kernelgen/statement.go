package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

// call is a function that is being inlined.
type call struct {
	function *ast.FuncDecl
	result   value
}

func (k *kernel) block(statements []ast.Stmt) {
	for _, s := range statements {
		if !k.active.is(0) {
			k.statement(s)
		}
	}
}

func (k *kernel) statement(s ast.Stmt) {
	switch s := s.(type) {
	case nil:
	case *ast.BlockStmt:
		k.block(s.List)
	case *ast.ExprStmt:
		k.evaluate(s.X)
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.ValueSpec); ok && s.Decl.(*ast.GenDecl).Tok == token.VAR {
				k.declareAll(spec.Names, k.evaluateAll(spec.Values))
			}
		}
	case *ast.AssignStmt:
		if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
			k.assign(s.Lhs[0], k.operate(s.Lhs[0], s.Tok-token.ADD_ASSIGN+token.ADD, s.Rhs[0]))
			return
		}
		for i, v := range k.evaluateAll(s.Rhs) {
			k.assign(s.Lhs[i], v)
		}
	case *ast.IncDecStmt:
		one := &ast.BasicLit{ValuePos: s.TokPos, Kind: token.INT, Value: "1"}
		k.info.Types[one] = types.TypeAndValue{Type: k.info.TypeOf(s.X), Value: constant.MakeInt64(1)}
		k.assign(s.X, k.operate(s.X, s.Tok-token.INC+token.ADD, one))
	case *ast.IfStmt:
		k.branch(s)
	case *ast.RangeStmt:
		k.unroll(s)
	case *ast.ReturnStmt:
		k.leave(s)
	case *ast.BranchStmt:
		if s.Tok != token.CONTINUE || s.Label != nil {
			panic(k.refuse(s, "of the jumps, only a plain continue is possible"))
		}
		k.active = k.routine.bits(0)
	default:
		panic(k.refuse(s, "only assignments, var, if, calls, continue and range over a constant or an array are possible"))
	}
}

// branch runs both arms, each for its own lanes.
func (k *kernel) branch(s *ast.IfStmt) {
	k.statement(s.Init)
	entered, condition := k.active, k.lanes(s.Cond)
	yes, no := and(entered, condition), and(entered, not(condition))
	k.active = yes
	k.statement(s.Body)
	afterYes := k.active
	k.active = no
	k.statement(s.Else)
	if afterYes == yes && k.active == no {
		k.active = entered
	} else {
		k.active = or(afterYes, k.active)
	}
}

func (k *kernel) unroll(s *ast.RangeStmt) {
	over := k.evaluate(s.X)
	elements, ok := over.(record)
	if count, isNumber := over.(*node); isNumber && count.op == opConstant {
		elements, ok = make(record, max(0, int32(count.bits))), true
	}
	if !ok {
		panic(k.refuse(s, "an inner loop must range over a constant or an array"))
	}
	for i, element := range elements {
		entered := k.active
		if s.Key != nil {
			k.assign(s.Key, k.routine.bits(uint32(i)))
		}
		if s.Value != nil {
			k.assign(s.Value, element)
		}
		k.statement(s.Body)
		if k.active != entered {
			panic(k.refuse(s, "an inner loop cannot continue or return"))
		}
	}
}

// declareAll declares variables, as zero if there are no values.
func (k *kernel) declareAll(names []*ast.Ident, values record) {
	for i, name := range names {
		object := k.info.Defs[name]
		k.variables[object] = &variable{value: k.zero(object.Type()), declared: k.active}
		if len(values) > 0 {
			k.variables[object].value = values[i]
		}
	}
}

func (k *kernel) zero(t types.Type) value {
	return spread("", t, func(_ string, t types.Type) value {
		if kindOf(t) == types.Invalid {
			return reference{"nil", types.Typ[types.UntypedNil]}
		}
		return k.routine.bits(0)
	})
}

// merge is fresh in the active lanes, and old in the others.
func (k *kernel) merge(at ast.Node, fresh, old value) value {
	merged, ok := combine(fresh, old, func(a, b *node) *node { return choose(k.active, a, b) })
	if !ok {
		panic(k.refuse(at, "a condition can choose between numbers, but not between slices"))
	}
	return merged
}

func (k *kernel) assign(target ast.Expr, v value) {
	switch target := ast.Unparen(target).(type) {
	case *ast.Ident:
		if target.Name == "_" {
			return
		} else if k.info.Defs[target] != nil {
			k.declareAll([]*ast.Ident{target}, record{v})
			return
		}
		known := k.variable(target)
		if known.declared == nil {
			panic(k.refuse(target, "%s cannot change from one element to the next, unless it is a total, passed as &%[1]s", target))
		} else if known.declared != k.active {
			v = k.merge(target, v, known.value)
		}
		known.value = v
	case *ast.SelectorExpr:
		path := k.info.Selections[target]
		if path == nil || path.Indirect() || len(path.Index()) > 1 {
			panic(k.refuse(target, "only a field of a local struct can be set"))
		}
		k.assignPart(target.X, path.Index()[0], v)
	case *ast.IndexExpr:
		if _, isArray := k.info.TypeOf(target.X).Underlying().(*types.Array); isArray {
			k.assignPart(target.X, k.constant(target.Index), v)
			return
		}
		slice, ok := k.evaluate(target.X).(reference)
		if !ok {
			panic(k.refuse(target, "nothing can be set through a pointer"))
		}
		e := k.element(slice, target.Index)
		lanes, ok := v.(*node)
		if !ok {
			panic(k.refuse(target, "an int16 must come from a slice or a conversion"))
		}
		k.write(target, e, lanes)
	default:
		panic(k.refuse(target, "nothing can be set through a pointer"))
	}
}

func (k *kernel) assignPart(whole ast.Expr, i int, v value) {
	parts := slices.Clone(k.evaluate(whole).(record))
	parts[i] = v
	k.assign(whole, parts)
}

// inline runs a function of this module. A method's receiver is its first argument.
func (k *kernel) inline(at ast.Node, function *ast.FuncDecl, arguments record) value {
	if slices.ContainsFunc(k.calls, func(c *call) bool { return c.function == function }) {
		panic(k.refuse(at, "%s calls itself", function.Name))
	}
	k.requireTypes(function)
	for _, field := range slices.Concat(fields(function.Recv), fields(function.Type.Params)) {
		k.declareAll(field.Names, arguments)
		arguments = arguments[max(1, len(field.Names)):]
	}
	for _, field := range fields(function.Type.Results) {
		k.declareAll(field.Names, nil)
	}
	entered, c := k.active, &call{function: function}
	k.calls = append(k.calls, c)
	k.block(function.Body.List)
	k.active, k.calls = entered, k.calls[:len(k.calls)-1]
	if results, _ := c.result.(record); len(results) == 1 {
		return results[0]
	}
	return c.result
}

func fields(list *ast.FieldList) []*ast.Field {
	if list == nil {
		return nil
	}
	return list.List
}

func (k *kernel) leave(s *ast.ReturnStmt) {
	if len(k.calls) == 0 {
		panic(k.refuse(s, "the loop cannot end early"))
	}
	c, results := k.calls[len(k.calls)-1], k.evaluateAll(s.Results)
	if len(results) == 0 {
		for _, field := range fields(c.function.Type.Results) {
			for _, name := range field.Names {
				results = append(results, k.variable(name).value)
			}
		}
	}
	if c.result == nil {
		c.result = results
	} else {
		c.result = k.merge(s, results, c.result)
	}
	k.active = k.routine.bits(0)
}
