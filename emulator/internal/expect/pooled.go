package expect

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"github.com/rpkilab/rpkilab/result"
)

// statistic is a function that pools a number over the repeats of a combination.
type statistic string

const (
	mean  statistic = "mean"
	ci95  statistic = "ci95"
	low   statistic = "low"
	high  statistic = "high"
	count statistic = "n"
)

var statistics = []statistic{mean, ci95, low, high, count}

const statisticsText = "mean, ci95, low, high or n"

func (s statistic) needsInterval() bool { return s != mean && s != count }

// termFunction stands for each call of a statistic in the compiled expression. It takes the term's index.
const termFunction = "$term"

// Pooled is a checked expression over all the repeats of a combination, such as
// "high(validators.a.cpu_s / validators.b.cpu_s) < 1". The argument of a statistic is worked out within each repeat,
// so a ratio or a difference is paired by seed.
type Pooled struct {
	text  string
	outer *Expectation
	terms []term
}

// term is one call of a statistic.
type term struct {
	statistic statistic
	argument  *Expectation
}

// CompilePooled checks an expression against a sample, as [Compile] does.
func CompilePooled(text string, sample *result.Point) (*Pooled, error) {
	parsed, err := parser.Parse(quoteNames(text, sample))
	if err != nil {
		return nil, firstLine(err)
	}
	finder := &callFinder{}
	ast.Walk(&parsed.Node, finder)
	calls := finder.outermost()
	var found []call
	for i, node := range calls {
		found = append(found, callOf(*node))
		*node = &ast.CallNode{
			Callee:    &ast.IdentifierNode{Value: termFunction},
			Arguments: []ast.Node{&ast.IntegerNode{Value: i}},
		}
	}
	inRepeat := environment(sample)
	outside := pooledEnvironment(inRepeat, 1, func(int) (float64, error) { return 1, nil })
	if err := checkOutside(&parsed.Node, inRepeat, outside); err != nil {
		return nil, err
	}
	p := &Pooled{text: text}
	for _, c := range found {
		t, err := compileTerm(c, inRepeat)
		if err != nil {
			return nil, err
		}
		p.terms = append(p.terms, t)
	}
	if p.outer, err = compileCondition(parsed.Node.String(), outside); err != nil {
		return nil, err
	}
	if len(p.terms) == 0 {
		return nil, fmt.Errorf("this pools nothing; use %s", statisticsText)
	}
	return p, nil
}

// checkOutside refuses a name that has a value in each repeat, where one value for all is needed.
func checkOutside(root *ast.Node, inRepeat, outside tree) error {
	names := collect(root)
	for _, node := range names.nodes {
		path := pathOf(node)
		_, ofRepeat := inRepeat[path[0]]
		_, shared := outside[path[0]]
		if ofRepeat && !shared && !names.inner[node] && !names.bound[path[0]] {
			return fmt.Errorf("%s has a value in each repeat; put it inside %s",
				strings.Join(path, "."), statisticsText)
		}
	}
	return nil
}

func compileTerm(c call, env tree) (term, error) {
	if len(c.arguments) != 1 {
		return term{}, fmt.Errorf("%s takes one number, as in %[1]s(validators.NAME.latency_s.mean)", c.statistic)
	}
	argument, value, err := compile(c.arguments[0].String(), env)
	if err != nil {
		return term{}, err
	}
	if _, isNumber := number(value); value != nil && !isNumber {
		return term{}, fmt.Errorf("%s takes a number, such as latency_s.mean, and %s is none",
			c.statistic, argument.text)
	}
	return term{c.statistic, argument}, nil
}

// pooledEnvironment returns what an expression sees outside its statistics, given what it sees in any one repeat.
func pooledEnvironment(inRepeat tree, repeats int, term func(index int) (float64, error)) tree {
	return tree{"sweep": inRepeat["sweep"], "repeats": repeats, termFunction: term}
}

// NeedsInterval reports whether the expression uses a statistic that one repeat cannot give.
func (p *Pooled) NeedsInterval() bool {
	return slices.ContainsFunc(p.terms, func(t term) bool { return t.statistic.needsInterval() })
}

