package main

import (
	"cmp"
	"context"
	"io"
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

// labView is a lab's status, with what this machine knows of the lab.
type labView struct {
	*emulator.LabStatus
	name string
	// files is the directory that has the lab's files, or empty if this machine has none.
	files string
	// forwards maps a validator to the loopback address that leads to its RTR server.
	forwards map[string]netip.AddrPort
}

func labNames(cmd *cobra.Command) (names []string) {
	labs, _ := emulator.Labs(cmd.Context()) // With no engine there is nothing to complete.
	for _, l := range labs {
		names = append(names, l.Name)
	}
	return names
}

// completeLabNames makes the shell complete a command's first argument with the names of labs.
func completeLabNames(cmd *cobra.Command) *cobra.Command {
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return labNames(cmd), cobra.ShellCompDirectiveNoFileComp
	}
	return cmd
}

// addLabFilesFlag adds the --out flag for a lab's files, and returns its value.
func addLabFilesFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("out", "", "write the TALs, the TLS root and the present VRPs to a `directory`")
}

// operateAndPrint is [operate] for a command that then prints the lab's status.
func operateAndPrint(cmd *cobra.Command, name string, command emulator.LabCommand, directory string) error {
	l, err := operate(cmd.Context(), name, command, directory)
	if err != nil {
		return err
	}
	_, err = io.WriteString(cmd.OutOrStdout(), describeLab(l))
	return err
}

// operate sends a command to a lab, and brings up to date the files that "up" wrote, now and for as
// long as they change by themselves. If directory is not empty, it also writes the lab's files there.
func operate(ctx context.Context, name string, command emulator.LabCommand, directory string) (*labView, error) {
	l, err := operateOnce(ctx, name, command, directory)
	if err == nil && l.Moving && holdsLab(l.Directory, l.LabStatus) {
		err = startFollower(name, l.Directory)
	}
	return l, err
}

// operateOnce is [operate] with no process left behind.
func operateOnce(ctx context.Context, name string, command emulator.LabCommand, directory string) (*labView, error) {
	s, err := emulator.Operate(ctx, name, command)
	if err != nil {
		return nil, err
	}
	l := &labView{LabStatus: s, name: name, files: directory}
	if directory != "" {
		err = writeLabFiles(directory, s)
	}
	if err == nil && holdsLab(s.Directory, s) {
		l.files = cmp.Or(directory, s.Directory)
		l.forwards = forwardsIn(s.Directory)
		err = writeLabFiles(s.Directory, s)
	}
	return l, err
}
