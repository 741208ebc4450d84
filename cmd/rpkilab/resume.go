package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/shell"
)

// resumingLoader returns the function that loads, in order, the scenarios of a run that is resumed in out.
func resumingLoader(cmd *cobra.Command, out string, several bool) loader {
	var loaded []report.Outcome
	directoryOf := func(scenario string) string {
		if !several {
			return out
		}
		loaded = append(loaded, report.Outcome{Scenario: scenario})
		return directoriesOf(out, loaded)[len(loaded)-1]
	}
	return func(name string, more ...string) (*emulator.Experiment, error) {
		return emulator.LoadToResume(cmd.Context(), directoryOf, name, slices.Concat(overridesOf(cmd), more)...)
	}
}

// tellHowToGoOn prints the command that resumes a run into o.Out, if any of its scenarios was stopped.
func tellHowToGoOn(cmd *cobra.Command, names []string, o emulator.Options, outcomes ...report.Outcome) {
	stopped := false
	for _, outcome := range outcomes {
		if outcome.Result == nil {
			stopped = stopped || cmd.Context().Err() != nil
			continue
		}
		stopped = stopped || !outcome.Result.Complete
		o.Runtime = emulator.Runtime(outcome.Result.Runtime) // Auto could pick another one next time.
	}
	if stopped && resultdir.CheckResumable(o.Out) == nil {
		fmt.Fprintf(os.Stderr, "To go on, run:\n  %s\n", cell.Terminal(shell.Line(resumeArguments(cmd, names, o)...)))
	}
}

func resumeArguments(cmd *cobra.Command, names []string, o emulator.Options) []string {
	flags := []string{"--resume", "--out", o.Out, "--runtime", string(o.Runtime)}
	if o.Registry != "" {
		flags = append(flags, "--registry", o.Registry)
	}
	for _, name := range []string{"strict", "quiet"} {
		if on, _ := cmd.Flags().GetBool(name); on { // The command has both flags.
			flags = append(flags, "--"+name)
		}
	}
	for _, given := range *givenOverrides(cmd) {
		flags = append(flags, "--"+string(given.flag), given.value)
	}
	start := []string{os.Args[0], cmd.Name()}
	if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "-") }) {
		return slices.Concat(start, flags, []string{"--"}, names)
	}
	return slices.Concat(start, names, flags)
}
