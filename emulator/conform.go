package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/conform"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/shell"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/result"
)

// DefaultCaseTimeLimit is how long one run of a validator may take before the suite counts it as hung.
const DefaultCaseTimeLimit = time.Minute

// Suite is some cases of the conformance suite, which have been checked.
type Suite struct {
	directory string
	all       *conform.Suite
	cases     []*conform.Case
}

// LoadSuite reads the cases that match any of the patterns, or all of them. With no directory they are the
// bundled ones. Every error is an [ErrInput].
func LoadSuite(directory string, patterns ...string) (*Suite, error) {
	all, err := conform.Open(directory)
	if err != nil {
		return nil, inputError{err}
	}
	cases, err := all.Load(patterns)
	if err != nil {
		return nil, inputError{err}
	}
	return &Suite{directory, all, cases}, nil
}

// Cases describes the cases, in the order of their names.
func (s *Suite) Cases() (cases []result.Case) {
	for _, c := range s.cases {
		cases = append(cases, c.Case)
	}
	return cases
}

// WriteFiles writes GROUP/NAME/scenario.yaml for each case, and beside it a directory round-N with what
// [Experiment.Generate] writes for each round.
func (s *Suite) WriteFiles(ctx context.Context, directory string) error {
	start := time.Now()
	for _, c := range s.cases {
		e, err := newExperiment(ctx, c.File)
		if err != nil {
			return err
		}
		into := filepath.Join(directory, c.Name)
		for round := range c.File.Base.Rounds + 1 {
			if _, err := e.Generate(ctx, filepath.Join(into, fmt.Sprint("round-", round)), round, start); err != nil {
				return err
			}
		}
		if err := os.WriteFile(filepath.Join(into, resultdir.ScenarioFile), e.Scenario(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// SuiteOptions say how to run a [Suite].
type SuiteOptions struct {
	// Options are those of any run, but Resume does not apply. With [Auto] the built-in validator runs locally.
	Options
	// Validators has "builtin", a bundled kind or the path of an adapter for each. The default is "builtin".
	Validators []string
	// Known is the path of a file of known failures. With one, any other failure fails the run, whatever its level.
	Known string
	// TimeLimit is that of one run of a validator. The default is [DefaultCaseTimeLimit].
	TimeLimit time.Duration
	// FailFast stops at the first failure that fails the run.
	FailFast bool
}

// Run has each validator meet every case. It writes conformance.json, a report and JUnit XML, and returns
// the outcomes and their directory: after an error those so far, if any lab has started.
func (s *Suite) Run(ctx context.Context, o SuiteOptions) (_ *result.Conformance, directory string, err error) {
	o.Resume = false
	if err := o.fillIn("conform"); err != nil {
		return nil, "", err
	}
	if err := resultdir.SetAside(o.Out); err != nil {
		return nil, "", inputError{err}
	}
	trials, err := s.newTrials(o)
	if err != nil {
		return nil, "", inputError{err}
	}
	for _, t := range trials {
		if err := t.prepare(ctx); err != nil {
			return nil, "", err
		}
		defer t.place.Close()
	}
	c := &result.Conformance{
		Format:     result.ConformanceFormat,
		Version:    version.String(),
		Started:    time.Now().UTC().Truncate(time.Second),
		Validators: map[string]*result.SuiteOutcomes{},
		Warnings:   []string{},
	}
	var runErr error
	err = resultdir.Replace(o.Out, false, func() error {
		stopped := false
		for _, t := range trials {
			if runErr == nil && !stopped {
				runErr = t.run(ctx)
				stopped = o.FailFast && t.failed()
			}
			c.Order = append(c.Order, t.validator.Name)
			c.Validators[t.validator.Name] = &t.outcomes
			c.Warnings = append(c.Warnings, t.warnings...)
		}
		c.Complete = runErr == nil && !stopped
		c.Passed = c.Complete && !slices.ContainsFunc(trials, (*trial).failed)
		return report.WriteConformance(o.Out, c, runErr)
	})
	if errors.Is(err, resultdir.ErrInUse) {
		return nil, "", inputError{err}
	}
	return c, o.Out, errors.Join(runErr, err)
}

func (s *Suite) newTrials(o SuiteOptions) (trials []*trial, err error) {
	var known conform.Known
	if o.Known != "" {
		if known, err = s.all.ReadKnown(o.Known); err != nil {
			return nil, err
		}
	}
	if o.TimeLimit < 0 {
		return nil, fmt.Errorf("--time-limit %s is negative", o.TimeLimit)
	}
	if len(o.Validators) == 0 {
		o.Validators = []string{scenario.Builtin}
	}
	for _, given := range o.Validators {
		v, err := scenario.ValidatorNamed(given)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(trials, func(t *trial) bool { return strings.EqualFold(t.validator.Name, v.Name) }) {
			return nil, fmt.Errorf("two validators are named %q; an adapter can have another name", v.Name)
		}
		v.TimeLimit = scenario.Duration(cmp.Or(o.TimeLimit, DefaultCaseTimeLimit))
		trials = append(trials, newTrial(s, o, v, given, known))
	}
	return trials, nil
}

// shellCommand returns a "conform" command for one case, with some flags and their values.
func (s *Suite) shellCommand(name string, flags ...string) string {
	words := append([]string{"rpkilab", "conform", "--case", name}, flags...)
	if s.directory != "" {
		words = append(words, "--suite", s.directory)
	}
	return shell.Line(words...)
}
