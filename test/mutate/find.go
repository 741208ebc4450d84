package main

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// site is a place in the source where something is rejected.
type site struct {
	function *function
	// node is the condition, or else the clause that rejects whatever reaches it.
	node ast.Node
	// parts are the operands of the condition. Each rejects on its own, by having the value rejecting.
	parts     []ast.Expr
	rejecting bool
	// leftOut says why the site is not a check. It is empty for a check.
	leftOut reason
}

// finder collects sites. It starts from the statements that make or pass on an error, and follows their
// conditions into the boolean functions and variables that decide them.
type finder struct {
	*program
	sites    map[ast.Node]*site
	followed map[ast.Node]bool
}

// findSites returns every site of the program, in the order of the source.
func findSites(p *program) []*site {
	f := &finder{p, map[ast.Node]*site{}, map[ast.Node]bool{}}
	for _, function := range p.functions {
		for n := range ast.Preorder(function.Body) {
			switch n.(type) {
			case *ast.ReturnStmt, *ast.AssignStmt:
				if f.holdsError(n) || f.givesUp(n) {
					f.rejection(n.(ast.Stmt))
				}
			}
		}
	}
	return slices.SortedFunc(maps.Values(f.sites), func(a, b *site) int {
		return cmp.Or(cmp.Compare(a.node.Pos(), b.node.Pos()), cmp.Compare(a.node.End(), b.node.End()))
	})
}

// givesUp reports whether a statement is the "return nil" of a function with no error, after "if !ok".
func (f *finder) givesUp(n ast.Node) bool {
	statement, ok := n.(*ast.ReturnStmt)
	if !ok || len(statement.Results) != 1 || !f.info.Types[statement.Results[0]].IsNil() {
		return false
	}
	branch, ok := f.parents[f.parents[n]].(*ast.IfStmt)
	results := f.enclosing(n).Type.Results
	if !ok || results == nil || isError(f.info.TypeOf(results.List[0].Type)) {
		return false
	}
	return f.source(branch.Cond.Pos(), split(branch.Cond, token.LOR)[0].End()) == "!ok"
}

// rejection adds the site that leads to a statement which rejects.
func (f *finder) rejection(statement ast.Stmt) {
	switch parent := f.parents[statement].(type) {
	case *ast.CaseClause:
		f.clause(parent, statement)
	case *ast.BlockStmt:
		branch, inBranch := f.parents[parent].(*ast.IfStmt)
		_, returns := statement.(*ast.ReturnStmt)
		switch {
		case inBranch && branch.Body == parent:
			f.condition(branch.Cond, true, statement)
		case inBranch:
			f.condition(branch.Cond, false, statement)
		case returns && (f.makesError(statement) || !f.holdsError(statement)):
			f.lastResort(parent.List[:len(parent.List)-1], statement)
		}
	}
}

func (f *finder) clause(clause *ast.CaseClause, statement ast.Stmt) {
	choice, ok := f.parents[f.parents[clause]].(*ast.SwitchStmt)
	onConditions := ok && choice.Tag == nil
	if onConditions && clause.List != nil {
		for _, condition := range clause.List {
			f.condition(condition, true, statement)
		}
		return
	}
	s := f.add(&site{node: clause, rejecting: true}, statement)
	if onConditions && s.leftOut == "" {
		for _, other := range choice.Body.List {
			for _, accepting := range other.(*ast.CaseClause).List {
				f.follow(accepting, false)
			}
		}
	}
}

// lastResort handles a rejection that ends a function. The conditions that return before it are the checks.
func (f *finder) lastResort(before []ast.Stmt, statement ast.Stmt) {
	if len(before) == 0 {
		return
	}
	switch last := before[len(before)-1].(type) {
	case *ast.IfStmt:
		f.condition(last.Cond, false, statement)
		f.lastResort(last.Body.List, statement)
	case *ast.RangeStmt: // A search has found nothing.
		if results := statement.(*ast.ReturnStmt).Results; len(results) == 1 && !f.holdsError(statement) {
			if value, ok := f.constant(results[0]); ok {
				f.condition(results[0], value, statement)
			}
		}
	}
}

// condition adds the site of an expression that rejects, through a statement, when it has a value.
func (f *finder) condition(e ast.Expr, rejecting bool, statement ast.Stmt) {
	s := f.add(&site{node: e, parts: split(e, joiner(rejecting)), rejecting: rejecting}, statement)
	if s.leftOut == "" || s.leftOut == passesOnFailure {
		f.follow(e, rejecting)
	}
}

