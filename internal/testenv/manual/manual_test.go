package manual

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestASampleMayDifferOnlyInItsFigures(t *testing.T) {
	const output = "name  1.5s\nwarning: busy\nvalid  not-found at 20h8m\nPASSED\n"
	for sample, want := range map[string]string{
		"name 0.25s\n...\nvalid not-found at 2h\n\nPASSED\n": "",
		"warning: ...\nerror: ...\n":                         "error: ...\n",
		"name 0.25s\nFAILED\n":                               "FAILED\n",
		"PASSED\nname 1.5s\n":                                "name 1.5s\n",
		"valid invalid at 20h8m\n":                           "valid invalid at 20h8m\n",
	} {
		if got := FirstLineLacking(sample, output); got != want {
			t.Errorf("%q: got %q, want %q", sample, got, want)
		}
	}
}

func TestReadingAndFollowingAPage(t *testing.T) {
	directory := t.TempDir()
	path := filepath.Join(directory, "page.md")
	rig.Must(t, os.WriteFile(path, []byte("# `result.json`, again\n\n# result.json: again\n\n"+
		"See [it](a.md#b) and `rpkilab run 'a b' > c`. Save this\nas `in/x.txt`:\n\n```csv\n12 apples\n```\n\n"+
		"```sh\ncd in\ncat x.txt\nfalse  # exits with 1\n```\n\n```text\n3 apples\n```\n"), 0o644))
	page := Read(t, path)
	got := fmt.Sprintf("%q %s %q", page.Anchors, page.Links[0].Text, Commands(t, page)[0].Args)
	if want := `["resultjson-again" "resultjson-again-1"] a.md#b ["run" "a b"]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if commands := (Reader{Directory: directory, Env: os.Environ()}).Follow(t, page); commands != 3 {
		t.Errorf("it ran %d commands", commands)
	}
}
