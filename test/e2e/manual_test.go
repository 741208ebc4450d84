package e2e

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/manual"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// withFirstOnPath returns this process's environment with a directory at the head of PATH.
func withFirstOnPath(directory string) []string {
	return append(os.Environ(), "PATH="+directory+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// Each tutorial is read from a release archive and followed with that archive's binary, away from any checkout.
func TestTutorials(t *testing.T) {
	t.Parallel()
	need.Program(t, "sha256sum")
	unpacked := t.TempDir()
	const script = `make -C ../.. dist DIST="$1" TARGETS="$3" && cd "$1" && sha256sum -c SHA256SUMS &&
		tar -xzf *.tar.gz -C "$2" --strip-components 1 && test -s "$2/completions/rpkilab.bash"`
	release := exec.CommandContext(t.Context(), "sh", "-c", script, "sh", t.TempDir(), unpacked, runtime.GOOS+"-"+runtime.GOARCH)
	if log, err := release.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	tutorials, err := filepath.Glob(filepath.Join(unpacked, "docs", "tutorials", "*.md"))
	if err != nil || len(tutorials) < 3 {
		t.Fatalf("the archive has the tutorials %q (%v)", tutorials, err)
	}
	// They mostly wait, so they share this test's turn. As parallel subtests they would start last, and hold up the end.
	var readers sync.WaitGroup
	for _, path := range tutorials {
		readers.Go(func() {
			t.Run(filepath.Base(path), func(t *testing.T) { followTutorial(t, path, unpacked) })
		})
	}
	readers.Wait()
}

func followTutorial(t *testing.T, path, binaries string) {
	t.Helper()
	page := manual.Read(t, path)
	if slices.ContainsFunc(page.Blocks, func(b manual.Block) bool { return b.Language == "dockerfile" }) {
		stockImages(t)
		rig.Must(t, buildStockValidators()) // That also makes the Debian base, once.
	}
	reader := manual.Reader{Directory: t.TempDir(), Env: withFirstOnPath(binaries)}
	if commands := reader.Follow(t, page); commands < 2 {
		t.Errorf("it has %d commands", commands)
	}
}

func TestREADME(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	clone := copySources(t)
	prefix := t.TempDir()
	reader := manual.Reader{
		Directory: clone,
		Env:       append(withFirstOnPath(filepath.Join(prefix, "bin")), "PREFIX="+prefix),
		Replace: func(args []string) []string {
			switch {
			case args[0] == "xdg-open": // Other tests open reports in a browser.
				return append([]string{"grep", "-q", "quickstart"}, args[1:]...)
			case args[0] == "make" && strings.HasPrefix(args[1], "test"): // This test is part of those.
				return append(args, "--dry-run")
			}
			return args
		},
	}
	if commands := reader.Follow(t, manual.Read(t, filepath.Join(clone, "README.md"))); commands < 5 {
		t.Errorf("it has %d commands", commands)
	}
	if _, err := os.Stat(filepath.Join(prefix, "bin", "rpkilab")); err != nil {
		t.Error(err)
	}
}

// copySources returns a copy of the checkout with nothing that a build or a run has left in it.
func copySources(t *testing.T) string {
	t.Helper()
	clone := t.TempDir()
	entries, err := os.ReadDir("../..")
	rig.Must(t, err)
	leftovers := []string{".git", "bin", "dist", "results", "labs", "scenario.yaml"}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return slices.Contains(leftovers, e.Name()) })
	for _, entry := range entries {
		from := filepath.Join("../..", entry.Name())
		to := filepath.Join(clone, entry.Name())
		if entry.IsDir() {
			rig.Must(t, os.CopyFS(to, os.DirFS(from)))
		} else {
			rig.Must(t, os.WriteFile(to, readFile(t, from), 0o644))
		}
	}
	return clone
}
