package scenario

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

const maxSweepPoints = 1000

// pathsOf splits a key of the sweep into the paths that change together.
func pathsOf(key string) []string {
	paths := strings.Split(key, ",")
	for i := range paths {
		paths[i] = strings.TrimSpace(paths[i])
	}
	return paths
}

func isInside(path string, parent []string) bool {
	steps := yamldoc.Steps(path)
	return len(steps) > len(parent) && slices.Equal(steps[:len(parent)], parent)
}

// axis is a swept path with all of its values. With several paths, each value is a row with one for each.
type axis struct {
	key    string // as the file has it
	paths  []string
	values []*yaml.Node
}

// row returns what one of the axis's values gives each path. The first path stands for the others in results.
func (a axis) row(value *yaml.Node) []*yaml.Node {
	if len(a.paths) > 1 {
		return value.Content
	}
	return []*yaml.Node{value}
}

// jsonOf returns whatever YAML holds as JSON.
func jsonOf(value *yaml.Node) (json.RawMessage, error) {
	var plain any
	if err := value.Decode(&plain); err != nil {
		return nil, err
	}
	return json.Marshal(plain)
}

func sweepAxes(doc *yamldoc.Document) (axes []axis, err error) {
	names, lists, err := doc.Fields("sweep")
	points := 1
	var swept []string
	for i, name := range names {
		bad := func(cause string) error {
			return &yamldoc.Error{Where: doc.Where(name), Path: "sweep." + name.Value, Cause: cause}
		}
		points *= len(lists[i].Content)
		paths := pathsOf(name.Value)
		isFixed := func(path string) bool {
			return slices.Contains([]string{"sweep", "name", "format"}, yamldoc.Steps(path)[0])
		}
		isBadRow := func(row *yaml.Node) bool { return row.Kind != yaml.SequenceNode || len(row.Content) != len(paths) }
		swept = append(swept, paths...)
		switch {
		case lists[i].Kind != yaml.SequenceNode || points == 0:
			return nil, bad("expected a path with a list of values, as in \"topology.pubpoints: [93, 1000]\"")
		case points > maxSweepPoints:
			return nil, bad(fmt.Sprintf("the sweep has more than %d sweep points", maxSweepPoints))
		case len(paths) > 1 && slices.ContainsFunc(lists[i].Content, isBadRow):
			return nil, bad(fmt.Sprintf("these paths change together, so each item must be a list of %d values", len(paths)))
		case slices.Contains(paths, "repeats"):
			return nil, bad("repeats cannot be swept; give one number, which --resume can raise later")
		case slices.ContainsFunc(paths, isFixed):
			return nil, bad("this field cannot be swept")
		case len(slices.Compact(slices.Sorted(slices.Values(swept)))) < len(swept):
			return nil, bad("the path is swept twice")
		}
		axes = append(axes, axis{name.Value, paths, lists[i].Content})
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
	paths := axes[0].paths
	for _, value := range axes[0].values {
		row := axes[0].row(value)
		text, err := jsonOf(row[0])
		if err != nil {
			return &yamldoc.Error{Where: doc.Where(row[0]), Path: "sweep." + paths[0], Cause: err.Error()}
		}
		point := doc.Clone()
		for i, path := range paths {
			if err := point.Set(yamldoc.Steps(path), row[i], doc.Where(row[i])); err != nil {
				return err
			}
		}
		swept := append(slices.Clip(chosen), Swept{paths[0], text})
		if err := f.addPoints(point, name, axes[1:], swept); err != nil {
			return err
		}
	}
	return nil
}
