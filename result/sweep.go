package result

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Axis is a swept path with its values, in the scenario's order.
type Axis struct {
	Path   string            `json:"path"`
	Values []json.RawMessage `json:"values"`
}

// SweptPaths returns the swept paths in the scenario's order, or sorted for a result that does not record it.
func (r *Result) SweptPaths() (paths []string) {
	for _, axis := range r.Sweep {
		paths = append(paths, axis.Path)
	}
	if paths == nil && len(r.Points) > 0 {
		return slices.Sorted(maps.Keys(r.Points[0].Sweep))
	}
	return paths
}

// position returns the index of each of a point's swept values on its axis.
func (r *Result) position(p *Point) (indexes []int) {
	for _, axis := range r.Sweep {
		isOwn := func(value json.RawMessage) bool { return p.HasSwept(axis.Path, value) }
		indexes = append(indexes, slices.IndexFunc(axis.Values, isOwn))
	}
	return indexes
}

// Label returns a point's swept values. The repeats of a sweep point have the same label.
func (p *Point) Label() string { return label(p.Sweep) }

func label(sweep map[string]json.RawMessage) string {
	var parts []string
	for _, path := range slices.Sorted(maps.Keys(sweep)) {
		parts = append(parts, fmt.Sprintf("%s=%s", path, compact(sweep[path])))
	}
	return strings.Join(parts, ", ")
}

// HasSwept reports whether the point has that value for a swept path.
func (p *Point) HasSwept(path string, value json.RawMessage) bool {
	return compact(p.Sweep[path]) == compact(value)
}

// SweptText returns the value of a swept path for a table: a string without its quotes, and anything else as JSON.
func (p *Point) SweptText(path string) string {
	var text *string
	if json.Unmarshal(p.Sweep[path], &text) == nil && text != nil {
		return *text
	}
	return compact(p.Sweep[path])
}

// compact removes the indentation that a value gains in result.json.
func compact(value json.RawMessage) string {
	var b bytes.Buffer
	if json.Compact(&b, value) != nil {
		return string(value)
	}
	return b.String()
}
