package main

import (
	"log"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func nodeCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "node ROLE",
		Short:  "Be a node of a lab",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			log.SetFlags(log.Ltime | log.Lmicroseconds | log.LUTC)
			if args[0] != "operator" && args[0] != "guest" { // What these two write goes to the user.
				log.Printf("starting as %s", args[0])
			}
			return emulator.RunNode(cmd.Context(), args[0])
		},
	}
}
