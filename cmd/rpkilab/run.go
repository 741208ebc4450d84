package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func runCommand() *cobra.Command {
	var options emulator.Options
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run a scenario and judge its validators",
		Long: `Run a scenario file or a bundled scenario; with none, the quickstart.

Exit codes: 0 passed, 1 an expectation failed, 2 bad input, 3 the lab failed, 130 interrupted.`,
		Example: `  rpkilab run
  rpkilab run conflict --runtime local
  rpkilab run slow-rir --set faults.0.target.count=2 --out results/two`,
		Args: cobra.MaximumNArgs(1),
	}
	load := takeScenario(cmd)
	cmd.Flags().StringVar((*string)(&options.Runtime), "runtime", string(emulator.Auto), "where nodes run: auto, docker or local")
	cmd.Flags().StringVar(&options.Out, "out", "", "the `directory` for the result (default a new one under results/)")
	cmd.Flags().BoolVar(&options.Resume, "resume", false, "keep the points of a sweep that are already in --out, and run the rest")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		progress := startProgress(os.Stderr)
		defer progress.stop()
		experiment, err := load(append(args, "quickstart")[0])
		if err != nil {
			return err
		}
		options.Progress = progress.report
		result, directory, err := experiment.Run(cmd.Context(), options)
		progress.stop()
		if result != nil && len(result.Points) > 0 {
			err = errors.Join(err, result.WriteTable(cmd.OutOrStdout()))
			fmt.Fprintf(os.Stderr, "The result is in %s\n", directory)
			if !result.Complete {
				fmt.Fprintf(os.Stderr, "To go on, run the same command with --resume --out %s\n", directory)
			}
		}
		if err == nil && !result.Passed {
			return exitError{code: exitFailed}
		}
		return err
	}
	return cmd
}
