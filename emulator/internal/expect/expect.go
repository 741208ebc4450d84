// Package expect checks a scenario's expressions against a point of the result.
// An expression sees the point as result.json has it.
//
// [Compile] makes an [Expectation] before the run, so that a misspelt name is found early.
// [Expectation.Check] evaluates it after the run. [CompilePooled] and [Pooled.Check] do the same for an
// expression over all the repeats of a combination.
package expect

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/result"
)

// longestShown keeps whole lists and records out of the measured values.
const longestShown = 100

// tree is decoded JSON, which is what the expression language works on.
type tree = map[string]any

// Expectation is a checked expression.
type Expectation struct {
	text    string
	program *vm.Program
	paths   [][]string // the values that it names
	// computed is the left side of a comparison, where that is a function's result.
	computed string
	// each is nil unless the expression is a condition on every validator.
	each *overEach
}

// Compile checks an expression against a sample: a point with every figure
// that the run can have.
func Compile(text string, sample *result.Point) (*Expectation, error) {
	e, err := compileCondition(quoteNames(text, sample), environment(sample))
	if err != nil {
		return nil, err
	}
	e.text = text
	return e, nil
}

// quoteNames rewrites field.name as field["name"] for each validator and router, so that a hyphen is not a minus.
func quoteNames(source string, sample *result.Point) string {
	quote := func(field, name string) {
		dotted := regexp.MustCompile(`\b` + field + `\.` + regexp.QuoteMeta(name) + `\.`)
		source = dotted.ReplaceAllLiteralString(source, field+"["+strconv.Quote(name)+"].")
	}
	for name, v := range sample.Validators {
		quote("validators", name)
		for name := range v.Routers {
			quote("routers", name)
		}
	}
	return source
}

// compileCondition compiles an expression that must be true or false.
func compileCondition(source string, env tree) (*Expectation, error) {
	e, value, err := compile(source, env)
	if _, isBool := value.(bool); value != nil && !isBool {
		return nil, errors.New("the expression must be true or false, as a comparison is")
	}
	return e, err
}

// compile checks the names and types of an expression against a sample's environment. It also returns the
// expression's value there, which is nil if the sample gives it none.
func compile(source string, env tree) (e *Expectation, value any, err error) {
	parsed, err := parser.Parse(source)
	if err != nil {
		return nil, nil, firstLine(err)
	}
	names := collect(&parsed.Node)
	e = &Expectation{text: source, each: overEachOf(parsed.Node)}
	for _, node := range names.nodes {
		path := pathOf(node)
		seen := slices.ContainsFunc(e.paths, func(p []string) bool { return slices.Equal(p, path) })
		if names.inner[node] || names.bound[path[0]] || seen {
			continue
		}
		if _, err := lookup(env, inSample(path)); err != nil {
			return nil, nil, err
		}
		e.paths = append(e.paths, path)
	}
	// Inside a predicate, what a name belongs to is not known before the run.
	known := map[string]bool{}
	addNames(known, env)
	for _, name := range names.members {
		if !known[name] {
			return nil, nil, fmt.Errorf("unknown name %q%s", name, suggest.NearestOr(name, maps.Keys(known), whereNamesAre))
		}
	}
	if comparison, ok := parsed.Node.(*ast.BinaryNode); ok {
		if call, ok := comparison.Left.(*ast.BuiltinNode); ok {
			e.computed = call.String()
		}
	}
	if e.program, err = expr.Compile(source); err != nil {
		return nil, nil, firstLine(err)
	}
	// Only a mismatch of types is sure to recur with the measured values.
	value, err = expr.Run(e.program, env)
	if err != nil && strings.Contains(err.Error(), "invalid operation") {
		return nil, nil, fmt.Errorf("%w; compare numbers, as in latency_s.mean", firstLine(err))
	}
	if err == nil && value == nil {
		return nil, nil, fmt.Errorf("%s is null in this scenario", source)
	}
	return e, value, nil
}

// Check evaluates the expression. It fails if it needs a figure that is null.
func (e *Expectation) Check(p *result.Point) result.Check {
	env := environment(p)
	var measured []string
	show := func(name string, value any) {
		if text, err := json.Marshal(value); err == nil && len(text) <= longestShown {
			measured = append(measured, fmt.Sprintf("%s = %s", name, text))
		}
	}
	if value, err := expr.Eval(e.computed, env); err == nil {
		show("left side", value)
	}
	for _, path := range e.paths {
		value, _ := lookup(env, path)
		show(strings.Join(path, "."), value)
	}
	value, err := expr.Run(e.program, env)
	if err != nil && !strings.Contains(strings.Join(measured, ""), "= null") {
		measured = append(measured, firstLine(err).Error())
	}
	if e.each != nil && value != true {
		measured = append(e.each.culprits(p, env), measured...)
	}
	return result.Check{
		Expression: e.text,
		Passed:     err == nil && value == true,
		Measured:   strings.Join(measured, ", "),
	}
}

