package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/rpki/slurm"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func validateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate --tal FILE|DIR",
		Short: "Validate once with the built-in validator, and print the VRPs",
		Long: `Validate once, print the VRPs on standard output, and name each rejected object on standard error.

The exit code is 1 if a trust anchor yields no valid publication.`,
		Example: "  rpkilab validate --tal world/tals --offline world/repo",
		Args:    cobra.NoArgs,
	}
	shared := addValidatorFlags(cmd, "keep fetched objects in a `directory`, for the next call")
	format := choiceFlag(cmd, "format", "csv, bird, openbgpd, or json, which also has ASPAs and router keys", "csv",
		"json", "bird", "openbgpd")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		options, err := shared.load(cmd)
		if err != nil {
			return badInput(err)
		}
		exceptions, err := slurm.Load(shared.slurm...)
		if err != nil {
			return badInput(err)
		}
		for _, warning := range exceptions.Warnings {
			fmt.Fprintln(os.Stderr, cell.Terminal(warning))
		}
		v, err := validator.New(options)
		if err != nil {
			return badInput(err)
		}
		defer func() { _ = v.Close() }() // the run has saved the cache
		v.Except(pipeline.Exceptions(exceptions.Exceptions))
		report, err := v.Run(cmd.Context())
		if err != nil {
			return err
		}
		rows := vrpfile.Collect(v.VRPs())
		printReport(report, len(rows))
		switch format.value {
		case "json":
			_, all := v.Cache().All()
			err = vrpfile.WriteJSON(cmd.OutOrStdout(), rows, all, time.Now())
		case "bird":
			err = vrpfile.WriteBIRD(cmd.OutOrStdout(), rows)
		case "openbgpd":
			err = vrpfile.WriteOpenBGPD(cmd.OutOrStdout(), rows)
		default:
			err = vrpfile.WriteCSV(cmd.OutOrStdout(), rows)
		}
		if failed := len(options.Anchors) - report.Anchors; err == nil && failed > 0 {
			return exitError{exitFailed, fmt.Errorf("%d of %d trust anchors gave nothing", failed, len(options.Anchors))}
		}
		return err
	}
	return cmd
}

func printReport(r validator.Report, vrps int) {
	for _, problem := range r.Problems {
		fmt.Fprintln(os.Stderr, cell.Terminal(problem.String()))
	}
	fmt.Fprintf(os.Stderr, "%d VRPs from %d CAs at %d repositories; %d problems\n",
		vrps, r.CAs, r.Repositories, len(r.Problems)+r.MoreProblems)
}
