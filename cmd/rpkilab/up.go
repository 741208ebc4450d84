package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
)

func upCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "up [SCENARIO]",
		Short: "Start a lab that stays up, for your own validator or router",
		Example: `  rpkilab up quickstart --name demo
  rpkilab join demo rpki-client
  rpkilab step demo
  rpkilab down demo
  rpkilab up hijack --forward pipelined=3323`,
		Args: cobra.MaximumNArgs(1),
	}
	load := addScenarioFlags(cmd)
	addValidatorFlag(cmd)
	name := cmd.Flags().String("name", "", "the lab's name (default the scenario's)")
	out := cmd.Flags().String("out", "", "the `directory` for its TALs, TLS root and VRPs (default labs/NAME)")
	toForward := cmd.Flags().StringArray("forward", nil,
		"serve a validator's RTR on 127.0.0.1, as `validator[=port]`; with no port a free one is picked; repeatable")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		progress := startProgress(os.Stderr)
		defer progress.stop()
		scenario := "quickstart"
		if len(args) > 0 {
			scenario = args[0]
		}
		experiment, err := load(scenario)
		if err != nil {
			return err
		}
		forwards, err := openForwards(cmd.Context(), experiment, *toForward)
		if err != nil {
			return err
		}
		defer closeForwards(forwards)
		*name = cmp.Or(*name, resultdir.Slug(experiment.Name()))
		*out = cmp.Or(*out, filepath.Join("labs", *name))
		options := emulator.Options{Out: *out, Progress: progress.report}
		if err := experiment.Up(cmd.Context(), *name, options); err != nil {
			return err
		}
		progress.stop()
		if err := finishUp(cmd, *name, *out, forwards); err != nil {
			return errors.Join(err, undoUp(cmd.Context(), *name))
		}
		return nil
	}
	return cmd
}

// finishUp writes the files of a lab that has come up, starts its forwards, and prints how to join it.
func finishUp(cmd *cobra.Command, name, directory string, forwards []forward) error {
	l, err := operate(cmd.Context(), name, emulator.LabCommand{}, directory)
	if err != nil {
		return err
	}
	for _, f := range forwards {
		if err := f.start(name, directory); err != nil {
			return fmt.Errorf("forwarding %s: %w", f.validator, err)
		}
	}
	l.forwards = forwardsIn(directory)
	return printLab(cmd.OutOrStdout(), l)
}

// undoGrace is how long after an interrupt undoUp may take to find the lab.
const undoGrace = 8 * time.Second

// undoUp removes a lab that came up but could not be described, even after an interrupt.
func undoUp(ctx context.Context, name string) error {
	cleanupCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	stopWatching := context.AfterFunc(ctx, func() { time.AfterFunc(undoGrace, cancel) })
	defer stopWatching()
	err := emulator.Down(cleanupCtx, name)
	if err != nil {
		// Print the warning here, because an interrupt replaces the command's error.
		fmt.Fprintf(os.Stderr, "warning: the lab may still be up; \"rpkilab down %s\" removes it\n", name)
	}
	return err
}