// Mentions returns those of some validators that the expression names. One that
// takes all the validators together mentions each.
func (e *Expectation) Mentions(validators []string) []string {
	return slices.DeleteFunc(slices.Clone(validators), func(name string) bool {
		return !slices.ContainsFunc(e.paths, func(path []string) bool {
			return path[0] == "validators" && (len(path) == 1 || path[1] == name)
		})
	})
}

// environment returns the point as an expression sees it, without the outcome of the checks.
func environment(p *result.Point) (env tree) {
	text, _ := json.Marshal(p) // a point always encodes
	_ = json.Unmarshal(text, &env)
	delete(env, "passed")
	delete(env, "checks")
	delete(env, "unchecked")
	return env
}

// whereNamesAre ends an error about a name that is close to none.
const whereNamesAre = "docs/results.md lists the names, under result.json"

// openEnded names the lists whose lengths only the run decides.
var openEnded = []string{"watch", "states", "vrps", "faults"}

// inSample returns a path with the first item of each such list in place of the one that it names.
func inSample(path []string) []string {
	path = slices.Clone(path)
	for i := 1; i < len(path); i++ {
		if _, err := strconv.Atoi(path[i]); err == nil && slices.Contains(openEnded, path[i-1]) {
			path[i] = "0"
		}
	}
	return path
}

func lookup(env tree, path []string) (any, error) {
	var value any = env
	for i, step := range path {
		if list, ok := value.([]any); ok {
			n, err := strconv.Atoi(step)
			if err != nil || n >= len(list) {
				return nil, fmt.Errorf("%s has %d items, counted from 0, and no %q",
					strings.Join(path[:i], "."), len(list), step)
			}
			value = list[n]
			continue
		}
		fields, ok := value.(tree)
		if !ok {
			return nil, fmt.Errorf("%s has no %q in this scenario", strings.Join(path[:i], "."), step)
		}
		if value, ok = fields[step]; !ok {
			hint := suggest.NearestOr(step, maps.Keys(fields), whereNamesAre)
			return nil, fmt.Errorf("unknown name %q%s", strings.Join(path[:i+1], "."), hint)
		}
	}
	return value, nil
}

func addNames(known map[string]bool, value any) {
	switch v := value.(type) {
	case tree:
		for name, field := range v {
			known[name] = true
			addNames(known, field)
		}
	case []any:
		for _, item := range v {
			addNames(known, item)
		}
	}
}

func firstLine(err error) error {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return errors.New(line)
}

// collector finds the chains of names in an expression.
type collector struct {
	nodes   []ast.Node
	inner   map[ast.Node]bool // the chains that only start a longer one
	bound   map[string]bool   // the names that let declares
	members []string          // every name after a dot
}

func collect(root *ast.Node) *collector {
	c := &collector{inner: map[ast.Node]bool{}, bound: map[string]bool{}}
	ast.Walk(root, c)
	return c
}

func (c *collector) Visit(node *ast.Node) {
	if declaration, ok := (*node).(*ast.VariableDeclaratorNode); ok {
		c.bound[declaration.Name] = true
	}
	if member, ok := (*node).(*ast.MemberNode); ok {
		if name, ok := member.Property.(*ast.StringNode); ok {
			c.members = append(c.members, name.Value)
		}
	}
	if pathOf(*node) != nil {
		c.nodes = append(c.nodes, *node)
		if member, ok := (*node).(*ast.MemberNode); ok {
			c.inner[member.Node] = true
		}
	}
}

// pathOf returns the names in a chain such as a.b.c, or nil if the node is not such a chain.
func pathOf(node ast.Node) []string {
	switch n := node.(type) {
	case *ast.IdentifierNode:
		return []string{n.Value}
	case *ast.MemberNode:
		outer := pathOf(n.Node)
		if name, ok := n.Property.(*ast.StringNode); ok && outer != nil {
			return append(outer, name.Value)
		}
		// Of the lists, only this one has a length that is known beforehand.
		if index, ok := n.Property.(*ast.IntegerNode); ok && outer != nil && outer[len(outer)-1] == "rounds" {
			return append(outer, strconv.Itoa(index.Value))
		}
	}
	return nil
}
