package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func faultCommand() *cobra.Command {
	cmd := completeLabNames(&cobra.Command{
		Use:   "fault LAB [ENTRY]",
		Short: "Set a fault in a lab that is up, or end its faults",
		Long:  "ENTRY is an item of a scenario's faults, in YAML. It takes effect at once, and lasts until it is lifted.",
		Example: `  rpkilab fault demo '{target: {pubpoint: ripe}, down: true}'
  rpkilab fault demo --lift 1
  rpkilab fault demo --clear`,
		Args: cobra.RangeArgs(1, 2),
	})
	out := addLabFilesFlag(cmd)
	var command emulator.LabCommand
	cmd.Flags().BoolVar(&command.ClearFaults, "clear", false, "clear all faults, the scenario's too")
	cmd.Flags().IntVar(&command.Lift, "lift", 0, "end the one fault with this `number`, which \"rpkilab ps LAB\" shows")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 {
			command.Fault = args[1]
		}
		given := 0
		for _, is := range []bool{command.Fault != "", command.ClearFaults, cmd.Flags().Changed("lift")} {
			if is {
				given++
			}
		}
		if given != 1 {
			return badInput(errors.New("give either an entry or --clear, or --lift with a number"))
		}
		if cmd.Flags().Changed("lift") && command.Lift < 1 {
			return badInput(errors.New("--lift: faults are numbered from 1"))
		}
		return operateAndPrint(cmd, args[0], command, *out)
	}
	return cmd
}
