package main

import (
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

func psCommand() *cobra.Command {
	cmd := completeLabNames(&cobra.Command{
		Use:     "ps [LAB]",
		Short:   "List the labs on the Docker engine, or show one",
		Example: "  rpkilab ps\n  rpkilab ps demo --out labs/demo\n  rpkilab ps demo --format json",
		Args:    cobra.MaximumNArgs(1),
	})
	out := addLabFilesFlag(cmd)
	follow := cmd.Flags().Bool(
		"follow",
		false,
		"keep the lab's files current for as long as its ground truth changes by itself",
	)
	format := choiceFlag(cmd, "format", "text or json", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		printList := printLabs
		printOne := printLab
		if format.value == "json" {
			printList = printLabsAsJSON
			printOne = printLabAsJSON
		}
		if len(args) == 0 {
			if *follow {
				return badInput(errors.New("--follow needs the name of a lab"))
			}
			labs, err := emulator.Labs(cmd.Context())
			if err != nil {
				return err
			}
			return printList(cmd.OutOrStdout(), labs)
		}
		ask := operate
		if *follow {
			ask = operateOnce
		}
		l, err := ask(cmd.Context(), args[0], emulator.LabCommand{}, *out)
		if err != nil {
			return err
		}
		if err := printOne(cmd.OutOrStdout(), l); err != nil || !*follow {
			return err
		}
		if l.files == "" {
			return badInput(errors.New("the lab's files are not on this machine; give --out"))
		}
		return followLab(cmd.Context(), l.name, l.files, l.LabStatus)
	}
	return cmd
}

// printLab prints a lab's status, and the commands that join it.
func printLab(out io.Writer, l *labView) error {
	_, err := io.WriteString(out, describeLab(l)+describeJoining(l, programName()))
	return err
}

func printLabs(out io.Writer, labs []emulator.LabListing) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0) // Flush reports any write error.
	_, _ = fmt.Fprintln(table, "NAME\tSTARTED BY\tNODES\tAGE")
	for _, l := range labs {
		age := time.Since(l.Created).Round(time.Second)
		_, _ = fmt.Fprintf(table, "%s\t%s\t%d\t%s\n", l.Name, startedBy(l), l.Nodes, age)
	}
	return table.Flush()
}

// startedBy returns the command that made a lab.
func startedBy(l emulator.LabListing) string {
	if l.Standing {
		return "up"
	}
	return "run"
}
