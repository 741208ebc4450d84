// Command rpkilab emulates the RPKI and measures validators against it. The one
// binary is also every node of a lab.
//
// Each subcommand has a file with a function that builds its cobra.Command. The function
// execute runs the chosen one, and turns its error into an exit code.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/version"
)

// These are the exit codes for failures.
const (
	exitFailed      = 1 // an expectation failed
	exitBadInput    = 2
	exitLabFailed   = 3
	exitInterrupted = 130
)

// exitError gives an error its exit code. A nil cause means that the failure has been reported already.
type exitError struct {
	code  int
	cause error
}

func (e exitError) Error() string { return fmt.Sprint(e.cause) }

func badInput(err error) error { return exitError{exitBadInput, err} }

func main() { os.Exit(execute()) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "rpkilab",
		Short: "Emulate the RPKI, and measure what reaches a router, when, and whether it is right",
		Example: `  rpkilab run                 run the quickstart
  rpkilab list                show the bundled scenarios
  rpkilab init --out my.yaml  write a commented scenario to start from
  rpkilab run my.yaml         run it`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		// usageError makes the suggestions.
		DisableSuggestions: true,
	}
	root.AddCommand(
		initCommand(), runCommand(), conformCommand(), checkCommand(), listCommand(), generateCommand(), validateCommand(),
		serveCommand(), inspectCommand(), rovCommand(), impactCommand(), reportCommand(), schemaCommand(),
		upCommand(), psCommand(), joinCommand(), stepCommand(), faultCommand(), downCommand(),
		composeCommand(), doctorCommand(), versionCommand(), nodeCommand(), forwardCommand(),
	)
	return root
}

func execute() int {
	ctx, stop := catchSignals()
	defer stop()

	started := false // This becomes true once the flags and arguments are accepted.
	root := rootCommand()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmd.ValidateRequiredFlags()
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)

	exit := exitError{exitLabFailed, err}
	switch {
	case err == nil:
		return 0
	case errors.As(err, &exit): // The command's own exit code wins, even if a signal arrived later.
	case ctx.Err() != nil:
		exit.code = exitInterrupted
		if errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx)) {
			exit.cause = errors.New("interrupted")
		}
	case !started:
		exit = exitError{exitBadInput, usageError(cmd, os.Args[1:], err)}
	case errors.Is(err, emulator.ErrInput):
		exit.code = exitBadInput
	}
	if exit.cause != nil {
		fmt.Fprintln(os.Stderr, "rpkilab:", cell.Terminal(exit.cause.Error()))
	}
	return exit.code
}
