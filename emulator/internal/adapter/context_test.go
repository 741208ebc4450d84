package adapter

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const adapterEnd = "output: {format: csv}\ncommand: [v]\n"

// folder is a directory with an adapter in it.
type folder struct {
	*testing.T
	path string
}

func newFolder(t *testing.T) folder {
	f := folder{t, t.TempDir()}
	f.write("a.yaml", "dockerfile: Dockerfile\n"+adapterEnd)
	f.write("Dockerfile", "FROM scratch\nCOPY . /\n")
	return f
}

func (f folder) at(name string) string { return filepath.Join(f.path, name) }

func (f folder) write(name, text string) {
	rig.Must(f, os.MkdirAll(filepath.Dir(f.at(name)), 0o755))
	rig.Must(f, os.WriteFile(f.at(name), []byte(text), 0o644))
}

func (f folder) touch(names ...string) {
	for _, name := range names {
		f.write(name, "")
	}
}

func (f folder) load() *Adapter {
	a, err := Load(f.at("a.yaml"))
	rig.Must(f, err)
	return a
}

// sent returns the names in the context's archive, and all that its digest is made of.
func (f folder) sent() (names []string, digest string) {
	c, err := f.load().OpenContext(f.Context())
	rig.Must(f, err)
	var archive, summed bytes.Buffer
	w := tar.NewWriter(&archive)
	rig.Must(f, errors.Join(c.Archive(f.Context(), w, &summed), w.Close(), c.Close()))
	for r := tar.NewReader(&archive); ; {
		header, err := r.Next()
		if errors.Is(err, io.EOF) {
			return names, summed.String()
		}
		rig.Must(f, err)
		names = append(names, strings.TrimSuffix(header.Name+" -> "+header.Linkname, " -> "))
	}
}

func TestAContextHasTheFolderAndNothingElse(t *testing.T) {
	outside := newFolder(t)
	outside.write("private", "not for the engine")
	f := newFolder(t)
	f.write(".dockerignore", "# Built here.\ntarget\n!target/*/keep\n**/*.log\n")
	f.touch("src/main.c", "src/deep/x.log", "target/junk", "target/release/keep", "target/release/junk",
		"results/a/result.json", "results/a/scenario.yaml", "results/a/logs/x", "out/ci/junit.xml", "out/ci/summary.md",
		"labs/demo/tls-root.pem", "labs/demo/vrps.csv", "labs/demo/.version", "data/result.json")
	rig.Must(t, os.Symlink(outside.path, f.at("link")))
	rig.Must(t, syscall.Mkfifo(f.at("pipe"), 0o644))
	names, digest := f.sent()
	want := []string{
		".dockerignore", "Dockerfile", "a.yaml", "data", "data/result.json", "link -> " + outside.path,
		"src", "src/deep", "src/main.c", "target/release/keep",
	}
	if !slices.Equal(names, want) || strings.Contains(digest, "not for the engine") {
		t.Errorf("got %q", names)
	}
}

func TestADigestChangesOnlyWithTheContext(t *testing.T) {
	f := newFolder(t)
	f.write(".dockerignore", "*.log\n")
	f.write("src/main.c", "one")
	for _, c := range []struct {
		name    string
		change  func()
		matters bool
	}{
		{"a time", func() { rig.Must(t, os.Chtimes(f.at("src/main.c"), time.Time{}, time.Unix(1e9, 0))) }, false},
		{"an ignored file", func() { f.touch("build.log") }, false},
		{"a result", func() { f.touch("results/a/result.json", "results/a/scenario.yaml") }, false},
		{"a result in the folder itself", func() { f.touch("result.json", "scenario.yaml", "logs/conductor") }, false},
		{"a file's text", func() { f.write("src/main.c", "two") }, true},
		{"its mode", func() { rig.Must(t, os.Chmod(f.at("src/main.c"), 0o755)) }, true},
		{"its name", func() { rig.Must(t, os.Rename(f.at("src/main.c"), f.at("src/other.c"))) }, true},
		{"an empty file", func() { f.touch("results/notes") }, true},
	} {
		_, before := f.sent()
		c.change()
		if _, after := f.sent(); (after != before) != c.matters {
			t.Errorf("%s: the digest went from\n%s\nto\n%s", c.name, before, after)
		}
	}
}

func TestAContextThatCannotBeSentIsRefused(t *testing.T) {
	f := newFolder(t)
	f.touch("target/huge")
	rig.Must(t, os.Truncate(f.at("target/huge"), 1<<40)) // It is sparse, and too long to be read.
	for ignore, want := range map[string]string{
		"":         "over the limit of 500 MB, with most in target; name what",
		"[a-":      `has a .dockerignore that cannot be used: "[a-"`,
		"target\n": "<nil>",
	} {
		f.write(".dockerignore", ignore)
		c, err := f.load().OpenContext(t.Context())
		if got := fmt.Sprint(err); !strings.Contains(got, want) || (err != nil && !strings.Contains(got, "a.yaml:1: ")) {
			t.Errorf("with %q: %v", ignore, err)
		}
		if err == nil {
			rig.Must(t, c.Close())
		}
	}
}

func TestOnlyADockerfileThatCopiesNeedsItsFolder(t *testing.T) {
	for recipe, want := range map[string]bool{
		"RUN echo COPY a b\n# COPY a b":          false,
		"COPY --chown=1 --from=build /a /b":      false,
		"COPY --from=build /a /b\n  copy  a  /b": true,
		"ADD a.tar /":                            true,
		"COPY \\\n  a /b":                        true,
	} {
		if got := (&Adapter{Folder: "/", Recipe: "FROM x\n" + recipe}).NeedsContext(); got != want {
			t.Errorf("%q: got %v", recipe, got)
		}
	}
}

func TestHostProgramsAreRelativeToTheAdapter(t *testing.T) {
	f := newFolder(t)
	here := newFolder(t)
	t.Chdir(here.path)
	f.touch("bin/v", "other/v")
	here.touch("bin/v", "old")
	f.write("a.yaml", "host_programs: [sh, bin/v, ./old]\noutput: {format: csv}\n"+
		"command: [sh, ./bin/v, v, other/v]\nversion: [bin/v]\n")
	a := f.load()
	programs, warnings := a.LocatePrograms()
	if !slices.Equal(programs, []string{"sh", f.at("bin/v"), here.at("old")}) || len(warnings) != 1 {
		t.Errorf("got %q with the warnings %q", programs, warnings)
	}
	if got := fmt.Sprint(a.Command, a.Version); got != "[sh /usr/bin/v v other/v] [/usr/bin/v]" {
		t.Errorf("got %s", got)
	}
	for list, want := range map[string]string{
		"[./absent]":       "a.yaml:1: host_programs.0: there is no " + f.at("absent"),
		"[bin/v, other/v]": "a.yaml:1: host_programs.1: bin/v and other/v would both be /usr/bin/v",
	} {
		f.write("a.yaml", "host_programs: "+list+"\n"+adapterEnd)
		if _, err := Load(f.at("a.yaml")); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v", list, err)
		}
	}
}
