package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/report"
	"github.com/rpkilab/rpkilab/internal/result"
)

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Draw a saved result again, or compare several",
		Example: `  rpkilab report results/before
  rpkilab report results/before results/after --out comparison.html`,
		Args: cobra.RangeArgs(1, report.MaxCompared),
	}
	out := cmd.Flags().String("out", "comparison.html", "the `file` for a comparison")
	cmd.RunE = func(cmd *cobra.Command, directories []string) (err error) {
		switch {
		case len(directories) > 1:
			err = report.Compare(cmd.OutOrStdout(), *out, directories...)
		case cmd.Flags().Changed("out"):
			err = errors.New("--out is for a comparison; one result's report goes into its own directory")
		default:
			var r *result.Result
			if r, err = result.Read(directories[0]); err == nil {
				*out, err = filepath.Join(directories[0], result.ReportFile), errors.Join(report.Write(directories[0]), r.WriteTable(cmd.OutOrStdout()))
			}
		}
		if err != nil {
			return badInput(err)
		}
		fmt.Fprintln(os.Stderr, "The report is", *out)
		return nil
	}
	return cmd
}
