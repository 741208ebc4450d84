package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the bundled scenarios",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			bundled, err := emulator.List()
			if err != nil {
				return err
			}
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, s := range bundled {
				_, _ = fmt.Fprintf(table, "%s\t%s\n", s.Name, s.Description) // Flush reports any write error.
			}
			return table.Flush()
		},
	}
}
