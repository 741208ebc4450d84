package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func faultCommand() *cobra.Command {
	cmd := completeLabNames(&cobra.Command{
		Use:   "fault LAB [ENTRY]",
		Short: "Set a fault in a lab that is up, or clear its faults",
		Long:  "ENTRY is an item of a scenario's faults, in YAML. It takes effect at once, and lasts until cleared.",
		Example: `  rpkilab fault demo '{target: {pubpoint: ripe}, down: true}'
  rpkilab fault demo --clear`,
		Args: cobra.RangeArgs(1, 2),
	})
	out := addLabFilesFlag(cmd)
	var command emulator.LabCommand
	cmd.Flags().BoolVar(&command.ClearFaults, "clear", false, "clear all faults, the scenario's too")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 {
			command.Fault = args[1]
		}
		if command.ClearFaults == (command.Fault != "") {
			return badInput(errors.New("give either an entry or --clear"))
		}
		return operate(cmd, args[0], command, *out)
	}
	return cmd
}
