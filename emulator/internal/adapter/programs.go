package adapter

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// ProgramDir is where an image has the host's programs, each under the last part of its path.
const ProgramDir = "/usr/bin"

// LocatePrograms returns HostPrograms with each path made absolute. A bare name stays, for a search of the PATH.
//
// A path is relative to the adapter's folder. So that an adapter written for an earlier release still works, one that
// exists only from the working directory is taken from there, with a warning.
func (a *Adapter) LocatePrograms() (programs, warnings []string) {
	for _, program := range a.HostPrograms {
		if !strings.Contains(program, "/") || filepath.IsAbs(program) {
			programs = append(programs, program)
			continue
		}
		located := filepath.Join(a.Folder, program)
		if here, err := filepath.Abs(program); err == nil && !exists(located) && exists(here) {
			warnings = append(warnings, fmt.Sprintf(
				"%s is not in the adapter's folder, %s, so %s stands in; write the path relative to the adapter",
				program, a.Folder, here))
			located = here
		}
		programs = append(programs, located)
	}
	return programs, warnings
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

// placePrograms checks the paths among HostPrograms, if those make up the image. Where the command or the version
// names one by that path, it puts the path that the program has in the image.
func (a *Adapter) placePrograms() error {
	if a.Image != "" || a.Dockerfile != "" {
		return nil
	}
	located, _ := a.LocatePrograms()
	for i, program := range a.HostPrograms {
		field := fmt.Sprintf("host_programs.%d", i)
		isNamesake := func(other string) bool { return other != located[i] && path.Base(other) == path.Base(program) }
		if j := slices.IndexFunc(located[:i], isNamesake); j >= 0 {
			return a.errorf(field, "%s and %s would both be %s in the image",
				a.HostPrograms[j], program, path.Join(ProgramDir, path.Base(program)))
		}
		if !strings.Contains(program, "/") {
			continue
		}
		if !filepath.IsAbs(program) && !exists(located[i]) {
			return a.errorf(field, "there is no %s; a path is relative to the adapter's folder", located[i])
		}
		for _, words := range [][]string{a.Command, a.Version} {
			for j, word := range words {
				if strings.Contains(word, "/") && path.Clean(word) == path.Clean(program) {
					words[j] = path.Join(ProgramDir, path.Base(program))
				}
			}
		}
	}
	return nil
}
