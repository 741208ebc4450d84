package main

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

// completeLabNames makes the shell complete a command's first argument with the names of labs.
func completeLabNames(cmd *cobra.Command) *cobra.Command {
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		var names []string
		labs, _ := emulator.Labs(cmd.Context())
		for _, l := range labs {
			if len(args) == 0 {
				names = append(names, l.Name)
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
	return cmd
}

// addLabFilesFlag adds the --out flag for a lab's files, and returns its value.
func addLabFilesFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("out", "", "write the TALs, the TLS root and the present VRPs to a `directory`")
}

// operate sends a command to a lab and prints the lab's status. If directory is not empty,
// it also writes the lab's files there.
func operate(cmd *cobra.Command, name string, command emulator.LabCommand, directory string) error {
	s, err := emulator.Operate(cmd.Context(), name, command)
	if err != nil {
		return err
	}
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("lab", "%s", name)
	if s.Round <= s.Rounds {
		line("round", "%d of %d", s.Round, s.Rounds)
	} else {
		line("round", "%d, past the last that has changes", s.Round)
	}
	line("VRPs", "%d, after %d updates", strings.Count(s.VRPs, "\n")-1, s.Updates)
	for _, fault := range s.Faults {
		line("fault", "%s", fault)
	}
	line("network", "%s", s.Network)
	line("DNS", "%s", s.DNS)
	for _, validator := range slices.Sorted(maps.Keys(s.RTR)) {
		line("RTR", "%s (%s)", s.RTR[validator], validator)
	}
	if directory != "" {
		if err := emulator.WriteLabFiles(directory, s); err != nil {
			return err
		}
		line("TALs", "%s", filepath.Join(directory, "tals"))
		line("TLS root", "%s", filepath.Join(directory, "tls-root.pem"))
		line("truth", "%s", filepath.Join(directory, "vrps.csv"))
	}
	line("to join", "docker run --network %s --dns %s ...", s.Network, s.DNS)
	_, err = io.WriteString(cmd.OutOrStdout(), b.String())
	return err
}
