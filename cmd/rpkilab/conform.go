package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/result"
)

func conformCommand() *cobra.Command {
	var options emulator.SuiteOptions
	cmd := &cobra.Command{
		Use:   "conform",
		Short: "Test validators against the RFCs, case by case",
		Long: `Run the conformance suite against the built-in validator, or against each --validator.

Exit codes: 0 passed, 1 a "must" case failed, 2 bad input, 3 a lab failed, 130 interrupted.
With --known, the exit code is 1 for a failure of any level that the file does not list.`,
		Example: `  rpkilab conform
  rpkilab conform --validator rpki-client --validator fort --out results/conform
  rpkilab conform --validator mine.yaml --known known-failures.txt
  rpkilab conform --case 'manifest/*' --list`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&options.Validators, "validator", nil,
		"the `validator` to test: builtin, a bundled one such as fort, or an adapter file; repeatable (default builtin)")
	patterns := flags.StringArray("case", nil, "run only the cases that match a `pattern` such as 'roa/*'; repeatable")
	list := flags.Bool("list", false, "list the cases, and run nothing")
	write := flags.String("write", "", "write each case's scenario and signed files under this `directory`, and run nothing")
	directory := flags.String("suite", "", "a `directory` of your own cases, in place of the bundled ones")
	flags.StringVar(&options.Out, "out", "", "the `directory` for the result (default a new one under results/)")
	flags.StringVar(&options.Known, "known", "", "a `file` of known failures, such as an earlier run's failures.txt")
	flags.StringVar((*string)(&options.Runtime), "runtime", string(emulator.Auto),
		"where nodes run: auto, docker, local or swarm; auto runs the built-in validator locally")
	flags.DurationVar(&options.TimeLimit, "time-limit", emulator.DefaultCaseTimeLimit,
		"how long one run of a validator may take before it counts as hung")
	flags.BoolVar(&options.FailFast, "fail-fast", false, "stop at the first failure that gives exit code 1")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		suite, err := emulator.LoadSuite(*directory, *patterns...)
		switch {
		case err != nil:
			return err
		case *list:
			return listCases(cmd.OutOrStdout(), suite.Cases())
		case *write != "":
			if err := suite.WriteFiles(cmd.Context(), *write); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "Each case's files are in %s\n", cell.Terminal(filepath.Join(*write, "GROUP", "NAME")))
			return nil
		default:
			return runSuite(cmd, suite, options)
		}
	}
	return cmd
}

func listCases(w io.Writer, cases []result.Case) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, c := range cases {
		rule := c.Rule
		if c.SecondHand {
			rule += " (read second-hand)"
		}
		if _, err := fmt.Fprintf(table, "%s\t%s\t%s\n", cell.Terminal(c.Name), c.Level, cell.Terminal(rule)); err != nil {
			return err
		}
	}
	return table.Flush()
}

func runSuite(cmd *cobra.Command, suite *emulator.Suite, o emulator.SuiteOptions) error {
	progress := startProgress(os.Stderr)
	defer progress.stop()
	o.Progress = progress.report
	c, directory, err := suite.Run(cmd.Context(), o)
	progress.stop()
	if c == nil {
		return err
	}
	err = errors.Join(err, report.WriteConformanceTable(cmd.OutOrStdout(), c, err))
	fmt.Fprintf(os.Stderr, "The report is %s, beside the logs\n", filepath.Join(directory, resultdir.ReportFile))
	if err == nil && !c.Passed {
		return exitError{code: exitFailed}
	}
	return err
}
