package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/scenarios"
)

// File is a scenario with the points of its sweep.
type File struct {
	Name, Description string
	// Base is the first point, before any rover case is applied.
	Base *Scenario
	// Points has one item for each combination, with the seed of its first repeat.
	Points []Point
	// Resolved is the scenario with its defaults and overrides written out. Read
	// again, it gives the same points.
	Resolved []byte

	path   string
	source *yamldoc.Document // with the overrides applied
	axes   []axis
}

// Point is the scenario under one combination of swept values.
type Point struct {
	Sweep    []Swept
	Scenario *Scenario
}

// Swept is a path and one of its values.
type Swept struct {
	Path  string
	Value json.RawMessage
}

// Bundled returns the names of the scenarios inside the binary.
func Bundled() (names []string) {
	files, _ := fs.Glob(scenarios.Files, "*.yaml") // the pattern is valid
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file, ".yaml"))
	}
	slices.Sort(names)
	return names
}

// Load reads a file or, if there is none of that name, a bundled scenario. Each
// override is "path=value", "path+=item" or the outcome of [AddValidator].
func Load(name string, overrides []string) (*File, error) {
	if info, err := os.Stat(name); err != nil || info.IsDir() {
		if slices.Contains(Bundled(), name) {
			return LoadBundled(name, overrides)
		}
		isBundledName := slices.Contains(Bundled(), strings.TrimSuffix(name, ".yaml"))
		if errors.Is(err, fs.ErrNotExist) && (isBundledName || !strings.ContainsAny(name, "./")) {
			hint := suggest.NearestOr(name, slices.Values(Bundled()), `"rpkilab list" shows those`)
			return nil, fmt.Errorf("%q is neither a file nor a bundled scenario%s", name, hint)
		}
	}
	doc, err := yamldoc.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return read(doc, name, overrides)
}

// LoadBundled reads a bundled scenario, even if a file has the same name.
func LoadBundled(name string, overrides []string) (*File, error) {
	text, err := fs.ReadFile(scenarios.Files, name+".yaml")
	if err != nil {
		return nil, err
	}
	return Parse(name+".yaml", text, overrides)
}

// Parse reads a scenario as if from a file of that name.
func Parse(name string, text []byte, overrides []string) (*File, error) {
	doc, err := yamldoc.Parse(name, text)
	if err != nil {
		return nil, err
	}
	return read(doc, name, overrides)
}

func read(doc *yamldoc.Document, name string, overrides []string) (*File, error) {
	doc.Reference = `docs/scenarios.md and "rpkilab schema" list the fields`
	added, err := applyOverrides(doc, overrides, filepath.Dir(name))
	if err != nil {
		return nil, err
	}
	axes, err := sweepAxes(doc)
	if err != nil {
		return nil, err
	}
	f := &File{path: name, source: doc, axes: axes}
	if err := f.addPoints(doc, name, axes, nil); err != nil {
		return nil, err
	}
	for _, v := range added {
		if err := f.checkKept(v); err != nil {
			return nil, err
		}
	}
	// The first point stands for the file: the sweep sets its swept fields again.
	first := f.Points[0].Scenario
	f.Base = first
	f.Name = first.Name
	f.Description = first.Description
	if first.Rover != nil {
		f.Points = first.casePoints()
	}
	if err := f.checkRepeatedPoints(); err != nil {
		return nil, err
	}
	if f.Resolved, err = first.resolved(); err != nil {
		return nil, err
	}
	return f, nil
}

// resolved returns the scenario as a file, with its defaults written out.
func (s *Scenario) resolved() ([]byte, error) {
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(s.encode(encoder), encoder.Close())
	return text.Bytes(), err
}

// encode writes the scenario with its defaults, of which a live one has no rounds.
func (s *Scenario) encode(encoder *yaml.Encoder) error {
	if s.Live == nil && s.Sweep.IsZero() {
		return encoder.Encode(s)
	}
	var fields yaml.Node
	if err := fields.Encode(s); err != nil {
		return err
	}
	if s.Live != nil {
		deleteField(&fields, "rounds")
	}
	s.omitProfileDefaults(&fields)
	return encoder.Encode(&fields)
}

// ParseFault reads one entry of faults, as the only one of a scenario with those transports.
// In a live lab it has times in place of rounds.
func ParseFault(text string, seed uint64, rrdp, rsync, live bool) (*Scenario, error) {
	const origin = "the fault"
	transports := ""
	if rrdp {
		transports += "rrdp, "
	}
	if rsync {
		transports += "rsync"
	}
	length := "rounds: 1000"
	if live {
		length = "live: {duration: 365d}"
	}
	base := fmt.Appendf(nil, "{seed: %d, %s, network: {transports: [%s]}}", seed, length, transports)
	doc, err := yamldoc.Parse(origin, base)
	if err != nil {
		return nil, err
	}
	value, err := yamldoc.ParseValue(origin, text)
	if err != nil {
		return nil, err
	}
	if err := doc.Set([]string{"faults", "0"}, value, origin); err != nil {
		return nil, err
	}
	return decode(doc, origin, noDirectory)
}
