package promises

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const module = "github.com/rpkilab/rpkilab"

// brokenAPI returns what apidiff finds incompatible with the release, in the checkout at root.
func brokenAPI(t *testing.T, root string) string {
	released, err := filepath.Abs("testdata/released.export")
	rig.Must(t, err)
	var log bytes.Buffer
	apidiff := exec.CommandContext(t.Context(), need.Program(t, "apidiff"), "-m", "-incompatible", released, module)
	apidiff.Dir = root
	apidiff.Stderr = &log
	changes, err := apidiff.Output()
	if err != nil {
		t.Fatalf("apidiff: %v\n%s", err, &log)
	}
	var broken strings.Builder
	for change := range strings.Lines(string(changes)) {
		if !isOnlyAMove(change) {
			broken.WriteString(change)
		}
	}
	return broken.String()
}

// moves lists the types that have moved since the release, each behind an alias with its old
// name. apidiff takes that for a change. Empty the list at a release.
var moves = map[string]string{
	module + "/internal/fault.Set":     module + "/internal/lab/fault.Set",
	module + "/internal/impact.Impact": module + "/internal/analysis/impact.Impact",
	module + "/internal/labtls.Root":   module + "/internal/lab/labtls.Root",
	module + "/internal/resources.Set": module + "/internal/rpki/resources.Set",
	module + "/internal/result.Result": module + "/result.Result",
	"Outcome":                          module + "/result.Outcome",
	"Transport":                        module + "/result.Transport",
}

var typeChange = regexp.MustCompile(`: changed from (.+) to (.+)\n$`)

// isOnlyAMove also holds where both sides read the same. They then differ only
// in what an alias stands for, which apidiff reports in a line of its own.
func isOnlyAMove(change string) bool {
	m := typeChange.FindStringSubmatch(change)
	return m != nil && (m[1] == m[2] || moves[m[1]] == m[2])
}

func TestTheReleasedAPIStillHolds(t *testing.T) {
	t.Parallel()
	if changes := brokenAPI(t, "../.."); changes != "" {
		t.Errorf("programs written for the release would break:\n%s", changes)
	}
}

func TestARemovedNameAndAChangedSignatureAreNoticed(t *testing.T) {
	t.Parallel()
	need.Program(t, "apidiff")
	root := t.TempDir()
	rig.Must(t, os.CopyFS(root, sources{os.DirFS("../..")}))
	file := filepath.Join(root, "rpkitest", "rpkitest.go")
	source, err := os.ReadFile(file)
	rig.Must(t, err)
	breaks := strings.NewReplacer(") ClearFaults(", ") clearFaults(", "entry string) error", "entry string, _ int) error")
	rig.Must(t, os.WriteFile(file, []byte(breaks.Replace(string(source))), 0o644))
	if changes := brokenAPI(t, root); !strings.Contains(changes, "ClearFaults: removed") || !strings.Contains(changes, "SetFault: changed") {
		t.Errorf("got %q", changes)
	}
}

// sources is a checkout without its history and its build products.
type sources struct{ fs.FS }

func (s sources) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(s.FS, name)
	return slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		return name == "." && slices.Contains([]string{".git", "bin", "dist", "results", "labs"}, e.Name())
	}), err
}
