package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
)

func runCommand() *cobra.Command {
	var options emulator.Options
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]...",
		Short: "Run scenarios and judge their validators",
		Long: `Run scenario files or bundled scenarios; with none, the quickstart. All are checked before any starts.
With several, each has a directory of its own inside --out.
A pattern with a dot or a slash matches files, and any other matches bundled scenarios.

Exit codes: 0 passed, 1 an expectation failed, 2 bad input, 3 a lab failed, 130 interrupted.`,
		Example: `  rpkilab run
  rpkilab run conflict --runtime local
  rpkilab run slow-rir --set faults.0.target.count=2 --out results/two
  rpkilab run slow-rir --set faults.0.target.count=2 --out results/two --resume --set repeats=5
  rpkilab run quickstart --set 'faults+={target: {pubpoint: ripe}, delay: 60s}'
  rpkilab run 'incident-*' --validator mine.yaml --quiet --out results/ci`,
	}
	load := addScenarioFlags(cmd)
	addValidatorFlag(cmd)
	cmd.Flags().StringVar((*string)(&options.Runtime), "runtime", string(emulator.Auto),
		"where nodes run: auto, docker, local or swarm")
	cmd.Flags().StringVar(&options.Registry, "registry", "",
		"where a swarm's machines get the images, as `HOST[:PORT][/PATH]` (default: they must have them)")
	cmd.Flags().StringVar(&options.Out, "out", "", "the `directory` for the result (default a new one under results/)")
	cmd.Flags().BoolVar(&options.Resume, "resume", false,
		"keep the sweep points that are already in --out, and run the rest, with any added repeats or swept values")
	strict := cmd.Flags().Bool("strict", false,
		"fail a run in which any validator's status is not ok, as \"strict: true\" does")
	quiet := cmd.Flags().BoolP("quiet", "q", false, "print no progress: only results, warnings and errors")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		names, err := expandPatterns(args)
		if err != nil {
			return errors.Join(err, reportUnmatched(err, args, options))
		}
		if len(names) == 0 {
			names = []string{"quickstart"}
		}
		if options.Resume {
			if err := resultdir.CheckResumable(options.Out); err != nil {
				return badInput(err)
			}
		}
		options.Progress = reportWarnings
		if !*quiet {
			progress := startProgress(os.Stderr)
			defer progress.stop()
			options.Progress = progress.report
		}
		var overrides []string
		if *strict {
			overrides = []string{"strict=true"}
		}
		load := load
		if options.Resume {
			load = resumingLoader(cmd, options.Out, len(names) > 1)
		}
		experiments := make([]*emulator.Experiment, len(names))
		loadErrors := make([]error, len(names))
		for i, name := range names {
			experiments[i], loadErrors[i] = load(name, overrides...)
		}
		if err := joinDistinct(loadErrors); err != nil {
			return errors.Join(err, reportLoadErrors(names, experiments, loadErrors, options))
		}
		if len(experiments) == 1 {
			outcome, directory := runOne(cmd, experiments[0], options)
			if outcome.Result != nil && len(outcome.Result.Points) > 0 {
				fmt.Fprintf(os.Stderr, "The report is %s, beside the figures and logs\n",
					filepath.Join(directory, resultdir.ReportFile))
			}
			options.Out = cmp.Or(directory, options.Out)
			tellHowToGoOn(cmd, names, options, outcome)
			return verdict(outcome)
		}
		return runSeveral(cmd, names, experiments, options)
	}
	return cmd
}

func runOne(cmd *cobra.Command, e *emulator.Experiment, o emulator.Options) (_ report.Outcome, directory string) {
	r, directory, err := e.Run(cmd.Context(), o)
	o.Progress("", false)
	if r != nil && len(r.Points) > 0 {
		err = errors.Join(err, r.WriteTable(cmd.OutOrStdout()))
	}
	return report.Outcome{Scenario: e.Name(), Result: r, Err: err}, directory
}

// errNotRun is the outcome of a scenario that another scenario's load error, or an interrupt, kept from starting.
var errNotRun = errors.New("it was not run")

// reportUnmatched writes the summaries of a run whose patterns are wrong, so that --out does not keep an earlier run's.
func reportUnmatched(mistake error, args []string, o emulator.Options) error {
	if o.Out == "" {
		return nil
	}
	return report.WriteFailure(o.Out, o.Resume, report.Outcome{Scenario: strings.Join(args, " "), Err: mistake})
}

// reportLoadErrors writes the summaries of scenarios that cannot start, so that
// --out does not keep an earlier run's. An experiment is nil where there is a load error.
func reportLoadErrors(
	names []string, experiments []*emulator.Experiment, loadErrors []error, o emulator.Options,
) error {
	if o.Out == "" {
		return nil
	}
	outcomes := make([]report.Outcome, len(names))
	for i, name := range names {
		outcomes[i] = report.Outcome{
			Scenario: strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)),
			Err:      loadErrors[i],
		}
		if experiments[i] != nil {
			outcomes[i] = report.Outcome{Scenario: experiments[i].Name(), Err: errNotRun}
		}
	}
	if len(outcomes) == 1 {
		return report.WriteFailure(o.Out, o.Resume, outcomes...)
	}
	return reportNotRun(outcomes, o)
}

// reportNotRun writes the summaries of several scenarios, and replaces those in
// the directories that they have from an earlier run.
func reportNotRun(outcomes []report.Outcome, o emulator.Options) error {
	err := report.WriteFailure(o.Out, o.Resume, outcomes...)
	for i, directory := range directoriesOf(o.Out, outcomes) {
		_, statErr := os.Stat(filepath.Join(directory, resultdir.JUnitFile))
		if err == nil && statErr == nil {
			err = report.WriteFailure(directory, true, outcomes[i])
		}
	}
	return err
}

// verdict returns the error that sets the exit code, or nil if every scenario passed.
func verdict(outcomes ...report.Outcome) (err error) {
	for _, o := range outcomes {
		if o.Err != nil && len(outcomes) > 1 {
			o.Err = fmt.Errorf("%s: %w", cell.Terminal(o.Scenario), o.Err)
		}
		err = errors.Join(err, o.Err)
	}
	if err == nil && slices.ContainsFunc(outcomes, func(o report.Outcome) bool { return !o.Result.Passed }) {
		return exitError{code: exitFailed}
	}
	return err
}
