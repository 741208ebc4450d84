package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
)

// directoriesOf returns a distinct directory inside top for each scenario.
func directoriesOf(top string, scenarios []report.Outcome) (directories []string) {
	for _, s := range scenarios {
		first := filepath.Join(top, resultdir.Slug(s.Scenario))
		directory := first
		for n := 2; slices.Contains(directories, directory); n++ {
			directory = fmt.Sprintf("%s-%d", first, n)
		}
		directories = append(directories, directory)
	}
	return directories
}

// runSeveral runs the experiments in order. It goes on after a lab has failed, so that CI sees every outcome.
func runSeveral(cmd *cobra.Command, names []string, experiments []*emulator.Experiment, o emulator.Options) error {
	if o.Out == "" {
		o.Out = resultdir.NewPath("scenarios")
	}
	top := o.Out
	all := make([]report.Outcome, len(experiments))
	for i, e := range experiments {
		all[i] = report.Outcome{Scenario: e.Name(), Err: errNotRun}
	}
	if err := reportNotRun(all, o); err != nil { // These summaries remain if the process is killed.
		return badInput(err)
	}
	var outcomes []report.Outcome
	for i, directory := range directoriesOf(top, all) {
		own := o
		own.Out = directory
		// The run to resume may not have got this far.
		own.Resume = o.Resume && resultdir.CheckResumable(directory) == nil
		o.Progress(fmt.Sprintf("scenario %d of %d: %s", i+1, len(experiments), all[i].Scenario), true)
		all[i], _ = runOne(cmd, experiments[i], own)
		outcomes = all[:i+1]
		if err := report.WriteSummaries(top, all); err != nil {
			return err
		}
		if cmd.Context().Err() != nil {
			break
		}
	}
	_, err := io.WriteString(cmd.OutOrStdout(), recap(all))
	fmt.Fprintf(os.Stderr, "%s and %s of them all are in %s, with a directory for each report\n",
		resultdir.SummaryFile, resultdir.JUnitFile, top)
	tellHowToGoOn(cmd, names, o, all...)
	if err != nil {
		return err
	}
	return verdict(outcomes...)
}

// recap returns a line for each of several scenarios with its verdict, since their tables have scrolled away.
func recap(outcomes []report.Outcome) string {
	width := 0
	for _, o := range outcomes {
		width = max(width, utf8.RuneCountInString(o.Scenario))
	}
	var b strings.Builder
	b.WriteString("\n")
	for _, o := range outcomes {
		word := "ERROR"
		switch {
		case errors.Is(o.Err, errNotRun):
			word = "NOT RUN"
		case o.Err == nil:
			word = strings.ToUpper(o.Result.Verdict()) + o.Result.Reservation()
		}
		b.WriteString(wrap.Hanging(fmt.Sprintf("%-*s  ", min(width, wrap.Width/2), o.Scenario), word))
	}
	return cell.Terminal(b.String())
}