// Check evaluates the expression over some repeats, of which there must be at least one. It fails if it needs a
// statistic other than n of a figure that any repeat lacks, since the rest alone could flatter.
func (p *Pooled) Check(repeats []*result.Point) result.Check {
	samples := make([][]float64, len(p.terms))
	var env tree
	for _, point := range repeats {
		env = environment(point)
		for i, t := range p.terms {
			value, _ := expr.Run(t.argument.program, env) // A null figure is an error, and leaves the repeat out.
			if x, ok := number(value); ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
				samples[i] = append(samples[i], x)
			}
		}
	}
	values := make([]float64, len(p.terms))
	nulls := make([]error, len(p.terms))
	var measured []string
	for i, t := range p.terms {
		estimate := result.EstimateOf(samples[i])
		values[i], nulls[i] = t.statistic.of(estimate, len(repeats))
		if text := t.describe(estimate, values[i], nulls[i]); !slices.Contains(measured, text) {
			measured = append(measured, text)
		}
	}
	termValue := func(i int) (float64, error) { return values[i], nulls[i] }
	value, err := expr.Run(p.outer.program, pooledEnvironment(env, len(repeats), termValue))
	if err != nil && errors.Join(nulls...) == nil {
		measured = append(measured, firstLine(err).Error())
	}
	return result.Check{Expression: p.text, Passed: err == nil && value == true, Measured: strings.Join(measured, ", ")}
}

// of returns the statistic, or the reason why it is null.
func (s statistic) of(e result.Estimate, repeats int) (float64, error) {
	switch {
	case s == count:
		return float64(e.N), nil
	case e.N < repeats:
		return 0, fmt.Errorf("only %d of %d repeats have it", e.N, repeats)
	case s == mean:
		return e.Mean, nil
	case e.CI95 == nil:
		return 0, errors.New("an interval needs two repeats")
	case s == low:
		return e.Mean - *e.CI95, nil
	case s == high:
		return e.Mean + *e.CI95, nil
	}
	return *e.CI95, nil
}

// describe returns the term with its value, and the estimate behind that.
func (t term) describe(e result.Estimate, value float64, null error) string {
	name := fmt.Sprintf("%s(%s)", t.statistic, t.argument.text)
	switch {
	case null != nil:
		return fmt.Sprintf("%s = null (%v)", name, null)
	case t.statistic == count:
		return fmt.Sprintf("%s = %d", name, e.N)
	case e.CI95 == nil:
		return fmt.Sprintf("%s = %.6g (n = %d)", name, value, e.N)
	}
	return fmt.Sprintf("%s = %.6g (%.4g ± %.3g, n = %d)", name, value, e.Mean, *e.CI95, e.N)
}

func number(value any) (x float64, ok bool) {
	if n, isInt := value.(int); isInt {
		return float64(n), true
	}
	x, ok = value.(float64)
	return x, ok
}

// call is a statistic as it is written.
type call struct {
	statistic statistic
	arguments []ast.Node
}

// callOf returns the function that a node calls by name, which need not be a statistic.
func callOf(node ast.Node) call {
	switch n := node.(type) {
	case *ast.BuiltinNode:
		return call{statistic(n.Name), n.Arguments}
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok {
			return call{statistic(name.Value), n.Arguments}
		}
	}
	return call{}
}

// callFinder finds the calls of statistics in an expression.
type callFinder struct{ calls []*ast.Node }

func (f *callFinder) Visit(node *ast.Node) {
	if slices.Contains(statistics, callOf(*node).statistic) {
		f.calls = append(f.calls, node)
	}
}

// outermost returns the calls that are inside no other. Inside one, mean is the language's own mean of a list.
func (f *callFinder) outermost() []*ast.Node {
	nested := &callFinder{}
	for _, node := range f.calls {
		arguments := callOf(*node).arguments
		for i := range arguments {
			ast.Walk(&arguments[i], nested)
		}
	}
	return slices.DeleteFunc(f.calls, func(node *ast.Node) bool { return slices.Contains(nested.calls, node) })
}
