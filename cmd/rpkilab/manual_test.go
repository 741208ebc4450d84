package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/testenv/manual"
)

func TestTheManualAndTheHelpNameOnlyCommandsAndFlagsThatExist(t *testing.T) {
	root := rootCommand()
	root.InitDefaultCompletionCmd()
	pages := manual.Pages(t, "../..")
	for _, cmd := range append(root.Commands(), root) {
		examples := manual.Block{Snippet: manual.Snippet{Where: cmd.CommandPath() + " --help", Text: cmd.Example}}
		pages = append(pages, &manual.Page{Blocks: []manual.Block{examples}})
	}
	checked := 0
	for _, page := range pages {
		for _, command := range manual.Commands(t, page) {
			checked++
			cmd, _, err := root.Find(command.Args)
			if err != nil {
				t.Errorf("%s: %v", command.Where, err)
			} else if flag := firstUnknownFlag(cmd, command.Args); flag != "" {
				t.Errorf("%s: %s has no flag %s", command.Where, cmd.CommandPath(), flag)
			}
		}
	}
	if checked < 100 {
		t.Errorf("only %d commands", checked)
	}
}

func firstUnknownFlag(cmd *cobra.Command, args []string) string {
	cmd.InitDefaultHelpFlag()
	for _, arg := range args {
		if arg == "--" {
			break
		}
		name, isFlag := strings.CutPrefix(strings.TrimLeft(arg, "["), "--")
		name, _, _ = strings.Cut(strings.TrimRight(name, "]"), "=")
		if isFlag && cmd.Flags().Lookup(name) == nil {
			return arg
		}
	}
	return ""
}
