package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
)

func impactCommand() *cobra.Command {
	var options emulator.ImpactOptions
	cmd := &cobra.Command{
		Use:   "impact SCENARIO",
		Short: "Simulate what hijacks and RPKI failures do to traffic",
		Long: `Run a scenario's simulations. Its "impact" section simulates how far hijacks spread under ROV and ROV++.
Its "rover" section compares real lab runs with a model of ROVER. A scenario with neither section gets the
default simulation of hijacks.`,
		Example: `  rpkilab impact rov-plus-plus --as-graph 20250901.as-rel2.txt.bz2
  rpkilab impact quickstart --result results/quickstart
  rpkilab impact rover`,
		Args: cobra.ExactArgs(1),
	}
	load := addScenarioFlags(cmd)
	format := choiceFlag(cmd, "format", "text or json", "text", "json")
	cmd.Flags().StringVar(&options.ASGraph, "as-graph", "",
		"a CAIDA AS-relationship `file` (default the scenario's, or a synthetic graph)")
	cmd.Flags().StringVar(&options.Result, "result", "",
		"the `directory` of a saved run, whose latencies give the time for which traffic stays hijacked")
	cmd.Flags().StringVar(&options.Out, "out", "",
		"the `directory` for impact.json and the report (default that of --result, or a new one under results/)")
	cmd.Flags().StringVar((*string)(&options.Runtime), "runtime", string(emulator.Local),
		"where the labs of a rover section run: auto, docker, local or swarm")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		experiment, err := load(args[0])
		if err != nil {
			return err
		}
		progress := startProgress(os.Stderr)
		defer progress.stop()
		options.Progress = progress.report
		found, directory, err := experiment.Simulate(cmd.Context(), options)
		progress.report("", false)
		if err != nil {
			return err
		}
		defer fmt.Fprintln(os.Stderr, "The report is", filepath.Join(directory, resultdir.ReportFile))
		if format.value == "json" {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(found)
		}
		return found.WriteTable(cmd.OutOrStdout())
	}
	return cmd
}
