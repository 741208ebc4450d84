package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// reason is why a site is not a check.
type reason string

const (
	passesOnError   reason = "pass on an error"
	passesOnFailure reason = "pass on a failure that is found or reported elsewhere"
	localFailure    reason = "are about options, disks, sockets or the rsync command"
	localLimit      reason = "enforce a local resource limit"
	notCalled       reason = "are in functions that the validator does not call"
)

var reasons = []reason{passesOnError, passesOnFailure, localFailure, localLimit, notCalled}

// limitName matches the names by which a site is known to enforce a limit.
var limitName = regexp.MustCompile(`^(limit|budget|max[A-Z].*|errTooLarge)$`)

// ioPackage matches the packages whose errors say nothing about the content of a file.
var ioPackage = regexp.MustCompile(`^(bufio|context|errors|fmt|io|io/fs|net|net/http|os|os/exec|.*/gzip)$`)

// classify returns why a site that rejects through a statement is not a check, or nothing if it is one.
func (p *program) classify(s *site, statement ast.Stmt) reason {
	every := func(is func(ast.Expr) bool) bool {
		return len(s.parts) > 0 && !slices.ContainsFunc(s.parts, func(e ast.Expr) bool { return !is(e) })
	}
	isLimit := func(name *ast.Ident) bool { return limitName.MatchString(name.Name) }
	_, returns := statement.(*ast.ReturnStmt)
	switch {
	case !s.function.called:
		return notCalled
	case s.function.local:
		return localFailure
	case every(p.testsError):
		return p.classifyError(s.parts[0])
	case p.holdsError(statement) && !p.makesError(statement):
		return passesOnError
	case every(func(e ast.Expr) bool { return mentions(e, isLimit) }):
		return localLimit
	case p.makesError(statement) && mentions(statement, isLimit):
		return localLimit
	case returns && !p.holdsError(statement) && (every(p.isRead) || p.delegates(s)):
		return passesOnFailure
	case len(s.parts) == 1 && p.justComputed(s):
		return passesOnFailure
	}
	return ""
}

// classifyError tells by its origin whether a test of an error is a check. It is one if the error comes from
// another module's parser, where no check of ours stands behind it.
func (p *program) classifyError(test ast.Expr) reason {
	comparison, ok := test.(*ast.BinaryExpr)
	if !ok {
		return passesOnError
	}
	var origin types.Object
	for _, a := range p.assignments(p.enclosing(test), p.object(comparison.X)) {
		if call, ok := a.value.(*ast.CallExpr); ok && a.Pos() < test.Pos() {
			origin = p.object(call.Fun)
		}
	}
	switch {
	case origin == nil || origin.Pkg() == nil || strings.HasPrefix(origin.Pkg().Path(), module):
		return passesOnError
	case origin.Pkg().Path() == "cmp": // cmp.Or picks the first of several errors.
		return passesOnError
	case ioPackage.MatchString(origin.Pkg().Path()):
		return localFailure
	}
	return ""
}

func isError(t types.Type) bool {
	return t != nil && types.Identical(t, types.Universe.Lookup("error").Type())
}

// testsError reports whether an expression is like "err != nil" or "errors.Is(err, target)".
func (p *program) testsError(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return isError(p.info.TypeOf(e.X))
	case *ast.CallExpr:
		return len(e.Args) > 0 && isError(p.info.TypeOf(e.Args[0]))
	}
	return false
}

// values returns what a statement returns or assigns.
func values(statement ast.Node) []ast.Expr {
	switch s := statement.(type) {
	case *ast.ReturnStmt:
		return s.Results
	case *ast.AssignStmt:
		return s.Rhs
	}
	return nil
}

// holdsError reports whether a statement makes an error, or returns one that it was given.
func (p *program) holdsError(statement ast.Node) bool {
	_, returns := statement.(*ast.ReturnStmt)
	return p.makesError(statement) || returns && slices.ContainsFunc(values(statement), func(e ast.Expr) bool {
		return isError(p.info.TypeOf(e)) && p.usesError(e)
	})
}

