package main

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator"
)

// expandPatterns replaces each argument that has *, ? or [ by the scenarios that it matches, in the order of their
// names. A pattern with a dot or a slash matches files, and any other matches bundled scenarios. A pattern leaves out
// what an earlier argument has named. A file's own name is never a pattern.
func expandPatterns(args []string) (names []string, err error) {
	for _, arg := range args {
		_, statErr := os.Stat(arg)
		if statErr == nil || !strings.ContainsAny(arg, "*?[") {
			names = append(names, arg)
			continue
		}
		match := matchBundled
		if strings.ContainsAny(arg, "./") {
			match = matchFiles
		}
		matches, err := match(arg)
		if err != nil {
			return nil, badInput(fmt.Errorf("%q: %w", arg, err))
		}
		for _, name := range matches {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names, nil
}

func matchFiles(pattern string) ([]string, error) {
	files, err := filepath.Glob(pattern)
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(files, func(file string) bool {
		info, err := os.Stat(file)
		return err == nil && info.IsDir()
	})
	if len(files) == 0 {
		return nil, errors.New("no file matches this pattern")
	}
	return files, nil
}

func matchBundled(pattern string) (names []string, err error) {
	bundled, err := emulator.List()
	if err != nil {
		return nil, err
	}
	for _, s := range bundled {
		matches, err := path.Match(pattern, s.Name)
		if err != nil {
			return nil, err
		}
		if matches {
			names = append(names, s.Name)
		}
	}
	if len(names) == 0 {
		return nil, errors.New(`no bundled scenario matches this pattern; "rpkilab list" shows them, ` +
			`and a pattern for files has a dot or a slash, as in '*.yaml'`)
	}
	return names, nil
}
