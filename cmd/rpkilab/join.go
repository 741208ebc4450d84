package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
)

func joinCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "join LAB VALIDATOR|shell|ROUTER [-- ARGS]",
		Short: "Run a validator or a shell in a lab that is up, or open a router's command line",
		Long: `VALIDATOR is serve, a bundled kind or an adapter file. It runs once, with an
empty cache, and its VRPs are saved and compared with the ground truth. The exit
code is 1 if they differ. ARGS are added to its command.

A shell has the lab's names, TALs and TLS root. ARGS is a command to run instead.

ROUTER is a name that "rpkilab ps LAB" shows. ARGS go to its birdc or vtysh.`,
		Example: `  rpkilab join demo rpki-client
  rpkilab join demo mine.yaml --follow
  rpkilab join demo shell -- curl -s https://ripe.test/notification.xml
  rpkilab join demo router-1-bird -- show route count`,
		Args:              cobra.MinimumNArgs(2),
		ValidArgsFunction: completeJoin,
	}
	out := cmd.Flags().String("out", "", "the `directory` for a validator's VRPs (default the lab's)")
	follow := cmd.Flags().Bool("follow", false, "keep a validator in the lab, and have it run after each change")
	image := cmd.Flags().String("image", "", "the shell's `image` (default Debian with curl and rsync)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name := args[0]
		guest := args[1]
		if *image != "" && guest != "shell" {
			return badInput(errors.New("--image is for a shell; a validator's image is named in its adapter"))
		}
		s, err := emulator.Operate(cmd.Context(), name, emulator.LabCommand{})
		if err != nil {
			return err
		}
		if !isConsole(guest, s) {
			directory := filepath.Join("labs", name)
			if holdsLab(s.Directory, s) {
				directory = s.Directory
			}
			options := emulator.JoinOptions{Args: args[2:], Follow: *follow}
			return joinValidator(cmd, name, guest, cmp.Or(*out, directory), options)
		}
		if *follow || *out != "" {
			return badInput(fmt.Errorf("--follow and --out are for a validator, and %s is none", guest))
		}
		options := emulator.ConsoleOptions{Args: args[2:], Image: *image, Progress: printFinished}
		code, err := emulator.Console(cmd.Context(), name, guest, options)
		if err == nil && code != 0 {
			return exitError{code, nil}
		}
		return err
	}
	return cmd
}

func isConsole(guest string, s *emulator.LabStatus) bool {
	for _, r := range s.Routers {
		if r.Node == guest {
			return true
		}
	}
	return guest == "shell"
}

// printFinished shows progress in whole lines, since a guest writes to the same terminal.
func printFinished(text string, finished bool) {
	if finished {
		fmt.Fprintln(os.Stderr, cell.Terminal(text))
	}
}

// joinValidator runs a validator in a lab, and saves and judges each of its runs.
func joinValidator(cmd *cobra.Command, name, validator, directory string, o emulator.JoinOptions) error {
	var last comparison
	o.Log = os.Stderr
	o.Progress = printFinished
	o.Ran = func(run emulator.JoinedRun) (err error) {
		last, err = compareWithTruth(run)
		if err != nil {
			return err
		}
		if err := last.save(directory); err != nil {
			return err
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), cell.Terminal(last.describe(directory)))
		return err
	}
	err := emulator.Join(cmd.Context(), name, validator, o)
	if err == nil && !last.equal() {
		return exitError{exitFailed, nil}
	}
	return err
}

// completeJoin completes the name of a lab, and then what can join it, with any file as an adapter.
func completeJoin(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	switch len(args) {
	case 0:
		return labNames(cmd), cobra.ShellCompDirectiveNoFileComp
	case 1:
		built, pulled := emulator.StockKinds()
		guests := append(append(built, pulled...), "serve", "shell")
		if s, err := emulator.Operate(cmd.Context(), args[0], emulator.LabCommand{}); err == nil {
			for _, r := range s.Routers {
				guests = append(guests, r.Node)
			}
		}
		return guests, cobra.ShellCompDirectiveDefault
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}
