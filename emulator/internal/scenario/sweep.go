package scenario

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

const maxSweepPoints = 1000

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
		return !slices.ContainsFunc(pathsOf(name), func(path string) bool { return !isInside(path, steps) })
	})
	names, lists, _ := doc.Fields("sweep") // a malformed sweep is reported when it is read
	for i, name := range names {
		if paths := pathsOf(name.Value); len(paths) > 1 {
			if done, err := narrowTogether(doc, name.Value, lists[i], steps, value, origin); done {
				return err
			}
		}
		if slices.Equal(yamldoc.Steps(name.Value), steps) {
			list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{value}}
			return doc.Set([]string{"sweep", name.Value}, list, origin)
		}
	}
	return doc.Set(steps, value, origin)
}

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

// narrowTogether applies an override to paths that are swept together, and reports whether it
// concerns them. A value of the first path picks its row. One of another holds in every row.
func narrowTogether(
	doc *yamldoc.Document,
	key string,
	rows *yaml.Node,
	steps []string,
	value *yaml.Node,
	origin string,
) (bool, error) {
	paths := pathsOf(key)
	if slices.ContainsFunc(paths, func(path string) bool { return isInside(path, steps) }) {
		return true, fmt.Errorf("%s: this holds part of the sweep %q; set its fields one by one", origin, key)
	}
	column := slices.IndexFunc(paths, func(path string) bool { return slices.Equal(yamldoc.Steps(path), steps) })
	if column < 0 ||
		slices.ContainsFunc(rows.Content, func(row *yaml.Node) bool { return len(row.Content) != len(paths) }) {
		return false, nil
	}
	if column > 0 {
		for i := range rows.Content {
			if err := doc.Set([]string{"sweep", key, strconv.Itoa(i), strconv.Itoa(column)}, value, origin); err != nil {
				return true, err
			}
		}
		return true, nil
	}
	var known []string
	for _, row := range rows.Content {
		if row.Content[0].Value == value.Value {
			rows.Content = []*yaml.Node{row}
			return true, nil
		}
		known = append(known, row.Content[0].Value)
	}
	return true, fmt.Errorf("%s: %s change together, and have rows for %s; pick one, or add --set sweep={} before this",
		origin, key, strings.Join(known, ", "))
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
