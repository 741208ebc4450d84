package emulator

import (
	"fmt"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/result"
)

// assess adds the checks and the verdict: the rules of every run, and the scenario's own expectations.
func (p *sweepPoint) assess(r *result.Point) {
	r.Sweep = p.swept()
	r.Seed = new(p.Scenario.Seed)
	for _, file := range p.outline.data {
		r.Data = append(r.Data, result.DataFile(file))
	}
	r.Warnings = append(r.Warnings, p.outline.warnings...)
	r.Checks = []result.Check{}
	for _, spec := range p.Scenario.Validators {
		for _, rule := range rules(p.Scenario, spec, r.Validators[spec.Name]) {
			r.AddCheck(rule, spec.Name)
		}
	}
	for _, expectation := range p.expectations {
		r.AddCheck(expectation.Check(r), expectation.Mentions(r.Order)...)
	}
	r.Conclude()
}

// rules returns the checks that a validator gets with no expectation.
func rules(s *scenario.Scenario, spec scenario.Validator, v *result.Validator) (checks []result.Check) {
	add := func(claim string, passed bool, measured string) {
		checks = append(
			checks,
			result.Check{Implicit: true, Expression: spec.Name + " " + claim, Passed: passed, Measured: measured},
		)
	}
	status := fmt.Sprintf("%s: %s", v.Status, v.Tally())
	traits := spec.Traits()
	if traits.MustBeRight {
		add("has no missing or unexpected VRP", v.Status == result.OK, status)
	} else if s.IsStrict() || spec.Strict {
		add("is ok", v.Status == result.OK, status)
	}
	// In a live lab points are read at different moments, so that any validator can have some.
	if traits.MustNotFlap && s.Live == nil {
		add("has no transient route", v.TransientRoutes == 0, fmt.Sprint(v.TransientRoutes))
	}
	return checks
}
