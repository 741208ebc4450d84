package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the Docker engine and this machine's limits",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var b strings.Builder
			for _, f := range emulator.Doctor(cmd.Context()) {
				if f.Remedy == "" {
					fmt.Fprintf(&b, "ok    %-12s %s\n", f.Subject, f.Found)
				} else {
					fmt.Fprintf(&b, "note  %-12s %s\n      %-12s %s\n", f.Subject, f.Found, "", f.Remedy)
				}
			}
			_, err := io.WriteString(cmd.OutOrStdout(), b.String())
			return err
		},
	}
}
