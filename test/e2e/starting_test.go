package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/scenarios"
)

func TestInit(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "new folder")
	file := filepath.Join(folder, "mine.yaml")
	start(t, nil, "init", "outage", "--out", file).finish(0, "rpkilab run '"+file+"'")
	line, rest, _ := strings.Cut(string(readFile(t, file)), "\n")
	bundled, err := scenarios.Files.ReadFile("outage.yaml")
	rig.Must(t, err)
	_, schema, _ := strings.Cut(line, "# yaml-language-server: $schema=")
	if rest != string(bundled) || string(readFile(t, folder, schema)) != rpkilab(t, 0, "schema") {
		t.Errorf("the copy or its schema differs:\n%s\n%s", line, rest)
	}

	start(t, nil, "init", "--out", file).finish(exitBadInput, "exists")
	rig.Must(t, os.WriteFile(filepath.Join(folder, schema), []byte("my own"), 0o644))
	start(t, nil, "init", "--out", filepath.Join(folder, "second.yaml")).finish(0, "is another file")
	if !strings.HasSuffix(string(readFile(t, file)), rest) || string(readFile(t, folder, schema)) != "my own" {
		t.Error("a file was replaced")
	}
	start(t, nil, "init", "outtage").finish(exitBadInput, `did you mean "outage"?`)
	start(t, nil, "init", "mine.yaml").finish(exitBadInput, "use --out")
}

// The starter suggests settings in comments, which must work once they are no longer comments.
func TestTheStarterLoadsWithItsSuggestions(t *testing.T) {
	t.Parallel()
	text := strings.NewReplacer("# - {", "- {", "# sweep:", "sweep:", "# repeats:", "repeats:").
		Replace(rpkilab(t, 0, "init", "--out", "-"))
	start(t, nil, "check", write(t, "s.yaml", text)).finish(0, "rpki-client", "down at ripe", "in all: 9 labs")
}

func TestPatternsAndJSON(t *testing.T) {
	t.Parallel()
	var listed []struct{ Name, Description string }
	rig.Must(t, json.Unmarshal([]byte(rpkilab(t, 0, "list", "--format", "json")), &listed))
	var want []string
	for _, s := range listed {
		if strings.HasPrefix(s.Name, "incident-") && s.Description != "" {
			want = append(want, s.Name)
		}
	}
	folder := filepath.Dir(write(t, "a.yaml", "round: 1"))
	rig.Must(t, os.WriteFile(filepath.Join(folder, "b[1].yaml"), []byte("topology: {routes: 50}"), 0o644))
	rig.Must(t, os.Mkdir(filepath.Join(folder, "c.yaml"), 0o755))
	want = append(want, "b[1]", `unknown field "round"`)

	// A name that looks like a pattern is still that file, and a pattern does not repeat it.
	out := rpkilab(t, exitBadInput, "check", "--format", "json", "incident-*", folder+"/b[1].yaml", folder+"/*.yaml")
	lines := strings.Split(strings.TrimSpace(out), "\n")
	if len(want) < 10 || len(lines) != len(want) {
		t.Fatalf("want %q, got:\n%s", want, out)
	}
	for i, line := range lines {
		var plan struct{ Scenario, Error string }
		rig.Must(t, json.Unmarshal([]byte(line), &plan))
		if plan.Scenario != want[i] && !strings.Contains(plan.Error, want[i]) {
			t.Errorf("want %s, got %s", want[i], line)
		}
	}

	start(t, nil, "check", "*.yaml").finish(exitBadInput, "no file matches")
	start(t, nil, "check", "incident-[").finish(exitBadInput, "syntax error in pattern")
	results := t.TempDir()
	start(t, nil, "run", "incidents-*", "--out", results).finish(exitBadInput, "no bundled scenario matches")
	if junit := string(readFile(t, results, "junit.xml")); !strings.Contains(junit, "no bundled scenario matches") {
		t.Errorf("CI would not see the mistake:\n%s", junit)
	}
}

func TestAQuietRunOfAPattern(t *testing.T) {
	t.Parallel()
	c := start(t, nil, "run", "incident-[op]*", "--quiet", "--runtime", "local", "--set", "validators=[]",
		"--validator", "builtin", "--set", "expect+=topology.cas == 2")
	out := c.finish(exitFailed, "incident-out-of-step     PASSED\nincident-parent-shrinks  FAILED")
	if strings.Contains(c.stderr.String(), "[0:") || !strings.Contains(out, "builtin") || strings.Contains(out, "monolithic") {
		t.Errorf("got:\n%s%s", &c.stderr, out)
	}
}
