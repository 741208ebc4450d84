package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
)

func listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the bundled scenarios",
		Example: "  rpkilab list\n  rpkilab list --format json",
		Args:    cobra.NoArgs,
	}
	format := choiceFlag(cmd, "format", "text or json", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		bundled, err := emulator.List()
		if err != nil {
			return err
		}
		if format.value == "json" {
			return writeBundledJSON(cmd.OutOrStdout(), bundled)
		}
		// In a pipe each scenario keeps to one line, for grep and cut.
		_, err = io.WriteString(cmd.OutOrStdout(), describeBundled(bundled, term.IsTerminal(int(os.Stdout.Fd()))))
		return err
	}
	return cmd
}

func describeBundled(bundled []emulator.Bundled, folded bool) string {
	width := 0
	for _, s := range bundled {
		width = max(width, len(s.Name))
	}
	var b strings.Builder
	for _, s := range bundled {
		name := fmt.Sprintf("%-*s  ", width, s.Name)
		if folded {
			b.WriteString(wrap.Hanging(name, s.Description))
		} else {
			b.WriteString(name + s.Description + "\n")
		}
	}
	return b.String()
}

func writeBundledJSON(w io.Writer, bundled []emulator.Bundled) error {
	type entry struct {
		Name        string `json:"name"`
		Description string `json:"description"`
	}
	var entries []entry
	for _, s := range bundled {
		entries = append(entries, entry(s))
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(entries)
}
