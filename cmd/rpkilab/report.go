package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Rebuild the report of a saved result, or compare several results",
		Example: `  rpkilab report results/before
  rpkilab report results/before --metric latency_s.p99 --metric routers.frr.cpu_s
  rpkilab report results/before results/after --out comparison.html`,
		Args: cobra.RangeArgs(1, report.MaxCompared),
	}
	out := cmd.Flags().String("out", "comparison.html", "the `file` for a comparison")
	paths := cmd.Flags().StringSlice("metric", nil,
		"also chart the figure at this `path` in each validator of result.json; repeatable")
	cmd.RunE = func(cmd *cobra.Command, directories []string) (err error) {
		var metrics []result.Metric
		for _, path := range *paths {
			metrics = append(metrics, result.Metric(path))
		}
		switch {
		case len(directories) > 1:
			err = report.Compare(cmd.OutOrStdout(), *out, directories, metrics...)
		case cmd.Flags().Changed("out"):
			err = errors.New("--out is for a comparison; one result's report goes into its own directory")
		default:
			*out = filepath.Join(directories[0], resultdir.ReportFile)
			err = redraw(cmd.OutOrStdout(), directories[0], metrics)
		}
		if err != nil {
			return badInput(err)
		}
		fmt.Fprintln(os.Stderr, "The report is", *out)
		return nil
	}
	return cmd
}

// redraw writes a directory's report again, and prints the tables of its run, its simulation, or both.
func redraw(w io.Writer, directory string, metrics []result.Metric) error {
	if err := report.Write(directory, metrics...); err != nil {
		return err
	}
	// Write has read both files, so an error here only means that the file is absent.
	if r, _ := resultdir.Read(directory); r != nil {
		if err := r.WriteTable(w); err != nil {
			return err
		}
	}
	if m, _ := impact.Read(directory); m != nil {
		return m.WriteTable(w)
	}
	return nil
}
