package main

import "github.com/spf13/cobra"

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check SCENARIO",
		Short:   "Check a scenario, and print its plan and estimated size",
		Example: "  rpkilab check quickstart --set topology.routes=full",
		Args:    cobra.ExactArgs(1),
	}
	load := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		experiment, err := load(args[0])
		if err != nil {
			return err
		}
		return experiment.Describe(cmd.OutOrStdout())
	}
	return cmd
}
