package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/rpkilab/rpkilab/internal/dataset"
)

// Data is the user's real data.
type Data struct {
	Routes      Paths `yaml:"routes,omitempty"`
	Delegations Paths `yaml:"delegations,omitempty"`
	// These four describe a single state of the RPKI. Delays may also be given with
	// Replay, and then serves all of its states.
	VRPs   Paths `yaml:"vrps,omitempty"`
	Cache  Paths `yaml:"cache,omitempty"`
	Date   Date  `yaml:"date,omitempty"`
	Delays Paths `yaml:"delays,omitempty"`

	Replay []State `yaml:"replay,omitempty"`
}

// State is the RPKI at one time.
type State struct {
	VRPs   Paths `yaml:"vrps,omitempty"`
	Cache  Paths `yaml:"cache,omitempty"`
	Date   Date  `yaml:"date,omitempty"`
	Delays Paths `yaml:"delays,omitempty"`

	dumpOrCache Paths // set when the state is written as a bare path
}

// UnmarshalText reads the path of a dump or a cache.
func (s *State) UnmarshalText(text []byte) error {
	*s = State{dumpOrCache: Paths{string(text)}}
	return nil
}

// Paths is a list of files, each of which may be a glob pattern. A single one may be written without a
// list.
type Paths []string

// UnmarshalYAML reads a path or a list of them.
func (p *Paths) UnmarshalYAML(decode func(any) error) error {
	var one string
	if decode(&one) == nil {
		*p = Paths{one}
	} else if decode((*[]string)(p)) != nil || len(*p) == 0 {
		return errors.New("expected a path or a list of paths")
	}
	return nil
}

// Date is a point in time. The zero value means that none was given.
type Date struct{ time.Time }

// UnmarshalText reads a day, or a time with its zone.
func (d *Date) UnmarshalText(text []byte) (err error) {
	for _, form := range []string{time.RFC3339, time.DateOnly} {
		if d.Time, err = time.Parse(form, string(text)); err == nil {
			return nil
		}
	}
	return fmt.Errorf("%q is not a date such as 2025-07-20 or 2025-07-20T09:30:00Z", text)
}

// States returns the states of the RPKI, each with its path in the scenario.
func (d *Data) States() (states []State, paths []string) {
	if d.VRPs != nil || d.Cache != nil {
		return []State{{VRPs: d.VRPs, Cache: d.Cache, Date: d.Date}}, []string{"topology.data"}
	}
	for i := range d.Replay {
		paths = append(paths, fmt.Sprintf("topology.data.replay.%d", i))
	}
	return d.Replay, paths
}

// resolve makes a path absolute, taking a relative one to start at dir.
func resolve(dir, path string) (string, error) {
	if filepath.IsAbs(path) {
		return path, nil
	}
	return filepath.Abs(filepath.Join(dir, path))
}

var patternExtension = regexp.MustCompile(`(\.[A-Za-z0-9]+)+$`)

// anyCaseExtension makes *.csv.gz match A.CSV.GZ too.
func anyCaseExtension(pattern string) string {
	return patternExtension.ReplaceAllStringFunc(pattern, func(extension string) string {
		var b strings.Builder
		for _, c := range extension {
			if unicode.IsLetter(c) {
				fmt.Fprintf(&b, "[%c%c]", unicode.ToLower(c), unicode.ToUpper(c))
			} else {
				b.WriteRune(c)
			}
		}
		return b.String()
	})
}

// expandPaths makes the paths absolute and expands their patterns.
func (s *Scenario) expandPaths(field, dir string, paths *Paths) error {
	var found Paths
	for _, path := range *paths {
		full, err := resolve(dir, path)
		if err == nil {
			_, err = os.Stat(full)
		}
		matches := []string{full}
		if err != nil && strings.ContainsAny(path, "*?[") {
			matches, _ = filepath.Glob(anyCaseExtension(full))
			if matches != nil {
				err = nil
			}
		}
		if path == "" {
			err = errors.New("the path is empty")
		}
		if err != nil {
			return s.Errorf(field, "%v; a path is relative to the scenario's file", err)
		}
		found = append(found, matches...)
	}
	*paths = found
	return nil
}

