package main

import (
	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func stepCommand() *cobra.Command {
	cmd := completeLabNames(&cobra.Command{
		Use:     "step LAB",
		Short:   "Publish the next round in a lab that is up",
		Example: "  rpkilab step demo --out labs/demo",
		Args:    cobra.ExactArgs(1),
	})
	out := addLabFilesFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return operateAndPrint(cmd, args[0], emulator.LabCommand{Step: true}, *out)
	}
	return cmd
}
