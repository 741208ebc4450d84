package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

// mutant is the validator with one check, or one part of a check, taken out.
type mutant struct {
	id string // id is what package guard reads, as in "7" or "7.2".
	// name is the function and the start of the condition. It does not change when lines move.
	name  string
	title string // title is set for one of the essential checks.
	place token.Position
	// isPart says that the mutant is one operand of a check that has several.
	isPart bool
}

// essential is a check that every run must include, and that the output names.
type essential struct {
	title string
	// function holds the check, and text is in its source.
	function, text string
	// onePart says that the check is only the operand which has the text.
	onePart bool
}

// essentials must follow the source: a run fails if one matches no site, or several.
var essentials = []essential{
	{title: "a ROA's signature", function: "object.signed.checkSigner", text: ".verifies("},
	{title: "a ROA's digest", function: "object.signed.checkAttributes", text: "digest[:]"},
	{title: "a ROA's prefixes against its certificate", function: "object.readROA", text: "ContainsPrefix("},
	{title: "a revoked ROA", function: "validator.inspection.admit", text: "revoked["},
	{title: "a revoked manifest", function: "validator.inspection.validate", text: "revoked["},
	{title: "manifest replay", function: "validator.inspection.manifest", text: "checkReplay("},
	{title: "notBefore", function: "validator.period.contains", text: "p.from <= now", onePart: true},
	{title: "the TAL's key", function: "validator.checkAnchor", text: "tal.Key"},
}

// No condition keeps unlisted files out: the validator simply loops over the listed ones. This mutant is
// therefore written out, as a change to that loop.
const (
	unlistedTitle    = "unlisted files"
	unlistedFunction = "validator.inspection.validate"
	unlistedRange    = "listed"
	unlistedGuard    = "guard.Listed(%d, listed, len(in.files), in.files.Find(at.manifest))"
)

// nameLength is how much of a condition goes into a mutant's name.
const nameLength = 70

// catalogue is every mutant of a program, and the changes to its source that make them.
type catalogue struct {
	mutants []mutant
	edits   []edit
	leftOut map[reason]int
}

func newCatalogue(p *program) (*catalogue, error) {
	sites := findSites(p)
	found := map[*site]essential{}
	for _, e := range essentials {
		matches := slices.DeleteFunc(slices.Clone(sites), func(s *site) bool { return !e.matches(p, s) })
		if len(matches) != 1 {
			return nil, fmt.Errorf("the check of %s: %d conditions in %s have %q; correct the list in mutants.go",
				e.title, len(matches), e.function, e.text)
		}
		matches[0].leftOut = ""
		found[matches[0]] = e
	}
	c := &catalogue{leftOut: map[reason]int{}}
	number := 0
	for _, s := range sites {
		if s.leftOut != "" {
			c.leftOut[s.leftOut]++
			continue
		}
		number++
		c.addCheck(p, s, number, found[s])
	}
	return c, c.addUnlisted(p, number+1)
}

func (e essential) matches(p *program, s *site) bool {
	return s.function.name == e.function && strings.Contains(describe(p, s), e.text)
}

// describe returns the source of a site, with the statement that an "if" or a "switch" starts with.
func describe(p *program, s *site) string {
	if clause, ok := s.node.(*ast.CaseClause); ok {
		return p.source(clause.Pos(), clause.Colon)
	}
	switch parent := p.parents[s.node].(type) {
	case *ast.IfStmt:
		if parent.Init != nil {
			return p.source(parent.Init.Pos(), s.node.End())
		}
	case *ast.AssignStmt:
		return p.source(parent.Pos(), parent.End())
	}
	return p.source(s.node.Pos(), s.node.End())
}

func (c *catalogue) addCheck(p *program, s *site, number int, e essential) {
	c.edits = append(c.edits, guardEdits(s, number)...)
	whole := mutant{id: fmt.Sprint(number), place: p.positions.Position(s.node.Pos())}
	whole.name = c.uniqueName(s.function.name, describe(p, s))
	if !e.onePart {
		whole.title = e.title
	}
	c.mutants = append(c.mutants, whole)
	if len(s.parts) < 2 {
		return
	}
	for i, operand := range s.parts {
		text := p.source(operand.Pos(), operand.End())
		part := mutant{id: fmt.Sprintf("%d.%d", number, i+1), place: p.positions.Position(operand.Pos()), isPart: true}
		part.name = c.uniqueName(s.function.name, "only "+text)
		if e.onePart && strings.Contains(text, e.text) {
			part.title = e.title
		}
		c.mutants = append(c.mutants, part)
	}
}

func (c *catalogue) addUnlisted(p *program, number int) error {
	for _, f := range p.functions {
		for n := range ast.Preorder(f.Body) {
			loop, ok := n.(*ast.RangeStmt)
			if !ok || f.name != unlistedFunction || p.source(loop.X.Pos(), loop.X.End()) != unlistedRange {
				continue
			}
			c.edits = append(c.edits, edit{loop.X.Pos(), loop.X.End(), fmt.Sprintf(unlistedGuard, number)})
			c.mutants = append(c.mutants, mutant{
				id:    fmt.Sprint(number),
				name:  c.uniqueName(f.name, "range "+unlistedRange),
				title: unlistedTitle,
				place: p.positions.Position(loop.Pos()),
			})
			return nil
		}
	}
	return fmt.Errorf("the check of %s: %s has no loop over %q; correct it in mutants.go",
		unlistedTitle, unlistedFunction, unlistedRange)
}

func (c *catalogue) uniqueName(function, text string) string {
	if len(text) > nameLength {
		text = strings.TrimSpace(text[:nameLength]) + "..."
	}
	name := function + ": " + text
	for n := 2; slices.ContainsFunc(c.mutants, func(m mutant) bool { return m.name == name }); n++ {
		name = fmt.Sprintf("%s: %s (%d)", function, text, n)
	}
	return name
}