// checkData checks topology.data, and sets the defaults that differ with real data.
func (s *Scenario) checkData(dir string) error {
	d := s.Topology.Data
	has := s.source.Has
	if d == nil {
		return nil
	}
	fields := map[string]*Paths{
		"routes":      &d.Routes,
		"delegations": &d.Delegations,
		"vrps":        &d.VRPs,
		"cache":       &d.Cache,
		"delays":      &d.Delays,
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if err := s.expandPaths("topology.data."+name, dir, fields[name]); err != nil {
			return err
		}
	}
	if err := s.checkReplay(dir); err != nil {
		return err
	}
	states, _ := d.States()
	switch {
	case has("topology.cas"):
		return s.Errorf("topology.data", "topology.cas writes a hierarchy out; give one or the other")
	case (d.VRPs != nil && d.Cache != nil) || ((d.VRPs != nil || d.Cache != nil) && d.Replay != nil):
		return s.Errorf("topology.data", "give just one of vrps, cache and replay")
	case !s.Topology.Real() && (d.Delays == nil || d.Delegations != nil):
		return s.Errorf("topology.data", "give routes, vrps, cache or replay")
	case has("topology.routes") && s.Topology.Real():
		return s.Errorf("topology.routes",
			"this sizes the built-in table, which topology.data replaces; give one or the other")
	case has("topology.deployment") && s.Topology.Deployment == 0:
		return s.Errorf("topology.deployment", "0 is not a share above 0 and up to 1")
	case has("topology.deployment") && d.Routes == nil && s.Topology.Real():
		return s.Errorf("topology.deployment", "this is a share of a routing table; give topology.data.routes")
	case d.Replay != nil && has("rounds") && s.Rounds >= len(d.Replay):
		return s.Errorf("rounds", "the replay has only %d after its first state", len(d.Replay)-1)
	}
	if s.Topology.Real() {
		s.Topology.Routes = 0
	}
	if states != nil && !has("topology.deployment") {
		s.Topology.Deployment = 0
	}
	if d.Replay != nil && !has("rounds") {
		s.Rounds = len(d.Replay) - 1
	}
	if d.Replay != nil && !has("churn.updates") {
		s.Churn.Updates = 0
	}
	stateHasDelays := slices.ContainsFunc(states, func(s State) bool { return s.Delays != nil })
	if !has("network.delay") && (d.Delays != nil || stateHasDelays) {
		s.Network.Delay = Delay{}
	}
	return nil
}

// checkReplay checks the states of a replay. A bare pattern becomes one state for each file it
// matches.
func (s *Scenario) checkReplay(dir string) error {
	var states []State
	for i, state := range s.Topology.Data.Replay {
		field := fmt.Sprintf("topology.data.replay.%d", i)
		err := cmp.Or(
			s.expandPaths(field, dir, &state.dumpOrCache),
			s.expandPaths(field+".vrps", dir, &state.VRPs),
			s.expandPaths(field+".cache", dir, &state.Cache),
			s.expandPaths(field+".delays", dir, &state.Delays),
		)
		if err != nil {
			return err
		}
		for _, path := range state.dumpOrCache {
			if dataset.IsCache(path) {
				states = append(states, State{Cache: Paths{path}})
			} else {
				states = append(states, State{VRPs: Paths{path}})
			}
		}
		if state.dumpOrCache == nil && (state.VRPs == nil) == (state.Cache == nil) {
			return s.Errorf(field, "give either vrps or cache")
		}
		if state.dumpOrCache == nil {
			states = append(states, state)
		}
	}
	if s.source.Has("topology.data.replay") && len(states) < 2 {
		return s.Errorf("topology.data.replay", "a replay needs at least two states")
	}
	differsFromFirst := func(state State) bool { return (state.Cache == nil) != (states[0].Cache == nil) }
	if slices.ContainsFunc(states, differsFromFirst) {
		return s.Errorf("topology.data.replay", "dumps and caches name their CAs differently; replay one kind")
	}
	s.Topology.Data.Replay = states
	return nil
}

// Real reports whether the user's data replaces the built-in table. Delays alone do not.
func (t *Topology) Real() bool {
	d := t.Data
	return d != nil && (d.Routes != nil || d.VRPs != nil || d.Cache != nil || d.Replay != nil)
}
