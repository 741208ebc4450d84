// Package impact holds what rpkilab impact finds: impact.json, and its tables. Apart
// from the RPKI's columns beside ROVER, all of it is simulated, and so it is kept
// out of a lab's result.
//
// An [Impact] has up to three parts: the hijack rows of a [Study], an [Exposure]
// over time, and a [Comparison] of the RPKI with ROVER in each [Case].
package impact

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/analysis/rover"
	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/rov"
)

// Format is the version of impact.json.
const Format = 1

// Impact is one run of the command.
type Impact struct {
	Format int `json:"format"`
	// Simulated is always true.
	Simulated bool   `json:"simulated"`
	Scenario  string `json:"scenario"`
	Version   string `json:"rpkilab_version"`

	Study    *Study       `json:"study,omitempty"`
	Hijacks  []hijack.Row `json:"hijacks"`
	Exposure *Exposure    `json:"exposure,omitempty"`
	Rover    *Comparison  `json:"rover,omitempty"`
}

// Study says what the hijacks were simulated on.
type Study struct {
	// Graph is nil for a synthetic one.
	Graph  *dataset.Report `json:"as_graph"`
	ASes   int             `json:"ases"`
	Among  hijack.Among    `json:"among"`
	Trials int             `json:"trials"`
	Seed   uint64          `json:"seed"`
}

func (s *Study) String() string {
	graph := "a synthetic graph"
	if s.Graph != nil {
		graph = filepath.Base(s.Graph.File)
	}
	return fmt.Sprintf("%d trials on the %d ASes of %s, with adopters among %s ASes and seed %d",
		s.Trials, s.ASes, graph, s.Among, s.Seed)
}

// Comparison is the RPKI beside ROVER.
type Comparison struct {
	// Validator is the one whose VRPs give the RPKI's states.
	Validator string      `json:"validator"`
	Zones     rover.Zones `json:"zones"`
	Cases     []Case      `json:"cases"`
}

// Case holds the outcomes of every route in one failure case.
type Case struct {
	Name   string  `json:"name"`
	Routes []Route `json:"routes"`
}

// Route is a route with its outcome under each system. RPKI is the outcome at a validator
// with no cache, and Cached the outcome at one that had a good copy.
type Route struct {
	rov.Route
	Hijack bool    `json:"hijack"`
	RPKI   Outcome `json:"rpki"`
	Cached Outcome `json:"rpki_cached"`
	ROVER  Outcome `json:"rover"`
}

// Outcome is a state, and what comes of it.
type Outcome struct {
	State  rov.State    `json:"state"`
	Effect rover.Effect `json:"effect"`
}

func (o Outcome) String() string { return fmt.Sprintf("%s, %s", o.State, o.Effect) }

// Bad reports whether traffic is lost or stolen.
func (o Outcome) Bad() bool { return o.Effect != rover.Protected && o.Effect != rover.Stopped }

// File is the name under which an [Impact] is saved.
const File = "impact.json"

// Save writes impact.json. An earlier one gets a number, so that nothing is lost.
func (m *Impact) Save(directory string) error {
	text, err := json.MarshalIndent(m, "", "  ")
	if err = errors.Join(err, os.MkdirAll(directory, 0o755)); err != nil {
		return err
	}
	path := filepath.Join(directory, File)
	if _, err := os.Lstat(path); err == nil {
		earlier := path
		for n := 1; err == nil; n++ {
			earlier = filepath.Join(directory, fmt.Sprintf("impact-earlier-%d.json", n))
			_, err = os.Lstat(earlier)
		}
		if err := os.Rename(path, earlier); err != nil {
			return err
		}
	}
	return os.WriteFile(path, append(text, '\n'), 0o644)
}

// Read reads a directory's impact.json. It returns nil if there is none.
func Read(directory string) (*Impact, error) {
	path := filepath.Join(directory, File)
	m := &Impact{}
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	err = json.Unmarshal(text, m)
	if m.Format > Format {
		return nil, fmt.Errorf("%s has format %d and this release reads %d; use a newer release", path, m.Format, Format)
	} else if err != nil || m.Format != Format {
		return nil, errors.Join(fmt.Errorf("%s is not from rpkilab impact", path), err)
	}
	if m.Exposure != nil && slices.ContainsFunc(m.Exposure.Curves, func(c Curve) bool { return len(c.Steps) == 0 }) {
		return nil, fmt.Errorf("%s has a curve with no steps", path)
	}
	return m, nil
}
