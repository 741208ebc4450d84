package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// loader loads a scenario with the command's --set and --validator flags, and any more overrides.
type loader func(name string, more ...string) (*emulator.Experiment, error)

// addScenarioFlags adds to a command the --set flag and the completion of scenario
// names, and returns the function that loads one.
func addScenarioFlags(cmd *cobra.Command) loader {
	cmd.Flags().Var(&overrideFlag{name: setFlag, all: new([]override)}, string(setFlag),
		"set a field of the scenario with `path=value`, or add to a list with path+=item; repeatable")
	cmd.ValidArgsFunction = completeScenarioNames
	return func(name string, more ...string) (*emulator.Experiment, error) {
		experiment, err := emulator.Load(cmd.Context(), name, slices.Concat(overridesOf(cmd), more)...)
		if err == nil && cmd.Name() != "check" && cmd.Name() != "run" { // Those two print the warnings themselves.
			warn(cmd, experiment.Skipped())
		}
		return experiment, err
	}
}

// addValidatorFlag adds --validator to a command that has [addScenarioFlags].
func addValidatorFlag(cmd *cobra.Command) {
	cmd.Flags().Var(&overrideFlag{name: validatorFlag, all: givenOverrides(cmd)}, string(validatorFlag),
		"add a validator that must be right, as a bundled `KIND|ADAPTER` file; repeatable")
}

func completeScenarioNames(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
	bundled, _ := emulator.List()
	for _, s := range bundled {
		names = append(names, cobra.CompletionWithDesc(s.Name, s.Description))
	}
	return names, cobra.ShellCompDirectiveDefault
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", cell.Terminal(warning))
	}
}

// joinDistinct joins the mistakes of several scenarios. A mistake in a flag recurs with each, and is told once.
func joinDistinct(mistakes []error) error {
	var distinct []error
	told := map[string]bool{}
	for _, mistake := range mistakes {
		if mistake != nil && !told[mistake.Error()] {
			told[mistake.Error()] = true
			distinct = append(distinct, mistake)
		}
	}
	return errors.Join(distinct...)
}
