package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/duration"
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

// operate sends a command to a lab, prints the lab's status, and brings up to date the files
// that "up" wrote. If directory is not empty, it also writes the lab's files there.
func operate(cmd *cobra.Command, name string, command emulator.LabCommand, directory string) error {
	s, err := operateOnce(cmd, name, command, directory)
	if err == nil && s.Moving && holdsLab(s.Directory, s) {
		err = startFollower(name, s.Directory)
	}
	return err
}

// operateOnce is [operate] with no process left behind.
func operateOnce(
	cmd *cobra.Command,
	name string,
	command emulator.LabCommand,
	directory string,
) (*emulator.LabStatus, error) {
	s, err := emulator.Operate(cmd.Context(), name, command)
	if err != nil {
		return nil, err
	}
	if directory != "" {
		err = writeLabFiles(directory, s)
	}
	if err == nil && holdsLab(s.Directory, s) {
		directory = cmp.Or(directory, s.Directory)
		err = writeLabFiles(s.Directory, s)
	}
	if err != nil {
		return nil, err
	}
	_, err = io.WriteString(cmd.OutOrStdout(), describeLab(name, s, directory))
	return s, err
}

func describeLab(name string, s *emulator.LabStatus, directory string) string {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("lab", "%s", name)
	labTime := duration.Format(s.LabTime.Truncate(time.Second))
	switch {
	case s.Live && s.LabTime <= s.Duration:
		line("lab time", "%s of %s", labTime, duration.Format(s.Duration))
	case s.Live:
		line("lab time", "%s, past the last change", labTime)
	case s.Round <= s.Rounds:
		line("round", "%d of %d", s.Round, s.Rounds)
	default:
		line("round", "%d, past the last that has changes", s.Round)
	}
	line("VRPs", "%d, after %d updates", strings.Count(s.VRPs, "\n")-1, s.Updates)
	for i, fault := range s.Faults {
		if i < len(s.FaultNumbers) { // a lab from an earlier release has none
			fault += fmt.Sprintf(" (number %d)", s.FaultNumbers[i])
		}
		line("fault", "%s", fault)
	}
	line("network", "%s", s.Network)
	line("DNS", "%s", s.DNS)
	for _, validator := range slices.Sorted(maps.Keys(s.RTR)) {
		line("RTR", "%s (%s)", s.RTR[validator], validator)
	}
	if directory != "" {
		line("TALs", "%s", filepath.Join(directory, "tals"))
		line("TLS root", "%s", filepath.Join(directory, "tls-root.pem"))
		line("truth", "%s", filepath.Join(directory, "vrps.csv"))
	}
	line("to join", "docker run --network %s --dns %s ...", s.Network, s.DNS)
	return b.String()
}
