package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the Docker engine and this machine's limits",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			findings := emulator.Doctor(cmd.Context())
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			var b strings.Builder
			for _, f := range findings {
				if f.Remedy == "" {
					fmt.Fprintf(&b, "ok    %-12s %s\n", f.Subject, f.Found)
				} else {
					fmt.Fprintf(&b, "note  %-12s %s\n      %-12s %s\n", f.Subject, f.Found, "", f.Remedy)
				}
			}
			_, err := io.WriteString(cmd.OutOrStdout(), cell.Terminal(b.String()))
			return err
		},
	}
}
