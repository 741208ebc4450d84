package main

import (
	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of scenario files",
		Example: "  rpkilab schema > scenario.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := cmd.OutOrStdout().Write(emulator.Schema())
			return err
		},
	}
}
