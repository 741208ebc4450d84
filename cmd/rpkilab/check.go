package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check SCENARIO...",
		Short: "Check scenarios, and print their plans and estimated sizes",
		Long: `Check scenario files or bundled scenarios, and print the plan of each. Nothing is started.
A pattern with a dot or a slash matches files, and any other matches bundled scenarios.

The exit code is 2 if any has a mistake. The others are still checked.`,
		Example: `  rpkilab check quickstart --set topology.routes=full
  rpkilab check 'incident-*' --validator fort
  rpkilab check 'tests/*.yaml' --format json`,
		Args: cobra.MinimumNArgs(1),
	}
	load := addScenarioFlags(cmd)
	addValidatorFlag(cmd)
	format := choiceFlag(cmd, "format", "text, or json for one line a scenario", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		names, err := expandPatterns(args)
		if err != nil {
			return err
		}
		out := cmd.OutOrStdout()
		var mistakes []error
		for i, name := range names {
			experiment, mistake := load(name)
			if mistake != nil && !errors.Is(mistake, emulator.ErrInput) {
				return mistake
			}
			isFirstPlan := i == len(mistakes)
			if mistake != nil {
				mistakes = append(mistakes, mistake)
			}
			switch {
			case format.value == "json" && mistake != nil:
				err = writeMistakeJSON(out, name, mistake)
			case format.value == "json":
				err = experiment.DescribeJSON(out)
			case mistake == nil && isFirstPlan:
				err = experiment.Describe(out)
			case mistake == nil:
				_, err = fmt.Fprintln(out)
				err = errors.Join(err, experiment.Describe(out))
			}
			if err != nil {
				return err
			}
		}
		return joinDistinct(mistakes)
	}
	return cmd
}

func writeMistakeJSON(w io.Writer, file string, mistake error) error {
	return json.NewEncoder(w).Encode(struct {
		File  string `json:"file"`
		Error string `json:"error"`
	}{file, mistake.Error()})
}
