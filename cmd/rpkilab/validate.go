package main

import (
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/cell"
	"github.com/rpkilab/rpkilab/internal/vrpfile"
	"github.com/rpkilab/rpkilab/validator"
)

func validateCommand() *cobra.Command {
	var options validator.Options
	var at timeFlag
	cmd := &cobra.Command{
		Use:   "validate --tal FILE|DIR",
		Short: "Validate once with the built-in validator, and print the VRPs",
		Long: `Validate once, print the VRPs on standard output, and name each rejected object on standard error.

The exit code is 1 if some trust anchor gave nothing at all.`,
		Example: "  rpkilab validate --tal world/tals --offline world/repo",
		Args:    cobra.NoArgs,
	}
	flags := cmd.Flags()
	tals := flags.StringArray("tal", nil, "a TAL `file`, or a directory of them; repeatable")
	format := flags.String("format", "csv", "csv or json")
	root := flags.String("tls-root", "", "a PEM `file` of roots to trust for HTTPS, in place of the system's")
	flags.StringVar(&options.Offline, "offline", "", "read objects from a `directory` of HOST/PATH, and use no network")
	flags.StringVar(&options.Cache, "cache", "", "keep fetched objects in a `directory`, for the next time")
	flags.BoolVar(&options.AllowPrivate, "allow-private", false, "fetch from private and loopback addresses too")
	flags.BoolVar(&options.NoRsync, "no-rsync", false, "do not fall back to rsync")
	flags.Var(&at, "at", "validate as of this time, as 2026-01-02T15:04:05Z (default now)")
	_ = cmd.MarkFlagRequired("tal") // it exists
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if *format != "csv" && *format != "json" {
			return badInput(fmt.Errorf("--format %q is neither csv nor json", *format))
		}
		if info, err := os.Stat(options.Offline); flags.Changed("offline") && (err != nil || !info.IsDir()) {
			return badInput(fmt.Errorf("--offline %s is not a directory", options.Offline))
		}
		if options.Anchors, err = validator.LoadAnchors(*tals...); err != nil {
			return badInput(err)
		}
		if options.TLSRoots, err = loadRoots(*root); err != nil {
			return badInput(err)
		}
		options.Now = at.orNow
		v, err := validator.New(options)
		if err != nil {
			return badInput(err)
		}
		defer func() { err = errors.Join(err, v.Close()) }()
		report, err := v.Run(cmd.Context())
		if err != nil {
			return err
		}
		rows := vrpfile.Collect(v.VRPs())
		printReport(report, len(rows))
		if *format == "json" {
			err = vrpfile.WriteJSON(cmd.OutOrStdout(), rows, time.Now())
		} else {
			err = vrpfile.WriteCSV(cmd.OutOrStdout(), rows)
		}
		if failed := len(options.Anchors) - report.Anchors; err == nil && failed > 0 {
			return exitError{exitFailed, fmt.Errorf("%d of %d trust anchors gave nothing", failed, len(options.Anchors))}
		}
		return err
	}
	return cmd
}

func loadRoots(file string) (*x509.CertPool, error) {
	if file == "" {
		return nil, nil
	}
	text, err := os.ReadFile(file)
	pool := x509.NewCertPool()
	if err == nil && !pool.AppendCertsFromPEM(text) {
		err = fmt.Errorf("%s holds no certificate in PEM", file)
	}
	return pool, err
}

func printReport(r validator.Report, vrps int) {
	for _, problem := range r.Problems {
		fmt.Fprintln(os.Stderr, cell.Terminal(problem.String()))
	}
	fmt.Fprintf(os.Stderr, "%d VRPs from %d CAs at %d repositories; %d problems\n", vrps, r.CAs, r.Repositories, len(r.Problems)+r.MoreProblems)
}
