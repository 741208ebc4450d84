package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/shell"
)

func composeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "compose SCENARIO --out DIR",
		Short:   "Write a scenario as a Docker Compose project",
		Example: "  rpkilab compose conflict --out project\n  cd project && docker-compose up --exit-code-from conductor",
		Args:    cobra.ExactArgs(1),
	}
	load := addScenarioFlags(cmd)
	addValidatorFlag(cmd)
	out := cmd.Flags().String("out", "", "the `directory` to write to")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *out == "" {
			return badInput(errors.New("--out needs a directory"))
		}
		progress := startProgress(os.Stderr)
		defer progress.stop()
		experiment, err := load(args[0])
		if err == nil {
			err = experiment.Compose(cmd.Context(), *out, emulator.Options{Progress: progress.report})
		}
		progress.stop()
		if err != nil {
			return err
		}
		directory, err := filepath.Abs(*out)
		if err != nil {
			return err
		}
		line := shell.Line("cd", directory) + " && docker-compose up --exit-code-from conductor"
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "To run it:\n  %s\n", cell.Terminal(line))
		return err
	}
	return cmd
}
