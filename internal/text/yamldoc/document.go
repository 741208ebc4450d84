// Package yamldoc reads YAML that people write. It refuses unknown fields, lets
// values be set by path, and traces any path back to its file and line.
//
// [Parse] returns a [Document], which [Document.Set] changes and [Document.Decode] turns
// into a struct. Each mistake is an [Error]. A [Schema] describes what Decode accepts.
//
// A path is field names and list indexes joined by dots, as in "faults.0.delay".
package yamldoc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// These are the limits on a document.
const (
	maxBytes  = 4 << 20
	maxValues = 500_000 // with aliases expanded
	maxDepth  = 100
)

// Document is a YAML mapping with its aliases expanded. Set changes it.
type Document struct {
	// Reference is a clause that says where the fields are listed, for an error that cannot list them all.
	Reference string

	name string
	root *yaml.Node
	// origins names the source of each value that did not come from the file.
	origins map[*yaml.Node]string
}

// Error is a mistake in a document.
type Error struct{ Where, Path, Cause string }

func (e *Error) Error() string {
	if e.Path == "" {
		return e.Where + ": " + e.Cause
	}
	return e.Where + ": " + e.Path + ": " + e.Cause
}

// ReadFile reads a document from a file.
func ReadFile(name string) (*Document, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	return Parse(name, text)
}

// Parse reads a document in UTF-8 or, with a byte-order mark, UTF-16.
func Parse(name string, text []byte) (*Document, error) {
	if len(text) > maxBytes {
		return nil, &Error{Where: name, Cause: fmt.Sprintf("the file is larger than the limit of %d MiB", maxBytes>>20)}
	}
	d := &Document{name: name, origins: map[*yaml.Node]string{}}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		return nil, &Error{Where: name, Cause: "the file is empty"}
	}
	if err == nil {
		if err = decoder.Decode(&second); errors.Is(err, io.EOF) {
			err = nil
		} else if err == nil && !isNull(second.Content[0]) {
			return nil, d.errorAt(&second, "", "a second YAML document starts here, and a file holds one")
		}
	}
	if err != nil {
		return nil, explain(name, text, err)
	}
	if d.root, err = d.expand(first.Content[0], 0, new(maxValues)); err != nil {
		return nil, err
	}
	if d.root.Kind != yaml.MappingNode {
		return nil, d.errorAt(d.root, "", "expected fields such as \"name: value\"")
	}
	return d, nil
}

// expand copies a tree, replacing aliases and merge keys by what they stand for.
func (d *Document) expand(n *yaml.Node, depth int, budget *int) (*yaml.Node, error) {
	*budget--
	if *budget < 0 || depth > maxDepth {
		cause := fmt.Sprintf("with its aliases expanded, the file passes the limit of %d values or %d levels",
			maxValues, maxDepth)
		return nil, d.errorAt(n, "", cause)
	}
	if n.Kind == yaml.AliasNode {
		return d.expand(n.Alias, depth+1, budget)
	}
	out := &yaml.Node{Kind: n.Kind, Style: n.Style, Tag: n.Tag, Value: n.Value, Line: n.Line}
	if origin, ok := d.origins[n]; ok {
		d.origins[out] = origin
	}
	for _, child := range n.Content {
		copied, err := d.expand(child, depth+1, budget)
		if err != nil {
			return nil, err
		}
		out.Content = append(out.Content, copied)
	}
	if at := fieldIndex(out, "<<"); at >= 0 {
		sources := []*yaml.Node{out.Content[at+1]}
		if sources[0].Kind == yaml.SequenceNode {
			sources = sources[0].Content
		}
		out.Content = slices.Delete(out.Content, at, at+2)
		for _, source := range sources {
			if source.Kind != yaml.MappingNode {
				return nil, d.errorAt(source, "", "<< can only merge fields")
			}
			for pair := range slices.Chunk(source.Content, 2) {
				*budget -= len(out.Content) / 64
				if *budget >= 0 && fieldIndex(out, pair[0].Value) < 0 {
					out.Content = append(out.Content, pair...)
				}
			}
		}
	}
	return out, nil
}

// Clone returns a copy that can be changed without affecting d.
func (d *Document) Clone() *Document {
	c := &Document{Reference: d.Reference, name: d.name, origins: make(map[*yaml.Node]string, len(d.origins))}
	var clone func(*yaml.Node) *yaml.Node
	clone = func(n *yaml.Node) *yaml.Node {
		out := *n
		out.Content = make([]*yaml.Node, len(n.Content))
		for i, child := range n.Content {
			out.Content[i] = clone(child)
		}
		if origin, ok := d.origins[n]; ok {
			c.origins[&out] = origin
		}
		return &out
	}
	c.root = clone(d.root)
	return c
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

func fieldIndex(n *yaml.Node, name string) int {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		if n.Content[i].Value == name {
			return i
		}
	}
	return -1
}

// itemIndex finds an item of a list by its index or by its "name" field.
func itemIndex(n *yaml.Node, step string) int {
	if i, err := strconv.Atoi(step); err == nil {
		return i
	}
	return slices.IndexFunc(n.Content, func(item *yaml.Node) bool {
		at := fieldIndex(item, "name")
		return at >= 0 && item.Content[at+1].Value == step
	})
}

// Steps splits a path. It also takes "faults[0].delay".
func Steps(path string) []string {
	return strings.Split(strings.NewReplacer("[", ".", "]", "").Replace(path), ".")
}

// find returns the value at a path, and as mark the node whose line an error should name.
// If there is no such value, it returns nil and the mark of the nearest ancestor.
func (d *Document) find(steps []string) (value, mark *yaml.Node) {
	value = d.root
	mark = d.root
	for done, step := range steps {
		if at := fieldIndex(value, strings.Join(steps[done:], ".")); at >= 0 && done < len(steps)-1 {
			return value.Content[at+1], value.Content[at+1] // The last key has dots of its own.
		}
		if at := fieldIndex(value, step); at >= 0 {
			mark = value.Content[at]
			value = value.Content[at+1]
			if value.Kind == yaml.ScalarNode || d.origins[value] != "" {
				mark = value
			}
		} else if i := itemIndex(value, step); value.Kind == yaml.SequenceNode && i >= 0 && i < len(value.Content) {
			value = value.Content[i]
			mark = value
		} else {
			return nil, mark
		}
	}
	return value, mark
}

// Has reports whether the document gives a value at a path.
func (d *Document) Has(path string) bool { return d.HasSteps(Steps(path)) }

// HasSteps is [Document.Has] for a path that is already split, whose steps may have dots of their own.
func (d *Document) HasSteps(steps []string) bool {
	value, _ := d.find(steps)
	return value != nil && !isNull(value)
}

// Errorf reports a mistake at a path.
func (d *Document) Errorf(path, format string, args ...any) error {
	_, mark := d.find(Steps(path))
	return d.errorAt(mark, path, fmt.Sprintf(format, args...))
}

func (d *Document) errorAt(n *yaml.Node, path, cause string) error {
	return &Error{d.Where(n), path, cause}
}

// Where returns the file and line of a value, or the origin that it was set with.
func (d *Document) Where(n *yaml.Node) string {
	if origin, ok := d.origins[n]; ok {
		return origin
	}
	return fmt.Sprintf("%s:%d", d.name, max(1, n.Line))
}
