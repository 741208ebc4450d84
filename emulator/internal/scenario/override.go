package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// applyOverrides applies overrides in order, to a scenario whose paths are relative to dir.
// It returns the validators that [AddValidator] overrides added.
func applyOverrides(doc *yamldoc.Document, overrides []string, dir string) (added []Validator, err error) {
	for _, override := range overrides {
		given, isValidator := strings.CutPrefix(override, validatorFlag)
		if !isValidator {
			if err := applyOverride(doc, override); err != nil {
				return nil, err
			}
			continue
		}
		v, err := ValidatorNamed(given)
		if err != nil {
			return nil, err
		}
		if err := addValidator(doc, v, dir, override); err != nil {
			return nil, err
		}
		added = append(added, v)
	}
	return added, nil
}

// applyOverride applies one "path=value" or "path+=value".
func applyOverride(doc *yamldoc.Document, override string) error {
	origin := "--set " + override
	path, text, ok := strings.Cut(override, "=")
	if !ok {
		return fmt.Errorf("%s: expected path=value, as in topology.pubpoints=200, or path+=item for a list", origin)
	}
	path, appending := strings.CutSuffix(path, "+")
	value, err := yamldoc.ParseValue(origin, text)
	if err != nil {
		return err
	}
	axis, swept := strings.CutPrefix(path, "sweep.")
	switch {
	case swept && appending:
		return doc.Append([]string{"sweep", axis}, value, origin)
	case swept:
		return doc.Set([]string{"sweep", axis}, value, origin)
	case appending:
		return appendItems(doc, yamldoc.Steps(path), value, origin)
	}
	return setField(doc, yamldoc.Steps(path), value, origin)
}

// setField sets one field. Setting a swept path narrows the sweep to that value, and setting a parent of a swept path
// takes the path out of the sweep.
func setField(doc *yamldoc.Document, steps []string, value *yaml.Node, origin string) error {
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
	if namesAValidator(steps) {
		if err := writeDefaultList(doc, steps[:1], steps[:1], origin); err != nil {
			return err
		}
	}
	return doc.Set(steps, value, origin)
}

// namesAValidator reports whether a path leads into a validator by its name, and not by its index.
func namesAValidator(steps []string) bool {
	if len(steps) < 2 || steps[0] != "validators" {
		return false
	}
	_, err := strconv.Atoi(steps[1])
	return err != nil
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

// appendItems adds to a list, at every sweep point.
func appendItems(doc *yamldoc.Document, steps []string, value *yaml.Node, origin string) error {
	for _, place := range placesOf(doc, steps) {
		if err := writeDefaultList(doc, steps, place, origin); err != nil {
			return err
		}
		if err := doc.Append(place, value, origin); err != nil {
			return err
		}
	}
	return nil
}

// placesOf returns the paths at which the document decides a field. That is the field's own path, unless the sweep
// replaces the field or a parent of it. It is then a path into each of the swept values.
func placesOf(doc *yamldoc.Document, steps []string) (places [][]string) {
	axes, _ := sweepAxes(doc) // A malformed sweep is reported when it is read.
	for _, a := range axes {
		for column, path := range a.paths {
			swept := yamldoc.Steps(path)
			if len(swept) > len(steps) || !slices.Equal(swept, steps[:len(swept)]) {
				continue
			}
			for row := range a.values {
				place := []string{"sweep", a.key, strconv.Itoa(row)}
				if len(a.paths) > 1 {
					place = append(place, strconv.Itoa(column))
				}
				places = append(places, append(place, steps[len(swept):]...))
			}
		}
	}
	if places == nil {
		return [][]string{steps}
	}
	return places
}

// writeDefaultList writes out the default of a list at a place, unless the document gives a value there.
func writeDefaultList(doc *yamldoc.Document, field, place []string, origin string) error {
	if doc.HasSteps(place) {
		return nil
	}
	s := defaults("", false)
	s.Impact = DefaultImpact()
	text, err := s.resolved()
	if err != nil {
		return err
	}
	all, err := yamldoc.Parse(origin, text)
	if err != nil {
		return err
	}
	items, err := all.Items(field, origin)
	if err != nil {
		return err
	}
	return doc.Append(place, &yaml.Node{Kind: yaml.SequenceNode, Content: items}, origin)
}
