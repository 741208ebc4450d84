// Command mutate takes the built-in validator's checks out one at a time, and shows which of them
// "rpkilab conform" catches. It runs from the root of the module, as in "make mutate".
//
// It finds the checks in the syntax tree (find.go and classify.go), wraps each in a call of package guard
// (overlay.go), and builds that source once through an overlay. A variable in the environment then picks the
// mutant for each run (suite.go). docs/mutation.md has the method and the figures.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// options are the command's flags.
type options struct {
	list, parts, unit bool
	only              *regexp.Regexp
	cases             []string
}

func main() {
	var o options
	flag.BoolVar(&o.list, "list", false, "list the mutants, and run nothing")
	flag.BoolVar(&o.parts, "parts", false, "take out each operand of a condition on its own, and only report")
	flag.BoolVar(&o.unit, "unit", false, "run unit tests and not the suite, against the essential mutants or -only")
	flag.Func("only", "take the mutants whose names match this `regexp`, and only report", func(s string) (err error) {
		o.only, err = regexp.Compile(s)
		return err
	})
	flag.Func("case", "run only the cases that match this `pattern`, and only report; repeatable", func(s string) error {
		o.cases = append(o.cases, s)
		return nil
	})
	flag.Parse()
	if err := run(o); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(o options) (err error) {
	p, err := load(".", searched)
	if err != nil {
		return err
	}
	c, err := newCatalogue(p)
	if err != nil {
		return err
	}
	mutants := o.pick(c.mutants)
	if len(mutants) == 0 {
		return errors.New("-only matches no mutant: -list shows their names")
	}
	fmt.Printf("There are %d mutants. These conditions are not counted as checks:\n", len(mutants))
	for _, r := range reasons {
		fmt.Printf("%5d %s\n", c.leftOut[r], r)
	}
	if o.list {
		for _, m := range mutants {
			fmt.Println(m)
		}
		return nil
	}
	scratch, err := os.MkdirTemp("", "mutate-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	overlay, err := writeOverlay(p, c.edits, scratch)
	if err != nil {
		return err
	}
	if o.unit {
		return o.runUnitTests(mutants, overlay, scratch)
	}
	return o.runSuite(mutants, overlay, scratch)
}

// pick returns the mutants that the flags ask for. The essential ones are taken whether they are parts or not.
func (o options) pick(all []mutant) (picked []mutant) {
	for _, m := range all {
		hasParts := slices.ContainsFunc(all, func(part mutant) bool { return strings.HasPrefix(part.id, m.id+".") })
		switch {
		case o.only != nil && !o.only.MatchString(m.name):
		case m.title != "":
			picked = append(picked, m)
		case o.unit && o.only == nil, o.parts && hasParts, !o.parts && m.isPart:
		default:
			picked = append(picked, m)
		}
	}
	return picked
}

func (o options) runSuite(mutants []mutant, overlay, scratch string) error {
	explained, err := readExplanations(survivorsFile)
	if err != nil {
		return err
	}
	s := &suite{binary: filepath.Join(scratch, "rpkilab"), scratch: scratch}
	if _, err := goCommand(".", "build", "-overlay", overlay, "-o", s.binary, "./cmd/rpkilab"); err != nil {
		return err
	}
	if err := s.runUnmutated(o.cases); err != nil {
		return err
	}
	fmt.Printf("%d cases pass with every check in place.\n", len(s.reached))
	outcomes, err := tryAll(mutants, s.try, explained)
	if err != nil || o.parts || o.only != nil || o.cases != nil {
		return err
	}
	return judge(outcomes, explained)
}

func (o options) runUnitTests(mutants []mutant, overlay, scratch string) error {
	u, err := buildUnitTests(overlay, scratch)
	if err != nil {
		return err
	}
	outcomes, err := tryAll(mutants, u.try, nil)
	if err != nil || o.only != nil {
		return err
	}
	return judge(outcomes, nil)
}

// tryAll tries each mutant, and prints what becomes of it.
func tryAll(mutants []mutant, try func(mutant) (outcome, error), explained explanations) ([]outcome, error) {
	outcomes := make([]outcome, len(mutants))
	err := inParallel(len(mutants), func(i int) (err error) {
		if outcomes[i], err = try(mutants[i]); err == nil {
			fmt.Printf("%s: %s\n", mutants[i], outcomes[i].fate())
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return outcomes, summarize(os.Stdout, outcomes, explained)
}
