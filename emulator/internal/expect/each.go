package expect

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"

	"github.com/rpkilab/rpkilab/result"
)

// overEach is an expectation of the form all(values(validators), CONDITION), or the same over keys(validators).
// Its parts can be evaluated for one validator, to say which of them broke it.
type overEach struct {
	// item is a format that turns a validator's quoted name into what the condition takes.
	item      string
	condition string
	// left is the left side of the condition, if that is a comparison.
	left string
}

// overEachOf returns nil if an expression has another form.
func overEachOf(root ast.Node) *overEach {
	call, ok := root.(*ast.BuiltinNode)
	if !ok || call.Name != "all" {
		return nil
	}
	items := map[string]string{"values(validators)": "validators[%s]", "keys(validators)": "%s"}
	item, isOverValidators := items[call.Arguments[0].String()]
	predicate, ok := call.Arguments[1].(*ast.PredicateNode)
	if !ok || !isOverValidators {
		return nil
	}
	each := &overEach{item: item, condition: predicate.Node.String()}
	comparison, ok := predicate.Node.(*ast.BinaryNode)
	if ok && slices.Contains([]string{"==", "!=", "<", "<=", ">", ">=", "in"}, comparison.Operator) {
		each.left = comparison.Left.String()
	}
	return each
}

// culprits returns a phrase for each validator that does not meet the condition, with its left side if that is short.
func (o *overEach) culprits(p *result.Point, env tree) (phrases []string) {
	for _, name := range slices.Sorted(maps.Keys(p.Validators)) {
		evaluate := func(source string) (any, error) {
			item := fmt.Sprintf(o.item, strconv.Quote(name))
			return expr.Eval(fmt.Sprintf("map([%s], %s)[0]", item, source), env)
		}
		if holds, err := evaluate(o.condition); err == nil && holds == true {
			continue
		}
		phrase := "not for " + name
		if left, err := evaluate(o.left); err == nil {
			if text, err := json.Marshal(left); err == nil && len(text) <= longestShown {
				phrase += fmt.Sprintf(" (left side = %s)", text)
			}
		}
		phrases = append(phrases, phrase)
	}
	return phrases
}
