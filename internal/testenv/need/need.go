// Package need lets a test state what it needs from the machine. Where that is
// missing the test is skipped with the reason, but in CI it fails.
package need

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test, or fails it if CI is set.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI must provide %s", what)
	}
	t.Skipf("needs %s", what)
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, "the program "+name)
	return ""
}

// Corpus returns a path in the collection of real RPKI data that RPKILAB_CORPUS names.
// Where that is not set the test is skipped, in CI too.
func Corpus(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("RPKILAB_CORPUS")
	path := filepath.Join(root, name)
	if root == "" {
		t.Skipf("needs RPKILAB_CORPUS set to a directory that holds %s; see docs/corpus.md", name)
	}
	if _, err := os.Stat(path); err != nil {
		Missing(t, "RPKILAB_CORPUS set to a directory that holds "+name)
	}
	return path
}