// joiner returns the operator that joins parts of which each can reject.
func joiner(rejecting bool) token.Token {
	if rejecting {
		return token.LOR
	}
	return token.LAND
}

func (f *finder) add(s *site, statement ast.Stmt) *site {
	s.function = f.enclosing(s.node)
	s.leftOut = f.classify(s, statement)
	if known := f.sites[s.node]; known == nil || known.leftOut != "" {
		f.sites[s.node] = s
	}
	return s
}

func (f *finder) constant(e ast.Expr) (value, ok bool) {
	v := f.info.Types[e].Value
	if v == nil || v.Kind() != constant.Bool {
		return false, false
	}
	return constant.BoolVal(v), true
}

// follow looks for the sites behind an expression that rejects when it has a value.
func (f *finder) follow(e ast.Expr, rejecting bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		f.follow(e.X, !rejecting)
	case *ast.BinaryExpr:
		if e.Op != token.LAND && e.Op != token.LOR {
			return
		}
		for _, operand := range []ast.Expr{e.X, e.Y} {
			// A variable that cannot reject on its own only names a piece of this condition.
			if _, isVariable := unnegated(operand).(*ast.Ident); !isVariable || e.Op == joiner(rejecting) {
				f.follow(operand, rejecting)
			}
		}
	case *ast.CallExpr:
		f.call(e, 0, rejecting)
	case *ast.Ident:
		f.variable(e, rejecting)
	case *ast.SelectorExpr:
		f.field(e, rejecting)
	}
}

// call follows one result of a call into the function, and into any callback that it is given.
func (f *finder) call(call *ast.CallExpr, result int, rejecting bool) {
	callee := f.declaration(f.object(call.Fun))
	if callee == nil {
		return
	}
	f.predicate(callee.Body, result, rejecting)
	for _, argument := range call.Args {
		if callback, ok := argument.(*ast.FuncLit); ok {
			f.predicate(callback.Body, 0, rejecting)
		}
	}
}

// predicate adds the sites of a function whose result rejects when it has a value.
func (f *finder) predicate(body *ast.BlockStmt, result int, rejecting bool) {
	// A function of one line only names a property, unless it joins several demands.
	if only, ok := body.List[0].(*ast.ReturnStmt); ok && result < len(only.Results) {
		if rejecting || len(split(only.Results[result], token.LAND)) == 1 {
			f.follow(only.Results[result], rejecting)
			return
		}
	}
	if f.followed[body] {
		return
	}
	f.followed[body] = true
	ast.Inspect(body, func(n ast.Node) bool {
		if statement, ok := n.(*ast.ReturnStmt); ok && result < len(statement.Results) {
			value, isConstant := f.constant(statement.Results[result])
			if !isConstant {
				f.condition(statement.Results[result], rejecting, statement)
			} else if value == rejecting {
				f.rejection(statement)
			}
		}
		_, isCallback := n.(*ast.FuncLit)
		return !isCallback
	})
}

// variable adds the sites that compute a local variable.
func (f *finder) variable(name *ast.Ident, rejecting bool) {
	variable := f.object(name)
	isVariable := func(other *ast.Ident) bool { return f.object(other) == variable }
	for _, a := range f.assignments(f.enclosing(name), variable) {
		if a.result >= 0 {
			if call, ok := a.value.(*ast.CallExpr); ok {
				f.call(call, a.result, rejecting)
			}
			continue
		}
		// A variable that rejects by being true names a property, and is no verdict.
		if _, isConstant := f.constant(a.value); isConstant || rejecting || f.followed[a.value] {
			continue
		}
		f.followed[a.value] = true
		parts := split(a.value, joiner(rejecting))
		if f.object(parts[0]) == variable { // In "ok = ok && more", the check is what is added.
			parts = parts[1:]
		}
		if len(parts) > 0 && !mentions(parts[0], isVariable) {
			f.add(&site{node: a.value, parts: parts, rejecting: rejecting}, a.AssignStmt)
		}
		f.follow(a.value, rejecting)
	}
}

// field adds the sites that raise a flag in an unexported field.
func (f *finder) field(selector *ast.SelectorExpr, rejecting bool) {
	field, ok := f.object(selector).(*types.Var)
	if !ok || field.Exported() || f.followed[selector] {
		return
	}
	f.followed[selector] = true
	for _, function := range f.functions {
		for _, a := range f.assignments(function, field) {
			if value, isConstant := f.constant(a.value); isConstant && value == rejecting {
				f.rejection(a.AssignStmt)
			}
		}
	}
}
