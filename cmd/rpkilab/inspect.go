package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/analysis/inspect"
)

func inspectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect FILE...",
		Short: "Decode RPKI objects, TALs, and RRDP and SLURM files",
		Long: `Decode files, whose type is recognised from their content. Each is checked by itself, without its issuer
or the time. "-" is standard input.

The exit code is 1 if a file breaks a rule, and 2 if one cannot be read or is not an RPKI file.`,
		Example: `  rpkilab generate conflict --round 1 --out world
  rpkilab inspect world/tals/rir.tal world/repo/isp.test/isp/isp/*`,
		Args: cobra.MinimumNArgs(1),
	}
	format := choiceFlag(cmd, "format", "text, or json with one line for each file", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		var readErr error
		broken := 0
		shown := 0
		for _, file := range files {
			d, err := describe(file)
			if err != nil {
				readErr = errors.Join(readErr, err)
				continue
			}
			if d.Problem != "" {
				broken++
			}
			if err := printDescription(cmd.OutOrStdout(), d, format.value == "json", shown > 0); err != nil {
				return err
			}
			shown++
		}
		switch {
		case readErr != nil:
			return badInput(readErr)
		case broken > 0:
			return exitError{exitFailed, fmt.Errorf("%d of %d files break a rule", broken, len(files))}
		}
		return nil
	}
	return cmd
}

func describe(file string) (inspect.Description, error) {
	if file == "-" {
		return inspect.Describe(file, os.Stdin)
	}
	f, err := os.Open(file)
	if err != nil {
		return inspect.Description{}, err
	}
	defer func() { _ = f.Close() }()
	return inspect.Describe(file, f)
}

func printDescription(w io.Writer, d inspect.Description, asJSON, follows bool) error {
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(d)
	}
	text, err := d.Text()
	if follows {
		text = append([]byte("---\n"), text...)
	}
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}
