package main

import (
	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func downCommand() *cobra.Command {
	return completeLabNames(&cobra.Command{
		Use:     "down LAB",
		Short:   "Remove a lab",
		Example: "  rpkilab down demo",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return emulator.Down(cmd.Context(), args[0]) },
	})
}
