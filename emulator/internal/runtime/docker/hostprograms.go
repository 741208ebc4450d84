package docker

import (
	"bytes"
	"context"
	"debug/elf"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
)

const (
	// These are Linux's limits on a script's first line, and on interpreters that are themselves scripts.
	longestShebang     = 256
	deepestInterpreter = 4
	// libraryCache tells a loader of the libraries outside its own few directories.
	libraryCache = "/etc/ld.so.cache"
)

// needsModules matches the interpreters that keep much of their language in files of their own.
var needsModules = regexp.MustCompile(`^(perl|ruby|node|php|lua|tclsh|java)[0-9.]*$`)

// hostFiles gathers programs of the host, with what they need to start.
type hostFiles struct {
	*rootFS
	// cautions say what does not come along.
	cautions []string
}

// addHostPrograms adds programs and scripts with their interpreters and libraries, and nothing else of their
// packages. Each is an absolute path or a name on the PATH. It adds all or none, and returns what to warn of.
func (r *rootFS) addHostPrograms(ctx context.Context, user string, programs ...string) (cautions []string, _ error) {
	added := &hostFiles{rootFS: &rootFS{files: map[string]rootFile{}}}
	for _, program := range programs {
		if err := added.addOnPath(ctx, program, 0); err != nil {
			return nil, err
		}
	}
	passwd := "root:x:0:0::/:/bin/false\n"
	if user != "" && user != "root" {
		passwd += user + ":x:999:999::/:/bin/false\n"
	}
	added.files["etc/passwd"] = rootFile{mode: 0o644, data: []byte(passwd)}
	maps.Copy(r.files, added.files)
	return added.cautions, nil
}

// addOnPath adds a program so that the image's PATH has it. depth counts the scripts that have led to it.
func (h *hostFiles) addOnPath(ctx context.Context, program string, depth int) error {
	found := program
	if !filepath.IsAbs(program) {
		var err error
		if found, err = exec.LookPath(program); err != nil {
			found = filepath.Join("/usr/sbin", program)
		}
	}
	return h.add(ctx, program, found, path.Join(adapter.ProgramDir, filepath.Base(program)), depth)
}

// add puts the host's file from at the path to. Errors call it by its name.
func (h *hostFiles) add(ctx context.Context, name, from, to string, depth int) error {
	if info, err := os.Stat(from); err != nil {
		return fmt.Errorf("%s is not installed", name)
	} else if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a file; to bring a directory, use a dockerfile", from)
	}
	start, err := readStart(from)
	if err != nil {
		return err
	}
	shebang, isScript := bytes.CutPrefix(start, []byte("#!"))
	switch base := path.Base(to); {
	case isPython.MatchString(base):
		return h.addPython(ctx, from, to)
	case isScript:
		err = h.addInterpreter(ctx, from, string(shebang), depth)
	case bytes.HasPrefix(start, []byte(elf.ELFMAG)):
		err = h.addLibraries(ctx, from)
		if needsModules.MatchString(base) {
			h.caution(base + " comes without its modules and standard library; if it needs any, use a dockerfile")
		}
	default:
		return fmt.Errorf("%s is neither a Linux program nor a script with a #! line", from)
	}
	if err != nil {
		return err
	}
	return h.copy(from, to)
}

func (h *hostFiles) caution(text string) {
	if !slices.Contains(h.cautions, text) {
		h.cautions = append(h.cautions, text)
	}
}

func readStart(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return io.ReadAll(io.LimitReader(f, longestShebang))
}

// addInterpreter adds what a script names after its #!, and for env also the program that env would find.
func (h *hostFiles) addInterpreter(ctx context.Context, script, shebang string, depth int) error {
	line, _, _ := strings.Cut(shebang, "\n")
	words := strings.Fields(line)
	switch {
	case strings.HasSuffix(line, "\r"):
		return fmt.Errorf("%s:1: the line ends in CR LF, with which Linux finds no interpreter; save it with LF", script)
	case len(words) == 0 || !path.IsAbs(words[0]):
		return fmt.Errorf("%s:1: #! needs the absolute path of an interpreter, such as /bin/sh", script)
	case depth == deepestInterpreter:
		return fmt.Errorf("%s:1: too many scripts are each other's interpreters", script)
	}
	err := h.add(ctx, words[0], words[0], words[0], depth+1)
	if program := programOfEnv(words[1:]); err == nil && path.Base(words[0]) == "env" && program != "" {
		if path.IsAbs(program) {
			err = h.add(ctx, program, program, program, depth+1)
		} else {
			err = h.addOnPath(ctx, program, depth+1)
		}
	}
	if err != nil {
		return fmt.Errorf("%s:1: its interpreter: %w", script, err)
	}
	return nil
}

// programOfEnv returns the program among env's arguments, as in "-S LANG=C python3 -u", or "" if there is none.
func programOfEnv(args []string) string {
	for i := 0; i < len(args); i++ {
		arg := strings.TrimPrefix(strings.TrimPrefix(args[i], "--split-string="), "-S")
		if arg == "-u" || arg == "-C" { // These take a value.
			i++
		} else if arg != "" && arg[0] != '-' && !strings.Contains(arg, "=") {
			return arg
		}
	}
	return ""
}

// addLibraries adds a program's loader and libraries, at the paths that they have on the host.
func (h *hostFiles) addLibraries(ctx context.Context, program string) error {
	loader, libraries, err := dependencies(ctx, program)
	if err != nil || loader == "" {
		return err
	}
	if _, err := os.Stat(libraryCache); err == nil {
		libraries = append(libraries, libraryCache)
	}
	return h.copyInPlace(append(libraries, loader))
}

func (h *hostFiles) copyInPlace(files []string) error {
	for _, file := range files {
		if err := h.copy(file, file); err != nil {
			return err
		}
	}
	return nil
}
