package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// loader loads a scenario with the command's --set flags, and any more overrides.
type loader func(name string, more ...string) (*emulator.Experiment, error)

// overridesOf returns the values of the flag that [addScenarioFlags] adds.
func overridesOf(cmd *cobra.Command) []string {
	return cmd.Flags().Lookup("set").Value.(interface{ GetSlice() []string }).GetSlice()
}

// addScenarioFlags adds to a command the --set flag and the completion of scenario
// names, and returns the function that loads one.
func addScenarioFlags(cmd *cobra.Command) loader {
	overrides := cmd.Flags().StringArray("set", nil, "override a field of the scenario, as `path=value`; repeatable")
	cmd.ValidArgsFunction = func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
		bundled, _ := emulator.List()
		for _, s := range bundled {
			names = append(names, cobra.CompletionWithDesc(s.Name, s.Description))
		}
		return names, cobra.ShellCompDirectiveDefault
	}
	return func(name string, more ...string) (*emulator.Experiment, error) {
		experiment, err := emulator.Load(cmd.Context(), name, slices.Concat(*overrides, more)...)
		if err == nil && cmd.Name() != "check" && cmd.Name() != "run" { // Those two print the warnings themselves.
			warn(cmd, experiment.Skipped())
		}
		return experiment, err
	}
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", cell.Terminal(warning))
	}
}
