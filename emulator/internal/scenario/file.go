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

const maxSweepPoints = 1000

// File is a scenario with the points of its sweep.
type File struct {
	Name, Description string
	// Base is the first point, before any rover case is applied.
	Base *Scenario
	// Points has one item if there is no sweep and no rover section.
	Points []Point
	// Resolved is the scenario with its defaults and overrides written out. Read
	// again, it gives the same points.
	Resolved []byte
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
// override is "path=value".
func Load(name string, overrides []string) (*File, error) {
	if info, err := os.Stat(name); err != nil || info.IsDir() {
		if slices.Contains(Bundled(), name) {
			return LoadBundled(name, overrides)
		}
		if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, "./") {
			hint := suggest.Nearest(name, slices.Values(Bundled()))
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
	for _, override := range overrides {
		if err := applyOverride(doc, override); err != nil {
			return nil, err
		}
	}
	axes, err := sweepAxes(doc)
	if err != nil {
		return nil, err
	}
	f := &File{}
	if err := f.addPoints(doc, name, axes, nil); err != nil {
		return nil, err
	}
	// The first point stands for the file: the sweep sets its swept fields again.
	first := f.Points[0].Scenario
	f.Base = first
	f.Name = first.Name
	f.Description = first.Description
	if first.Rover != nil {
		f.Points = first.casePoints()
	}
	var resolved bytes.Buffer
	encoder := yaml.NewEncoder(&resolved)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(first), encoder.Close()); err != nil {
		return nil, err
	}
	f.Resolved = resolved.Bytes()
	return f, nil
}

// applyOverride applies one "path=value". Setting a swept path narrows the sweep to that value, and
// setting a parent of a swept path takes the path out of the sweep.
func applyOverride(doc *yamldoc.Document, override string) error {
	origin := "--set " + override
	path, text, ok := strings.Cut(override, "=")
	if !ok {
		return fmt.Errorf("%s: expected path=value, as in topology.pubpoints=200", origin)
	}
	value, err := yamldoc.ParseValue(origin, text)
	if err != nil {
		return err
	}
	axis, swept := strings.CutPrefix(path, "sweep.")
	steps := yamldoc.Steps(axis)
	if swept {
		return doc.Set([]string{"sweep", axis}, value, origin)
	}
	doc.Delete("sweep", func(name string) bool {
		other := yamldoc.Steps(name)
		return len(other) > len(steps) && slices.Equal(other[:len(steps)], steps)
	})
	names, _, _ := doc.Fields("sweep") // a malformed sweep is reported when it is read
	for _, name := range names {
		if slices.Equal(yamldoc.Steps(name.Value), steps) {
			list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{value}}
			return doc.Set([]string{"sweep", name.Value}, list, origin)
		}
	}
	return doc.Set(steps, value, origin)
}

// axis is one swept path with all of its values.
type axis struct {
	path   string
	values []*yaml.Node
}

func sweepAxes(doc *yamldoc.Document) (axes []axis, err error) {
	names, lists, err := doc.Fields("sweep")
	points := 1
	for i, name := range names {
		bad := func(cause string) error {
			return &yamldoc.Error{Where: doc.Where(name), Path: "sweep." + name.Value, Cause: cause}
		}
		points *= len(lists[i].Content)
		switch {
		case lists[i].Kind != yaml.SequenceNode || points == 0:
			return nil, bad("expected a path with a list of values, as in \"topology.pubpoints: [93, 1000]\"")
		case points > maxSweepPoints:
			return nil, bad(fmt.Sprintf("the sweep has more than %d points", maxSweepPoints))
		case slices.Contains([]string{"sweep", "name", "format"}, yamldoc.Steps(name.Value)[0]):
			return nil, bad("this field cannot be swept")
		case slices.ContainsFunc(axes, func(a axis) bool { return a.path == name.Value }):
			return nil, bad("the path is swept twice")
		}
		axes = append(axes, axis{name.Value, lists[i].Content})
	}
	return axes, err
}

// addPoints adds a point for each combination of the axes' values. The last axis changes fastest.
func (f *File) addPoints(doc *yamldoc.Document, name string, axes []axis, chosen []Swept) error {
	if len(axes) == 0 {
		s, err := decode(doc, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), filepath.Dir(name))
		f.Points = append(f.Points, Point{chosen, s})
		return err
	}
	for _, value := range axes[0].values {
		var plain any // whatever YAML holds, on its way to JSON
		var text []byte
		err := value.Decode(&plain)
		if err == nil {
			text, err = json.Marshal(plain)
		}
		if err != nil {
			return &yamldoc.Error{Where: doc.Where(value), Path: "sweep." + axes[0].path, Cause: err.Error()}
		}
		point := doc.Clone()
		if err := point.Set(yamldoc.Steps(axes[0].path), value, doc.Where(value)); err != nil {
			return err
		}
		swept := append(slices.Clip(chosen), Swept{axes[0].path, text})
		if err := f.addPoints(point, name, axes[1:], swept); err != nil {
			return err
		}
	}
	return nil
}

// ParseFault reads one entry of faults, as the only one of a scenario with those transports.
func ParseFault(text string, seed uint64, rrdp, rsync bool) (*Scenario, error) {
	const origin = "the fault"
	transports := ""
	if rrdp {
		transports += "rrdp, "
	}
	if rsync {
		transports += "rsync"
	}
	base := fmt.Appendf(nil, "{seed: %d, rounds: 1000, network: {transports: [%s]}}", seed, transports)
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
	return decode(doc, origin, "")
}
