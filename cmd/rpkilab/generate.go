package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate SCENARIO --out DIR",
		Short: "Write a scenario's signed objects, TALs and ground truth as files",
		Long: `Write one round of a scenario as files: the TALs in tals/, each object in repo/ at the HOST/PATH of its
rsync URI, the VRPs that a validator should find in vrps.csv, and the hierarchy in topology.json.
Manifests and CRLs are valid for seven days from --start.`,
		Example: "  rpkilab generate quickstart --out world --round 1",
		Args:    cobra.ExactArgs(1),
	}
	load := addScenarioFlags(cmd)
	out := cmd.Flags().String("out", "", "the `directory` to write to")
	round := cmd.Flags().Int("round", 0, "the round to write")
	var start timeFlag
	cmd.Flags().Var(&start, "start", "when round 0 is issued, such as 2026-01-02T15:04:05Z (default now)")
	_ = cmd.MarkFlagRequired("out") // This fails only for an unknown flag.
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *out == "" {
			return badInput(errors.New("--out needs a directory"))
		}
		experiment, err := load(args[0])
		if err != nil {
			return err
		}
		objects, err := experiment.Generate(cmd.Context(), *out, *round, start.orNow())
		if err == nil {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%d objects of round %d are in %s\n", objects, *round, *out)
		}
		return err
	}
	return cmd
}
