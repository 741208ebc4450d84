package main

import (
	"encoding/json"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the bundled scenarios",
		Example: "  rpkilab list\n  rpkilab list --format json",
		Args:    cobra.NoArgs,
	}
	format := choiceFlag(cmd, "format", "text or json", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		bundled, err := emulator.List()
		if err != nil {
			return err
		}
		if format.value == "json" {
			type entry struct {
				Name        string `json:"name"`
				Description string `json:"description"`
			}
			var entries []entry
			for _, s := range bundled {
				entries = append(entries, entry(s))
			}
			encoder := json.NewEncoder(cmd.OutOrStdout())
			encoder.SetIndent("", "  ")
			return encoder.Encode(entries)
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		for _, s := range bundled {
			_, _ = fmt.Fprintf(table, "%s\t%s\n", s.Name, s.Description) // Flush reports any write error.
		}
		return table.Flush()
	}
	return cmd
}
