package docker

import (
	"archive/tar"
	"bytes"
	"context"
	"debug/elf"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// home is where an image has rpkilab.
const home = "opt/rpkilab"

// rootFS is files for an image, by path without the first slash. A path that
// ends in a slash is a directory.
type rootFS struct{ files map[string]rootFile }

type rootFile struct {
	mode int64
	data []byte
}

func newRootFS() *rootFS { return &rootFS{files: map[string]rootFile{"tmp/": {mode: 0o1777}}} }

// tar returns the same bytes for the same files.
func (r *rootFS) tar() ([]byte, error) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, name := range slices.Sorted(maps.Keys(r.files)) {
		f := r.files[name]
		if err := w.WriteHeader(&tar.Header{Name: name, Mode: f.mode, Size: int64(len(f.data))}); err != nil {
			return nil, err
		}
		if _, err := w.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return archive.Bytes(), err
}

func (r *rootFS) copy(from, to string) error {
	data, err := os.ReadFile(from)
	if err == nil {
		r.files[strings.TrimPrefix(to, "/")] = rootFile{0o755, data}
	}
	return err
}

var elfMachines = map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}

// LinuxBinary returns the rpkilab that runs in containers of an architecture: the
// executable itself, or the one that is shipped beside it.
func LinuxBinary(executable, arch string) (string, error) {
	if resolved, err := filepath.EvalSymlinks(executable); err == nil {
		executable = resolved
	}
	beside := filepath.Join(filepath.Dir(executable), "rpkilab-linux-"+arch)
	for _, candidate := range []string{executable, beside} {
		if f, err := elf.Open(candidate); err == nil {
			want, known := elfMachines[arch]
			_ = f.Close()
			if !known || f.Machine == want {
				return candidate, nil
			}
		}
	}
	return "", fmt.Errorf("this rpkilab cannot run in linux/%s containers, and there is no %s. "+
		"Release archives have that file; "+
		"in a clone, \"CGO_ENABLED=0 GOOS=linux GOARCH=%[1]s go build -o %[2]s ./cmd/rpkilab\" makes it. "+
		"--runtime local does not need it", arch, beside)
}

// addSelf adds rpkilab and gives the command that starts it. A dynamically
// linked one brings its own loader and libraries, apart from the image's, so
// that it runs on any base.
func (r *rootFS) addSelf(executable string) ([]string, error) {
	loader, libraries, err := dependencies(context.Background(), executable)
	if err != nil {
		return nil, err
	}
	self := "/" + home + "/rpkilab"
	if err := r.copy(executable, self); err != nil || loader == "" {
		return []string{self}, err
	}
	for _, library := range append(libraries, loader) {
		if err := r.copy(library, path.Join(home, "lib", filepath.Base(library))); err != nil {
			return nil, err
		}
	}
	libraryDir := path.Join("/", home, "lib")
	return []string{path.Join(libraryDir, filepath.Base(loader)), "--library-path", libraryDir, self}, nil
}

// addHostPrograms adds installed programs with their libraries, and nothing
// else of their packages. It adds all or none.
func (r *rootFS) addHostPrograms(ctx context.Context, user string, programs ...string) error {
	added := &rootFS{files: map[string]rootFile{}}
	for _, program := range programs {
		found, err := exec.LookPath(program)
		if err != nil {
			if found, err = exec.LookPath(filepath.Join("/usr/sbin", program)); err != nil {
				return fmt.Errorf("%s is not installed", program)
			}
		}
		loader, libraries, err := dependencies(ctx, found)
		if err != nil {
			return err
		}
		if err := added.copy(found, "usr/bin/"+filepath.Base(program)); err != nil {
			return err
		}
		if loader != "" {
			libraries = append(libraries, loader)
		}
		for _, library := range libraries {
			if err := added.copy(library, library); err != nil {
				return err
			}
		}
	}
	passwd := "root:x:0:0::/:/bin/false\n"
	if user != "" && user != "root" {
		passwd += user + ":x:999:999::/:/bin/false\n"
	}
	added.files["etc/passwd"] = rootFile{0o644, []byte(passwd)}
	maps.Copy(r.files, added.files)
	return nil
}

var listedLibrary = regexp.MustCompile(`=> (/\S+) \(`)

// dependencies asks a program's own loader what it needs. A static program has no loader.
func dependencies(ctx context.Context, program string) (loader string, libraries []string, err error) {
	f, err := elf.Open(program)
	if err != nil {
		return "", nil, fmt.Errorf("%s is not a Linux program", program)
	}
	defer func() { _ = f.Close() }()
	i := slices.IndexFunc(f.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
	if i < 0 {
		return "", nil, nil
	}
	name := make([]byte, min(f.Progs[i].Filesz, 4096))
	if _, err := f.Progs[i].ReadAt(name, 0); err != nil {
		return "", nil, err
	}
	loader = strings.TrimRight(string(name), "\x00")
	listing, err := exec.CommandContext(ctx, loader, "--list", program).Output()
	if err != nil {
		return "", nil, fmt.Errorf("listing the libraries of %s: %w", program, err)
	}
	for _, match := range listedLibrary.FindAllStringSubmatch(string(listing), -1) {
		libraries = append(libraries, match[1])
	}
	return loader, libraries, nil
}
