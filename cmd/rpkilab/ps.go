package main

import (
	"cmp"
	"errors"
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func psCommand() *cobra.Command {
	cmd := completeLabNames(&cobra.Command{
		Use:     "ps [LAB]",
		Short:   "List the labs on the Docker engine, or show one",
		Example: "  rpkilab ps\n  rpkilab ps demo --out labs/demo",
		Args:    cobra.MaximumNArgs(1),
	})
	out := addLabFilesFlag(cmd)
	follow := cmd.Flags().Bool(
		"follow",
		false,
		"keep the lab's files current for as long as its ground truth changes by itself",
	)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *follow && len(args) == 0 {
			return badInput(errors.New("--follow needs the name of a lab"))
		}
		if *follow {
			s, err := operateOnce(cmd, args[0], emulator.LabCommand{}, *out)
			if err != nil {
				return err
			}
			directory := cmp.Or(*out, s.Directory)
			if !holdsLab(directory, s) {
				return badInput(errors.New("the lab's files are not on this machine; give --out"))
			}
			return followLab(cmd.Context(), args[0], directory, s)
		}
		if len(args) == 1 {
			return operate(cmd, args[0], emulator.LabCommand{}, *out)
		}
		labs, err := emulator.Labs(cmd.Context())
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0) // Flush reports any write error.
		_, _ = fmt.Fprintln(table, "NAME\tSTARTED BY\tNODES\tAGE")
		for _, l := range labs {
			startedBy := "run"
			if l.Standing {
				startedBy = "up"
			}
			age := time.Since(l.Created).Round(time.Second)
			_, _ = fmt.Fprintf(table, "%s\t%s\t%d\t%s\n", l.Name, startedBy, l.Nodes, age)
		}
		return table.Flush()
	}
	return cmd
}
