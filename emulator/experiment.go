// Package emulator runs scenarios.
//
// [Load] reads a scenario and checks every point of its sweep. The [Experiment]
// can then be described, generated as files, or run: for each repeat of each point it
// starts a lab of nodes on a runtime, whose conductor measures the validators. [RunNode]
// is the life of such a node.
package emulator

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/expect"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/result"
)

// ErrInput marks errors that are the user's to fix, and no failure of a lab.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (e inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error        { return e.error }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// plansAtOnce is low because a plan of the full table takes a gigabyte to make.
const plansAtOnce = 2

// Experiment is a scenario that has been checked.
type Experiment struct {
	file   *scenario.File
	points []*sweepPoint
	// surveyed is false until the points have their outlines and software.
	surveyed bool
}

// sweepPoint is one combination of the sweep.
type sweepPoint struct {
	scenario.Point
	expectations []*expect.Expectation
	pooled       []*expect.Pooled
	outline      outline
	software     []runtime.Software
	// plan is kept for the first point alone, until it is used: topologies are large.
	plan *plan.Plan
}

// Bundled describes a scenario inside the binary.
type Bundled struct{ Name, Description string }

// List returns the bundled scenarios.
func List() (list []Bundled, err error) {
	for _, name := range scenario.Bundled() {
		file, err := scenario.LoadBundled(name, nil)
		if err != nil {
			return nil, err
		}
		list = append(list, Bundled{name, file.Description})
	}
	return list, nil
}

// AddValidator returns an override for [Load] that adds a validator to a scenario. The run fails unless that
// validator is ok. It is "builtin", a bundled kind, or the path of an adapter.
func AddValidator(kindOrAdapter string) string { return scenario.AddValidator(kindOrAdapter) }

// Load reads a scenario file or a bundled scenario. Overrides apply in order: "path=value" sets a field, and
// "path+=item" adds to a list. Every error but ctx's is an [ErrInput].
func Load(ctx context.Context, name string, overrides ...string) (*Experiment, error) {
	file, err := scenario.Load(name, overrides)
	if err != nil {
		return nil, inputError{err}
	}
	return newExperiment(ctx, file)
}

func newExperiment(ctx context.Context, file *scenario.File) (*Experiment, error) {
	e, err := compile(file)
	if err != nil {
		return nil, err
	}
	if err := e.survey(ctx); err != nil {
		return nil, err
	}
	return e, nil
}

// compile makes the checks that need no plan, and so are quick.
func compile(file *scenario.File) (*Experiment, error) {
	e := &Experiment{file: file}
	for _, swept := range file.Points {
		p := &sweepPoint{Point: swept}
		if err := p.compileExpectations(); err != nil {
			return nil, inputError{err}
		}
		e.points = append(e.points, p)
	}
	return e, nil
}

// survey plans each point, unless that has been done.
func (e *Experiment) survey(ctx context.Context) error {
	if e.surveyed {
		return nil
	}
	// Points start in order, so the mistake reported is always the earliest.
	var group errgroup.Group
	var failed atomic.Bool
	group.SetLimit(plansAtOnce)
	mistakes := make([]error, len(e.points))
	for i := 0; i < len(e.points) && !failed.Load(); i++ {
		group.Go(func() error {
			mistakes[i] = e.points[i].survey(ctx, i == 0)
			if mistakes[i] != nil {
				failed.Store(true)
			}
			return nil
		})
	}
	_ = group.Wait() // the errors are in mistakes
	e.surveyed = !failed.Load()
	return cmp.Or(mistakes...)
}

func (p *sweepPoint) compileExpectations() error {
	for i, text := range p.Scenario.Expect {
		expectation, err := expect.Compile(text, p.sample())
		if err != nil {
			return p.Scenario.Errorf(fmt.Sprintf("expect.%d", i), "%v", err)
		}
		p.expectations = append(p.expectations, expectation)
	}
	for i, text := range p.Scenario.ExpectPooled {
		expectation, err := expect.CompilePooled(text, p.sample())
		if err != nil {
			return p.Scenario.Errorf(fmt.Sprintf("expect_pooled.%d", i), "%v", err)
		}
		p.pooled = append(p.pooled, expectation)
	}
	return nil
}

// survey makes the plan of the first repeat, and notes what is needed of it before the run.
// The other repeats have the same software and about the same size.
func (p *sweepPoint) survey(ctx context.Context, keep bool) error {
	planned, err := p.takePlan(ctx)
	if err != nil {
		return err
	}
	p.outline = outlineOf(p.Scenario, planned)
	for _, n := range append(workers(planned), runtime.Node{}) { // the conductor needs nothing
		if !slices.Contains(p.software, n.Software) {
			p.software = append(p.software, n.Software)
		}
	}
	if keep {
		p.plan = planned
	}
	return nil
}

// Name is the scenario's.
func (e *Experiment) Name() string { return e.file.Name }

// Scenario is the scenario in YAML, with its defaults and overrides written out.
func (e *Experiment) Scenario() []byte { return e.file.Resolved }

// Skipped says what was left out of the real data of the first point, and why.
func (e *Experiment) Skipped() (lines []string) {
	for _, report := range e.points[0].outline.data {
		lines = append(lines, report.Warnings()...)
	}
	return lines
}

// Schema is the JSON Schema of scenario files.
func Schema() []byte { return scenario.Schema() }

// onlyPlan returns the plan of a scenario that has no sweep, or has it narrowed to one point.
// With repeats, it is that of the first.
func (e *Experiment) onlyPlan(ctx context.Context, command string) (*plan.Plan, error) {
	if len(e.points) > 1 {
		return nil, inputError{
			e.points[0].Scenario.Errorf(
				"sweep",
				"%s needs one sweep point; pick it with --set PATH=VALUE for each swept path",
				command,
			),
		}
	}
	return e.points[0].takePlan(ctx)
}

// takePlan returns the point's plan, which takes seconds to make at full size.
func (p *sweepPoint) takePlan(ctx context.Context) (*plan.Plan, error) {
	planned := p.plan
	p.plan = nil
	if planned != nil {
		return planned, nil
	}
	done := make(chan error, 1)
	go func() {
		var err error
		planned, err = plan.New(p.Scenario)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil && p.label() != "" {
			return nil, badInput("%w (at %s)", err, p.label())
		} else if err != nil {
			return nil, inputError{err}
		}
		return planned, nil
	}
}

// label returns the swept values, and with repeats the seed.
func (p *sweepPoint) label() string {
	if p.Scenario.RepeatCount() == 1 {
		return p.sweepLabel()
	}
	return strings.TrimPrefix(fmt.Sprintf("%s, seed %d", p.sweepLabel(), p.Scenario.Seed), ", ")
}

// resultLabel returns the label that the combination's points have in a result.
func (p *sweepPoint) resultLabel() string { return (&result.Point{Sweep: p.swept()}).Label() }

// sweepLabel returns the swept values in the scenario's order.
func (p *sweepPoint) sweepLabel() string {
	parts := make([]string, len(p.Sweep))
	for i, s := range p.Sweep {
		parts[i] = fmt.Sprintf("%s=%s", s.Path, s.Value)
	}
	return strings.Join(parts, ", ")
}

func (p *sweepPoint) swept() map[string]json.RawMessage {
	values := map[string]json.RawMessage{}
	for _, s := range p.Sweep {
		values[s.Path] = s.Value
	}
	return values
}
