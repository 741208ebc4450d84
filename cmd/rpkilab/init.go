package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/shell"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/scenarios"
)

//go:embed starter.yaml
var starter []byte

// The schema goes beside the scenario, where an editor finds it with no network.
const (
	schemaFile = "rpkilab.schema.json"
	schemaLine = "# yaml-language-server: $schema=" + schemaFile + "\n"
)

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [BUNDLED]",
		Short: "Write a commented scenario to start from, or a copy of a bundled one",
		Long: `Write a commented scenario to start from, or a copy of a bundled one. It never replaces a scenario.
Its first line names ` + schemaFile + `, which is written beside it, so that editors complete and check its fields.`,
		Example: `  rpkilab init
  rpkilab init outage --out my-outage.yaml
  rpkilab init slow-rir --out -`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeScenarioNames,
	}
	out := cmd.Flags().String("out", "",
		"the `file` to write, or - for standard output (default scenario.yaml, or BUNDLED.yaml)")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		name := "scenario"
		text := starter
		if len(args) > 0 {
			name = args[0]
			if text, err = bundledText(name); err != nil {
				return err
			}
		}
		text = slices.Concat([]byte(schemaLine), text)
		if *out == "-" {
			_, err := cmd.OutOrStdout().Write(text)
			return err
		}
		path := cmp.Or(*out, name+".yaml")
		if err := writeNewScenario(path, text); err != nil {
			return badInput(err)
		}
		if err := writeSchema(filepath.Join(filepath.Dir(path), schemaFile)); err != nil {
			warn(cmd, []string{"editors will not find the schema: " + err.Error()})
		}
		next := shell.Line("rpkilab", "run", path)
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, then: %s\n", cell.Terminal(path), cell.Terminal(next))
		return err
	}
	return cmd
}

// bundledText returns a bundled scenario as it is written, with its comments.
func bundledText(name string) ([]byte, error) {
	bundled, err := emulator.List()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, s := range bundled {
		names = append(names, s.Name)
	}
	if slices.Contains(names, name) {
		return scenarios.Files.ReadFile(name + ".yaml")
	}
	hint := suggest.NearestOr(name, slices.Values(names), `"rpkilab list" shows those`)
	if filepath.Ext(name) != "" {
		hint = "; to name the new file, use --out"
	}
	return nil, badInput(fmt.Errorf("no bundled scenario is named %q%s", name, hint))
}

// writeNewScenario writes a file that does not exist yet, making its directory.
func writeNewScenario(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is left as it is; name a new file with --out", path)
	}
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	if err := errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// writeSchema writes this release's schema. It replaces that of another release, and no other file.
func writeSchema(path string) error {
	existing, err := os.ReadFile(path)
	if err == nil && !bytes.Contains(existing, []byte(`"title": "rpkilab scenario"`)) {
		return fmt.Errorf("%s is another file, and is left as it is", path)
	}
	return os.WriteFile(path, emulator.Schema(), 0o644)
}
