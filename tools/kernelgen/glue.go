package main

import (
	"fmt"
	"go/format"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
)

// glue is the Go code of one package: for builds with kernels, for those without, and for its tests.
type glue struct {
	name                      string
	vectored, portable, tests strings.Builder
	imports                   map[string]bool // those that the code may need
}

func newGlue(name string, handWritten []*routine) *glue {
	imports := map[string]bool{"testing": true, module + "/internal/simd": true, module + "/internal/testkit/simdtest": true}
	g := &glue{name: name, imports: imports}
	for _, r := range handWritten {
		fmt.Fprintf(&g.vectored, "//go:noescape\n%s\n\n", r.signature())
		fmt.Fprintf(&g.portable, "%s {\npanic(\"no vector kernels in this build\")\n}\n\n", r.signature())
	}
	return g
}

func (r *routine) signature() string {
	var list []string
	for _, p := range r.parameters {
		list = append(list, p.name+" "+p.goType)
	}
	return fmt.Sprintf("func %s(%s)", r.name, strings.Join(list, ", "))
}

// add writes nameLanes, which does as many whole vectors as it can, and returns
// the number of elements in them. The Go loop carries on from there.
func (g *glue) add(k *kernel) {
	qualifier := func(p *types.Package) string {
		if p == k.pkg {
			return ""
		}
		g.imports[p.Path()] = true
		return p.Name()
	}
	var given []string
	for _, v := range k.given {
		given = append(given, v.Name()+" "+types.TypeString(v.Type(), qualifier))
	}
	signature := fmt.Sprintf("func %sLanes(%s) int", k.loop.name, strings.Join(given, ", "))
	fmt.Fprintf(&g.portable, "%s { return 0 }\n\n", signature)

	w := &g.vectored
	fmt.Fprintf(w, "%s {\n_n := (%s) &^ %d\nif _n <= 0 || !simd.Enabled {\nreturn 0\n}\n", signature, k.limit, width-1)
	arguments, stride, reach := []string{"_n"}, 1, 0
	for _, p := range k.routine.parameters[1:] {
		arguments = append(arguments, k.passed[p])
		for e, pointer := range k.elements {
			if pointer == p {
				fmt.Fprintf(w, "_ = %s[%s]\n", e.slice, strings.TrimPrefix(fmt.Sprintf("%d*_n%+d", e.stride, e.offset-1), "1*"))
				stride, reach = max(stride, e.stride), max(reach, e.offset)
			}
		}
	}
	if len(k.totals) > 0 {
		fmt.Fprintf(w, "var _totals [%d]simd.Lanes\n", len(k.totals))
	}
	for i, t := range k.totals {
		if t.op != opAdd {
			fmt.Fprintf(w, "_totals[%d].Fill(%s)\n", i, t.target)
		}
	}
	fmt.Fprintf(w, "%s(%s)\n", k.routine.name, strings.Join(arguments, ", "))
	reductions := map[op]string{opAdd: "%s += _totals[%d].Sum()\n", opMin: "%s = _totals[%d].Min()\n", opMax: "%s = _totals[%d].Max()\n"}
	for i, t := range k.totals {
		fmt.Fprintf(w, reductions[t.op], t.target, i)
	}
	fmt.Fprintf(w, "return _n\n}\n\n//go:noescape\n%s\n\n", k.routine.signature())
	g.addTest(k, stride, reach)
}

// addTest compares the function that holds the loop with itself, with and without kernels.
func (g *glue) addTest(k *kernel, stride, reach int) {
	function, inputs := k.loop.function.Name.Name, ""
	if receivers := fields(k.loop.function.Recv); receivers != nil {
		function = fmt.Sprintf("(%s).%s", types.ExprString(receivers[0].Type), function)
	}
	if doc := k.loop.function.Doc; doc != nil {
		for _, comment := range doc.List {
			if bounds, ok := strings.CutPrefix(comment.Text, "//kernel:inputs "); ok {
				inputs = ", simdtest.Range{" + strings.Join(strings.Fields(bounds), ", ") + "}"
			}
		}
	}
	const test = "t.Run(%q, func(t *testing.T) { simdtest.Kernel(t, %s, %d, %d%s) })\n"
	fmt.Fprintf(&g.tests, test, k.loop.name, function, stride, reach, inputs)
}

func (g *glue) files() (map[string][]byte, error) {
	const vectored = "(amd64 || arm64) && !purego"
	bodies := map[string][2]string{
		"lanes_generated.go":       {vectored, g.vectored.String()},
		"lanes_generated_other.go": {"!(amd64 || arm64) || purego", g.portable.String()},
	}
	if g.tests.Len() > 0 {
		test := "func TestEachKernelMatchesItsLoop(t *testing.T) {\n" + g.tests.String() + "}\n"
		bodies["lanes_generated_test.go"] = [2]string{vectored, test}
	}
	files := map[string][]byte{}
	for name, body := range bodies {
		var imports string
		for _, imported := range slices.Sorted(maps.Keys(g.imports)) {
			if strings.Contains(body[1], path.Base(imported)+".") {
				imports += fmt.Sprintf("%q\n", imported)
			}
		}
		if imports != "" {
			imports = "import (\n" + imports + ")\n"
		}
		code := fmt.Appendf(nil, "%s//go:build %s\n\npackage %s\n\n%s\n%s", header, body[0], g.name, imports, wrapLists(body[1]))
		formatted, err := format.Source(code)
		if err != nil {
			return nil, fmt.Errorf("%s of package %s: %w", name, g.name, err)
		}
		files[name] = formatted
	}
	return files, nil
}

// wrapLists breaks long lines of code after a comma, where Go allows it.
func wrapLists(code string) string {
	const longest = 128 // columns; gofmt indents by up to three tabs of 4, and the project's limit is 140
	var wrapped strings.Builder
	for line := range strings.Lines(code) {
		for len(line) > longest {
			comma := strings.LastIndex(line[:longest], ", ")
			if comma < 0 {
				break
			}
			wrapped.WriteString(line[:comma] + ",\n")
			line = line[comma+len(", "):]
		}
		wrapped.WriteString(line)
	}
	return wrapped.String()
}
