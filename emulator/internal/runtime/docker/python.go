package docker

import (
	"context"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var isPython = regexp.MustCompile(`^python[0-9.]*$`)

// pythonQuery prints the real interpreter, which a shim or a virtual environment hides, and its standard library.
const pythonQuery = `import os, sys
print(os.path.realpath(sys.executable))
print(os.path.dirname(os.__file__))`

// pythonExtras are the directories in a standard library that are not part of it, or are large and of no use here.
var pythonExtras = []string{"site-packages", "dist-packages", "test", "tests", "idlelib", "ensurepip", "tkinter"}

// addPython adds Python with its standard library, without which it cannot start. Both keep their paths, since the
// interpreter finds the library from its own, and to becomes a link.
func (h *hostFiles) addPython(ctx context.Context, from, to string) error {
	answer, err := exec.CommandContext(ctx, from, "-E", "-S", "-c", pythonQuery).Output()
	if err != nil {
		return fmt.Errorf("asking %s for its standard library: %w", from, err)
	}
	interpreter, library, _ := strings.Cut(strings.TrimSpace(string(answer)), "\n")
	loader, _, err := dependencies(ctx, interpreter)
	if err != nil {
		return err
	}
	if err := h.addLibraries(ctx, interpreter); err != nil {
		return err
	}
	h.link(to, interpreter)
	h.caution("Python comes with its standard library alone; for other packages or your own modules, use a dockerfile")
	if err := h.copy(interpreter, interpreter); err != nil { // This replaces the link, if the two paths are one.
		return err
	}
	if library, err = filepath.EvalSymlinks(library); err != nil {
		return err
	}
	return filepath.WalkDir(library, func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && (slices.Contains(pythonExtras, d.Name()) || strings.HasPrefix(d.Name(), "config-")):
			return fs.SkipDir
		case d.IsDir() || strings.Contains(d.Name(), ".opt-"):
			return nil
		}
		return h.addPythonFile(ctx, loader, name)
	})
}

// addPythonFile keeps the file's time, by which Python knows that its compiled form is current.
func (h *hostFiles) addPythonFile(ctx context.Context, loader, name string) error {
	if !isFile(name) { // It is a link to nothing, or to a directory.
		return nil
	}
	if loader != "" && filepath.Ext(name) == ".so" {
		// A module whose libraries the host lacks does not work there either.
		libraries, _ := librariesOf(ctx, loader, name)
		if err := h.copyInPlace(libraries); err != nil {
			return err
		}
	}
	return h.copyWithTime(name)
}
