package emulator

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/testenv/manual"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// namedFiles has a small file for each name that an example of the reference pages reads.
var namedFiles = map[string]string{
	"rib.20250720.0800.bz2":         "192.0.2.0\t24\t64500\n198.51.100.0\t24\t64501\n", // The content decides the format.
	"delegated-nro-extended-latest": "ripencc|NL|ipv4|198.51.100.0|256|20200101|allocated|a\n",
	"wrapper.sh":                    "#!/bin/sh\n",
	"bin/my-validator":              "#!/bin/sh\n",
	"vrps.json":                     oneVRP,
	"0900.json":                     oneVRP,
	"0930.json":                     oneVRP,
	"later/1000.json":               oneVRP,
	"metrics":                       oneDelay,
	"0900.metrics":                  oneDelay,
	"0930.metrics":                  oneDelay,
}

const (
	oneVRP   = `{"roas": [{"asn": 64500, "prefix": "192.0.2.0/24", "maxLength": 24, "ta": "ripe"}]}`
	oneDelay = "host,seconds\nrrdp.ripe.net,1.5\n"
)

func TestEveryYAMLExampleOfTheManualLoads(t *testing.T) {
	examples := 0
	for _, page := range manual.Pages(t, "..") {
		directory := t.TempDir()
		for name, text := range namedFiles {
			manual.Block{File: name, Snippet: manual.Snippet{Text: text}}.Save(t, directory)
		}
		for _, block := range page.Blocks {
			if block.Language == manual.YAML {
				block.File = cmp.Or(block.File, "example.yaml")
			}
			if block.File != "" {
				block.Save(t, directory)
			}
			if block.Language != manual.YAML {
				continue
			}
			examples++
			if err := loadExample(t, filepath.Join(directory, block.File)); err != nil {
				t.Errorf("%s: %v", block.Where, err)
			}
		}
	}
	if examples < 20 {
		t.Errorf("only %d examples", examples)
	}
}

// loadExample reads a file as what its fields say it is. Of a CI job, it checks the syntax, and the tests of
// the command check its calls of rpkilab.
func loadExample(t *testing.T, path string) error {
	t.Helper()
	text, err := os.ReadFile(path)
	rig.Must(t, err)
	var fields map[string]yaml.Node
	if err := yaml.Unmarshal(text, &fields); err != nil {
		return err
	}
	has := func(name string) bool { return fields[name].Kind != 0 }
	switch {
	case has("jobs"), has("steps"), has("rpki"):
	case has("command"):
		_, err = adapter.Load(path)
	default:
		_, err = Load(t.Context(), path)
	}
	return err
}

func TestTheManualsOverridesFitTheirScenarios(t *testing.T) {
	tried := 0
	for _, page := range manual.Pages(t, "..") {
		for _, command := range manual.Commands(t, page) {
			var overrides []string
			for i, word := range command.Args[:max(0, len(command.Args)-1)] {
				if word == "--set" {
					overrides = append(overrides, command.Args[i+1])
				}
			}
			if len(overrides) == 0 || !slices.Contains(scenario.Bundled(), command.Args[1]) {
				continue
			}
			tried++
			file, err := scenario.LoadBundled(command.Args[1], overrides)
			if err == nil {
				_, err = compile(file)
			}
			if err != nil {
				t.Errorf("%s: %v", command.Where, err)
			}
		}
	}
	if tried < 5 {
		t.Errorf("only %d commands", tried)
	}
}
