package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/analysis/audit"
	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/rov"
)

func rovCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rov --vrps FILE [--routes FILE] [PREFIX ORIGIN]",
		Short: "Audit a routing table, or one route, against VRPs",
		Long: `Validate each route as in RFC 6811. For an invalid route, say why it is invalid, and whether a covering
route would still carry its traffic. Also give the address space that each registry's VRPs cover.

Repeat --vrps for a trend over time, with one --routes or one for each.
TSV has no header. Its columns are prefix, origin, state, reason, the rescuing prefix and that route's state.`,
		Example: `  rpkilab rov --vrps vrps.json --routes rib.bz2
  rpkilab rov --vrps vrps.json 192.0.2.0/24 AS64500`,
		Args: cobra.MaximumNArgs(2),
	}
	vrps := cmd.Flags().StringArray("vrps", nil, "a `file` of VRPs: CSV, JSON, or BIRD's or OpenBGPD's form; repeatable")
	routes := cmd.Flags().StringArray("routes", nil, "a routing table `file`, such as an MRT dump; repeatable")
	delegations := cmd.Flags().StringArray("delegations", nil,
		"an RIR's delegation statistics `file`, to give the share of its space that VRPs cover; repeatable")
	format := choiceFlag(cmd, "format", "text, tsv or json", "text", "tsv", "json")
	_ = cmd.MarkFlagRequired("vrps") // This fails only for an unknown flag.
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		only, err := routeOf(args)
		switch {
		case err != nil:
			return badInput(err)
		case only == nil && (len(*routes) == 0 || slices.Contains(*routes, "")):
			return badInput(errors.New("give --routes, or a prefix and its origin"))
		case len(*routes) > 1 && len(*routes) != len(*vrps):
			return badInput(fmt.Errorf("there are %d --routes for %d --vrps; give one, or one for each",
				len(*routes), len(*vrps)))
		case len(*vrps) > 1 && format.value == "tsv":
			return badInput(errors.New("TSV is for one dump; a trend needs text or json"))
		}
		in := audit.Input{Only: only, Registries: &dataset.Registries{}}
		for _, path := range *delegations {
			report, err := in.Registries.Read(path)
			if err != nil {
				return badInput(err)
			}
			warn(cmd, report.Warnings())
		}
		var last *audit.Audit
		var trend []audit.Summary
		for i, path := range *vrps {
			in.VRPs = path
			if len(*routes) > 0 {
				in.Routes = (*routes)[i%len(*routes)]
			}
			last, err = unlessInterrupted(cmd.Context(), func() (*audit.Audit, error) { return audit.Run(in) })
			if err != nil {
				return err
			}
			for _, report := range last.Files {
				warn(cmd, report.Warnings())
			}
			trend = append(trend, last.Summary)
			if only != nil && format.value == "text" {
				if err := last.Explain(cmd.OutOrStdout()); err != nil {
					return err
				}
			}
		}
		out := cmd.OutOrStdout()
		switch {
		case format.value == "tsv":
			return last.WriteTSV(out)
		case format.value == "json":
			return audit.WriteJSON(out, trend, last)
		case only == nil:
			return audit.WriteText(out, trend)
		}
		return nil
	}
	return cmd
}

// routeOf parses the arguments PREFIX ORIGIN. It returns nil if there are no arguments.
func routeOf(args []string) (*rov.Route, error) {
	if len(args) == 0 {
		return nil, nil
	} else if len(args) == 1 {
		return nil, fmt.Errorf("%q needs an origin after it, such as AS64500", args[0])
	}
	prefix, badPrefix := rov.ParsePrefix(args[0])
	origin, badOrigin := rov.ParseASN(args[1])
	return &rov.Route{Prefix: prefix, Origin: origin}, cmp.Or(badPrefix, badOrigin)
}

// unlessInterrupted runs work that cannot be cancelled, and stops waiting for it when ctx ends.
// It treats any error from work as bad input.
func unlessInterrupted[T any](ctx context.Context, work func() (*T, error)) (*T, error) {
	var value *T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			return nil, badInput(err)
		}
		return value, nil
	}
}
