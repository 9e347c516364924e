package main

import (
	"errors"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// source reads the module's packages, leaving out what is generated. It needs no
// build, which could not succeed before a new kernel's function is written.
type source struct {
	root      string
	positions *token.FileSet
	standard  types.Importer
	packages  map[string]*parsed
	info      types.Info
	functions map[types.Object]*ast.FuncDecl
	problems  []types.Error
}

type parsed struct {
	name  string
	files []*ast.File
	loops []loop
	types *types.Package
}

// loop is a marked loop: for index := nameLanes(arguments); ...
type loop struct {
	*ast.ForStmt
	folder, name string
	index        *ast.Ident
	arguments    []ast.Expr
	function     *ast.FuncDecl
}

func newSource(root string) *source {
	if build.Default.GOROOT == "" { // as in a program built with -trimpath
		goroot, _ := exec.Command("go", "env", "GOROOT").Output()
		build.Default.GOROOT = strings.TrimSpace(string(goroot))
	}
	positions := token.NewFileSet()
	return &source{
		root: root, positions: positions, standard: importer.ForCompiler(positions, "source", nil),
		packages: map[string]*parsed{}, functions: map[types.Object]*ast.FuncDecl{},
		info: types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
			Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		},
	}
}

func (s *source) parse(folder string) (*parsed, error) {
	if p := s.packages[folder]; p != nil {
		return p, nil
	}
	listing, err := build.ImportDir(filepath.Join(s.root, folder), 0)
	if empty := new(build.NoGoError); err != nil && !errors.As(err, &empty) {
		return nil, err
	}
	p := &parsed{name: listing.Name}
	for _, name := range listing.GoFiles {
		if slices.Contains(outputs, name) {
			continue
		}
		file, err := parser.ParseFile(s.positions, filepath.Join(listing.Dir, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		p.files = append(p.files, file)
		p.loops = append(p.loops, markedLoops(folder, file)...)
	}
	s.packages[folder] = p
	return p, nil
}

// markedLoops also replaces each mark by len([]any{arguments}), which the type checker can follow.
func markedLoops(folder string, file *ast.File) (loops []loop) {
	for _, declaration := range file.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok {
			continue
		}
		for n := range ast.Preorder(function) {
			statement, ok := n.(*ast.ForStmt)
			if !ok {
				continue
			}
			start, ok := statement.Init.(*ast.AssignStmt)
			if !ok || start.Tok != token.DEFINE {
				continue
			}
			call, ok := start.Rhs[0].(*ast.CallExpr)
			if !ok {
				continue
			}
			if name, marked := strings.CutSuffix(types.ExprString(call.Fun), "Lanes"); marked {
				loops = append(loops, loop{statement, folder, name, start.Lhs[0].(*ast.Ident), call.Args, function})
				call.Fun = ast.NewIdent("len")
				call.Args = []ast.Expr{&ast.CompositeLit{Type: &ast.ArrayType{Elt: ast.NewIdent("any")}, Elts: call.Args}}
			}
		}
	}
	return loops
}

// Import checks the types of a package. A kernel can only use this module and
// math, so all else stays unknown, and an error counts only where a kernel meets it.
func (s *source) Import(path string) (*types.Package, error) {
	folder, ours := strings.CutPrefix(path, module+"/")
	if path == "math" {
		return s.standard.Import(path)
	} else if !ours {
		return nil, errors.ErrUnsupported
	}
	p, err := s.parse(folder)
	if err != nil {
		return nil, err
	}
	if p.types == nil {
		config := types.Config{Importer: s, Error: func(err error) {
			if problem := (types.Error{}); errors.As(err, &problem) {
				s.problems = append(s.problems, problem)
			}
		}}
		p.types, _ = config.Check(path, s.positions, p.files, &s.info)
		for _, file := range p.files {
			for _, declaration := range file.Decls {
				if function, ok := declaration.(*ast.FuncDecl); ok && function.Body != nil {
					s.functions[s.info.Defs[function.Name]] = function
				}
			}
		}
	}
	return p.types, nil
}