// usesError reports whether an expression mentions a variable that holds an error.
func (p *program) usesError(e ast.Expr) bool {
	return mentions(e, func(name *ast.Ident) bool {
		variable, ok := p.info.Uses[name].(*types.Var)
		return ok && isError(variable.Type())
	})
}

// makesError reports whether a statement has a new error, and not one that wraps another.
func (p *program) makesError(statement ast.Node) bool {
	return slices.ContainsFunc(values(statement), p.isNewError)
}

func (p *program) isNewError(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Ident: // It is a sentinel if it belongs to the package, or is set once, to a new error.
		variable, ok := p.info.Uses[e].(*types.Var)
		if !ok || !isError(variable.Type()) {
			return false
		}
		set := p.assignments(p.enclosing(e), variable)
		return variable.Kind() == types.PackageVar || len(set) == 1 && p.isNewError(set[0].value)
	case *ast.CallExpr:
		if p.isConstructor(e.Fun) {
			return !p.usesError(e)
		}
		return !isError(p.info.TypeOf(e)) && slices.ContainsFunc(e.Args, func(argument ast.Expr) bool {
			call, ok := argument.(*ast.CallExpr)
			return ok && p.isNewError(call)
		})
	}
	return false
}

// isConstructor reports whether a function does nothing but make an error.
func (p *program) isConstructor(callee ast.Expr) bool {
	var body *ast.BlockStmt
	switch o := p.object(callee).(type) {
	case *types.Func:
		if o.FullName() == "errors.New" || o.FullName() == "fmt.Errorf" {
			return true
		}
		if f := p.declaration(o); f != nil {
			body = f.Body
		}
	case *types.Var:
		for _, a := range p.assignments(p.enclosing(callee), o) {
			if literal, ok := a.value.(*ast.FuncLit); ok {
				body = literal.Body
			}
		}
	}
	if body == nil || len(body.List) != 1 || len(values(body.List[0])) != 1 {
		return false
	}
	call, ok := values(body.List[0])[0].(*ast.CallExpr)
	return ok && p.isConstructor(call.Fun)
}

// unnegated returns an expression without its leading "!".
func unnegated(e ast.Expr) ast.Expr {
	if not, ok := e.(*ast.UnaryExpr); ok && not.Op == token.NOT {
		return not.X
	}
	return e
}

// isRead reports whether an expression is a call that reads into a pointer. In a boolean function, returning
// its failure is what "if err != nil" is elsewhere.
func (p *program) isRead(e ast.Expr) bool {
	call, ok := unnegated(e).(*ast.CallExpr)
	return ok && slices.ContainsFunc(call.Args, func(argument ast.Expr) bool {
		_, isPointer := p.info.TypeOf(argument).(*types.Pointer)
		return isPointer
	})
}

// delegates reports whether a site only hands on the verdict of a callback or of a variable that was computed.
func (p *program) delegates(s *site) bool {
	if len(s.parts) != 1 {
		return false
	}
	switch e := unnegated(s.parts[0]).(type) {
	case *ast.CallExpr:
		_, isCallback := p.object(e.Fun).(*types.Var)
		return isCallback
	case *ast.Ident:
		_, isVariable := p.object(e).(*types.Var)
		return isVariable && e == s.parts[0]
	}
	return false
}

// justComputed reports whether a site is the "if !good" that directly follows "good = condition". The
// condition is then the check.
func (p *program) justComputed(s *site) bool {
	branch, ok := p.parents[s.node].(*ast.IfStmt)
	variable := p.object(unnegated(s.parts[0]))
	if !ok || variable == nil {
		return false
	}
	return slices.ContainsFunc(p.assignments(s.function, variable), func(a assignment) bool {
		return a.result < 0 && p.positions.Position(a.End()).Line+1 == p.positions.Position(branch.Pos()).Line
	})
}
