// Package conform reads the conformance suite, packs its cases into labs, and grades what a validator gave.
//
// [Load] returns each [Case] of a [Suite]. [Pack] deals them out to [Batch] values, each of which is one
// scenario in which every case has CAs, publication points and AS numbers of its own. [Batch.Grade]
// takes an [Observation] of that lab. [Known] is a file of failures that a project accepts.
// Running the labs is left to the caller.
package conform

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/conformance"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/result"
)

// maxCases keeps the AS numbers and the names of all cases apart.
const maxCases = 10_000

// Suite is a directory with a file GROUP/NAME.yaml for each case.
type Suite struct {
	files     fs.FS
	directory string
	// Names has the name of every case, in order.
	Names []string
}

// Open lists the cases in a directory or, if none is given, the bundled ones.
func Open(directory string) (*Suite, error) {
	s := &Suite{files: conformance.Files, directory: directory}
	if directory != "" {
		if _, err := os.Stat(directory); err != nil {
			return nil, err
		}
		s.files = os.DirFS(directory)
	}
	files, _ := fs.Glob(s.files, "*/*.yaml") // The pattern is valid.
	for _, file := range files {
		s.Names = append(s.Names, strings.TrimSuffix(file, ".yaml"))
	}
	slices.Sort(s.Names)
	if len(s.Names) == 0 || len(s.Names) > maxCases {
		return nil, fmt.Errorf("%s has %d files GROUP/NAME.yaml, and a suite has from 1 to %d",
			directory, len(s.Names), maxCases)
	}
	return s, nil
}

// Case is one case of a suite.
type Case struct {
	result.Case
	File *scenario.File

	number int // number is its place in the suite.
	path   string
	text   []byte
}

// matches reports whether a pattern picks a case. It may be for the whole name, or for either half.
func matches(pattern, name string) bool {
	group, short, _ := strings.Cut(name, "/")
	return slices.ContainsFunc([]string{name, group, short}, func(part string) bool {
		ok, _ := path.Match(pattern, part) // Load has checked the pattern.
		return ok
	})
}

// Load reads and checks the cases that match any of the patterns, or all if there is no pattern.
func (s *Suite) Load(patterns []string) (cases []*Case, err error) {
	for _, pattern := range patterns {
		if _, err := path.Match(pattern, ""); err != nil {
			return nil, fmt.Errorf("%q is not a pattern such as 'manifest/*'", pattern)
		}
		if !slices.ContainsFunc(s.Names, func(name string) bool { return matches(pattern, name) }) {
			hint := suggest.NearestOr(pattern, slices.Values(append(groupPatterns(s.Names), s.Names...)), whereCasesAre)
			return nil, fmt.Errorf("no case matches %q%s", pattern, hint)
		}
	}
	for number, name := range s.Names {
		if len(patterns) == 0 || slices.ContainsFunc(patterns, func(p string) bool { return matches(p, name) }) {
			c, err := s.read(number)
			if err != nil {
				return nil, err
			}
			cases = append(cases, c)
		}
	}
	return cases, nil
}

func (s *Suite) read(number int) (*Case, error) {
	name := s.Names[number]
	text, err := fs.ReadFile(s.files, name+".yaml")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.directory, err)
	}
	c, err := parseCase(name, filepath.Join(s.directory, name+".yaml"), text)
	if err != nil {
		return nil, err
	}
	c.number = number
	return c, nil
}

func parseCase(name, path string, text []byte) (*Case, error) {
	file, err := scenario.Parse(path, text, nil)
	if err != nil {
		return nil, err
	}
	s := file.Base
	if s.Case == nil {
		return nil, fmt.Errorf("%s: a file of a suite needs a section \"case\"", path)
	}
	if _, err := plan.New(s); err != nil {
		return nil, err
	}
	return &Case{
		Case: result.Case{
			Name:        name,
			Description: s.Description,
			Rule:        s.Case.Rule,
			Level:       s.Case.Level,
			SecondHand:  s.Case.SecondHand,
		},
		File: file,
		path: path,
		text: text,
	}, nil
}

// Control returns a case with nothing wrong. A validator that fails it cannot pass any other.
func Control() (*Case, error) {
	return parseCase("control", "control", []byte("case: {rule: none, level: must, outcomes: [accepted]}"))
}

// UsesRsync reports whether the case's points serve rsync.
func (c *Case) UsesRsync() bool {
	return slices.Contains(c.File.Base.Network.Transports, scenario.Rsync)
}

// whereCasesAre ends an error about a case's name that is close to none.
const whereCasesAre = `"rpkilab conform --list" shows the cases`

// groupPatterns returns the pattern of each case's group, such as "manifest/*".
func groupPatterns(names []string) (patterns []string) {
	for _, name := range names {
		patterns = append(patterns, path.Join(path.Dir(name), "*"))
	}
	return patterns
}
