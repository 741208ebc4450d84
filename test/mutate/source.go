package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const module = "github.com/rpkilab/rpkilab/"

// searched lists the packages that are searched for checks. The first is the validator itself. Of the others,
// only the functions that it calls count.
var searched = []string{
	"validator",
	"validator/internal/fetch",
	"validator/internal/store",
	"internal/rpki/object",
	"internal/rpki/rrdp",
	"internal/rpki/rsasig",
	"internal/rpki/resources",
	"rov",
}

// localCode names the files and functions that deal with options, disks, sockets and the rsync command, and not
// with what a CA publishes. Whatever is not named here is searched.
var localCode = map[string][]string{
	"validator": {"tal.go", "upkeep.go", "validator.go"},
	"validator/internal/fetch": {
		"connection.go", "kept.go", "sessions.go",
		"dial.go", "mirror.go", "module.go", "proxy.go", "resolve.go", "rsync.go", "checkTunnel",
	},
	"validator/internal/store": {"bound.go", "dir.go", "disk.go", "index.go", "mend.go", "note.go", "save.go", "store.go"},
}

// program is the searched packages, parsed and with their types.
type program struct {
	positions *token.FileSet
	info      *types.Info
	text      map[string][]byte // text maps a file's path to its contents.
	files     map[string]*ast.File
	parents   map[ast.Node]ast.Node
	functions []*function
	byName    map[string]*function // byName is keyed by types.Func.FullName.
}

// function is a declared function or method.
type function struct {
	*ast.FuncDecl
	name   string // name is as in "object.readROA" or "object.CRL.parse".
	local  bool   // local says that localCode names it or its file.
	called bool   // called says that the validator refers to it, directly or not.
}

// listedPackage is what "go list" says of a package.
type listedPackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
}

// goCommand runs the go command in a directory, and returns its output.
func goCommand(directory string, args ...string) ([]byte, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir = directory
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, &complaints)
	}
	return out, nil
}

// load reads packages of the module at root. The first is the validator.
func load(root string, packages []string) (*program, error) {
	out, err := goCommand(root, "list", "-export", "-deps", "-json=ImportPath,Dir,Export,GoFiles", "./"+packages[0])
	if err != nil {
		return nil, err
	}
	listed := map[string]listedPackage{}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var l listedPackage
		if err := decoder.Decode(&l); err != nil {
			return nil, err
		}
		listed[l.ImportPath] = l
	}
	p := &program{
		positions: token.NewFileSet(),
		info: &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{},
			Defs:  map[*ast.Ident]types.Object{},
			Uses:  map[*ast.Ident]types.Object{},
		},
		text:    map[string][]byte{},
		files:   map[string]*ast.File{},
		parents: map[ast.Node]ast.Node{},
		byName:  map[string]*function{},
	}
	imports := importer.ForCompiler(p.positions, "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(listed[path].Export)
	})
	var roots []*function
	for i, name := range packages {
		l, ok := listed[module+name]
		if !ok {
			return nil, fmt.Errorf("the validator does not import %s: correct the list in source.go", name)
		}
		if err := p.add(l, localCode[name], imports); err != nil {
			return nil, err
		}
		if i == 0 {
			roots = p.functions
		}
	}
	for _, f := range roots {
		p.markCalled(f)
	}
	return p, nil
}

func (p *program) add(l listedPackage, local []string, imports types.Importer) error {
	var files []*ast.File
	for _, name := range l.GoFiles {
		path := filepath.Join(l.Dir, name)
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(p.positions, path, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		p.text[path] = text
		p.files[path] = file
		files = append(files, file)
		ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
			if len(stack) > 0 {
				p.parents[n] = stack[len(stack)-1]
			}
			return true
		})
	}
	if _, err := (&types.Config{Importer: imports}).Check(l.ImportPath, p.positions, files, p.info); err != nil {
		return err
	}
	for i, file := range files {
		for _, declaration := range file.Decls {
			if d, ok := declaration.(*ast.FuncDecl); ok && d.Body != nil {
				f := &function{FuncDecl: d, name: functionName(file, d)}
				f.local = slices.Contains(local, l.GoFiles[i]) || slices.Contains(local, d.Name.Name)
				p.functions = append(p.functions, f)
				p.byName[p.info.Defs[d.Name].(*types.Func).FullName()] = f
			}
		}
	}
	return nil
}

func functionName(file *ast.File, d *ast.FuncDecl) string {
	if d.Recv == nil {
		return file.Name.Name + "." + d.Name.Name
	}
	receiver := strings.TrimPrefix(types.ExprString(d.Recv.List[0].Type), "*")
	return file.Name.Name + "." + receiver + "." + d.Name.Name
}

func (p *program) markCalled(f *function) {
	if f == nil || f.called {
		return
	}
	f.called = true
	for n := range ast.Preorder(f.Body) {
		if name, ok := n.(*ast.Ident); ok {
			p.markCalled(p.declaration(p.info.Uses[name]))
		}
	}
}

// declaration returns the function that an object is, or nil if it is no function of the program.
func (p *program) declaration(o types.Object) *function {
	if f, ok := o.(*types.Func); ok {
		return p.byName[f.Origin().FullName()]
	}
	return nil
}

// object returns what a name or a selector stands for, and nil for any other expression.
func (p *program) object(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return p.info.ObjectOf(e)
	case *ast.SelectorExpr:
		return p.info.ObjectOf(e.Sel)
	}
	return nil
}

// enclosing returns the declared function that holds a node, or nil.
func (p *program) enclosing(n ast.Node) *function {
	for ; n != nil; n = p.parents[n] {
		if d, ok := n.(*ast.FuncDecl); ok {
			return p.declaration(p.info.Defs[d.Name])
		}
	}
	return nil
}

// source returns the text between two positions on one line.
func (p *program) source(from, to token.Pos) string {
	start := p.positions.Position(from)
	text := p.text[start.Filename][start.Offset:p.positions.Position(to).Offset]
	return strings.Join(strings.Fields(string(text)), " ")
}

// assignment is one variable that a statement sets.
type assignment struct {
	*ast.AssignStmt
	value  ast.Expr
	result int // result is the variable's place among the results of a call, or -1 if it has a value of its own.
}

// assignments returns the statements of a function that set a variable, in their order.
func (p *program) assignments(f *function, variable types.Object) (found []assignment) {
	for n := range ast.Preorder(f.Body) {
		statement, ok := n.(*ast.AssignStmt)
		if !ok {
			continue
		}
		for i, target := range statement.Lhs {
			switch {
			case p.object(target) != variable:
			case len(statement.Lhs) == len(statement.Rhs):
				found = append(found, assignment{statement, statement.Rhs[i], -1})
			default:
				found = append(found, assignment{statement, statement.Rhs[0], i})
			}
		}
	}
	return found
}

// split returns the operands of a chain of one operator.
func split(e ast.Expr, operator token.Token) []ast.Expr {
	if b, ok := e.(*ast.BinaryExpr); ok && b.Op == operator {
		return append(split(b.X, operator), split(b.Y, operator)...)
	}
	return []ast.Expr{e}
}

// mentions reports whether a name under a node matches.
func mentions(under ast.Node, matches func(*ast.Ident) bool) bool {
	for n := range ast.Preorder(under) {
		if name, ok := n.(*ast.Ident); ok && matches(name) {
			return true
		}
	}
	return false
}
