package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/cell"
	"github.com/rpkilab/rpkilab/internal/report"
	"github.com/rpkilab/rpkilab/internal/result"
)

func runCommand() *cobra.Command {
	var options emulator.Options
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]...",
		Short: "Run scenarios and judge their validators",
		Long: `Run scenario files or bundled scenarios; with none, the quickstart. All are checked before any starts.
With several, each has a directory of its own inside --out.

Exit codes: 0 passed, 1 an expectation failed, 2 bad input, 3 a lab failed, 130 interrupted.`,
		Example: `  rpkilab run
  rpkilab run conflict --runtime local
  rpkilab run slow-rir --set faults.0.target.count=2 --out results/two
  rpkilab run tests/*.yaml --out results/ci`,
	}
	load := takeScenario(cmd)
	cmd.Flags().StringVar((*string)(&options.Runtime), "runtime", string(emulator.Auto), "where nodes run: auto, docker, local or swarm")
	cmd.Flags().StringVar(&options.Registry, "registry", "", "where a swarm's machines get the images, as `HOST[:PORT][/PATH]` (default: they must have them)")
	cmd.Flags().StringVar(&options.Out, "out", "", "the `directory` for the result (default a new one under results/)")
	cmd.Flags().BoolVar(&options.Resume, "resume", false, "keep the points of a sweep that are already in --out, and run the rest")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		if len(names) == 0 {
			names = []string{"quickstart"}
		}
		progress := startProgress(os.Stderr)
		defer progress.stop()
		options.Progress = progress.report
		var experiments []*emulator.Experiment
		for _, name := range names {
			experiment, err := load(name)
			if err != nil {
				return err
			}
			experiments = append(experiments, experiment)
		}
		if len(experiments) == 1 {
			return verdict(runOne(cmd, experiments[0], options))
		}
		return runSeveral(cmd, experiments, options)
	}
	return cmd
}

func runOne(cmd *cobra.Command, e *emulator.Experiment, o emulator.Options) report.Outcome {
	r, directory, err := e.Run(cmd.Context(), o)
	o.Progress("", false)
	if r != nil && len(r.Points) > 0 {
		err = errors.Join(err, r.WriteTable(cmd.OutOrStdout()))
		fmt.Fprintf(os.Stderr, "The report is %s, beside the figures and logs\n", filepath.Join(directory, result.ReportFile))
		if !r.Complete {
			fmt.Fprintln(os.Stderr, "To go on, run the same command with --resume and the same --out")
		}
	}
	return report.Outcome{Scenario: e.Name(), Result: r, Err: err}
}

// runSeveral goes on after a lab has failed, so that CI sees every outcome.
func runSeveral(cmd *cobra.Command, experiments []*emulator.Experiment, o emulator.Options) error {
	if o.Out == "" && o.Resume {
		return badInput(errors.New("--resume needs --out, the directory of the run to go on with"))
	} else if o.Out == "" {
		o.Out = result.NewPath("scenarios")
	}
	top := o.Out
	if err := os.MkdirAll(top, 0o755); err != nil {
		return badInput(err)
	}
	var outcomes []report.Outcome
	var taken []string
	for i, e := range experiments {
		name := result.Slug(e.Name())
		for n := 2; slices.Contains(taken, name); n++ {
			name = fmt.Sprintf("%s-%d", result.Slug(e.Name()), n)
		}
		taken, o.Out = append(taken, name), filepath.Join(top, name)
		o.Progress(fmt.Sprintf("scenario %d of %d: %s", i+1, len(experiments), e.Name()), true)
		if outcomes = append(outcomes, runOne(cmd, e, o)); cmd.Context().Err() != nil {
			break
		}
	}
	if err := report.WriteSummaries(top, outcomes); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "%s and %s of them all are in %s\n", result.SummaryFile, result.JUnitFile, top)
	return verdict(outcomes...)
}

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
