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
	"time"
)

// home is where an image has rpkilab.
const home = "opt/rpkilab"

// rootFS is files for an image, by path without the first slash. A path that
// ends in a slash is a directory.
type rootFS struct{ files map[string]rootFile }

type rootFile struct {
	mode int64
	data []byte
	// target is set for a symbolic link.
	target string
	// modified is zero unless a program depends on it.
	modified time.Time
}

func newRootFS() *rootFS { return &rootFS{files: map[string]rootFile{"tmp/": {mode: 0o1777}}} }

// tar returns the same bytes for the same files.
func (r *rootFS) tar() ([]byte, error) {
	var archive bytes.Buffer
	err := r.writeTo(tar.NewWriter(&archive))
	return archive.Bytes(), err
}

// writeTo adds the files to an archive, and ends that.
func (r *rootFS) writeTo(w *tar.Writer) error {
	for _, name := range slices.Sorted(maps.Keys(r.files)) {
		f := r.files[name]
		header := &tar.Header{Name: name, Mode: f.mode, Size: int64(len(f.data)), ModTime: f.modified}
		if f.target != "" {
			header.Typeflag = tar.TypeSymlink
			header.Linkname = f.target
		}
		if err := w.WriteHeader(header); err != nil {
			return err
		}
		if _, err := w.Write(f.data); err != nil {
			return err
		}
	}
	return w.Close()
}

// nameOf returns the name in an archive of a path in the image.
func nameOf(to string) string { return strings.TrimPrefix(path.Clean(to), "/") }

func (r *rootFS) copy(from, to string) error {
	data, err := os.ReadFile(from)
	if err == nil {
		r.files[nameOf(to)] = rootFile{mode: 0o755, data: data}
	}
	return err
}

// copyWithTime copies a file to the same path, with the second in which it was last changed.
func (r *rootFS) copyWithTime(name string) error {
	info, err := os.Stat(name)
	if err != nil {
		return err
	}
	data, err := os.ReadFile(name)
	if err == nil {
		r.files[nameOf(name)] = rootFile{mode: 0o755, data: data, modified: info.ModTime().Truncate(time.Second)}
	}
	return err
}

func (r *rootFS) link(name, target string) {
	r.files[nameOf(name)] = rootFile{mode: 0o777, target: target}
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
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

var listedLibrary = regexp.MustCompile(`=> (/.+) \(0x`)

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
	libraries, err = librariesOf(ctx, loader, program)
	return loader, libraries, err
}

func librariesOf(ctx context.Context, loader, program string) (libraries []string, err error) {
	listing, err := exec.CommandContext(ctx, loader, "--list", program).Output()
	if err != nil {
		return nil, fmt.Errorf("listing the libraries of %s: %w", program, err)
	}
	for _, match := range listedLibrary.FindAllStringSubmatch(string(listing), -1) {
		libraries = append(libraries, match[1])
	}
	return libraries, nil
}
