package yamldoc

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"
)

// Decoder is a type that is kept in another form than it is written in. [Document.Decode] hands it its value.
type Decoder interface {
	DecodeValue(Value) error
}

// Value is a part of a document.
type Value struct {
	doc  *Document
	node *yaml.Node
	path string
}

// Decode fills what out points to, as [Document.Decode] does.
func (v Value) Decode(out any) error {
	return v.doc.decode(v.node, reflect.ValueOf(out).Elem(), v.path)
}

// Items returns the items of a list. Any other value is its own only item.
func (v Value) Items() (items []Value) {
	if v.node.Kind != yaml.SequenceNode {
		return []Value{v}
	}
	for i, n := range v.node.Content {
		items = append(items, Value{v.doc, n, join(v.path, strconv.Itoa(i))})
	}
	return items
}

// Keys returns those of a mapping, in order.
func (v Value) Keys() (keys []string, err error) {
	if v.node.Kind != yaml.MappingNode {
		return nil, v.Errorf("expected fields such as \"name: value\"")
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		if seen[pair[0].Value] {
			return nil, v.doc.errorAt(pair[0], v.path, fmt.Sprintf("the field %.80q is given twice", pair[0].Value))
		}
		seen[pair[0].Value] = true
		keys = append(keys, pair[0].Value)
	}
	return keys, nil
}

// Field returns the value of a key. If there is none, errors about the result name the mapping's line.
func (v Value) Field(key string) Value {
	field := Value{v.doc, v.node, join(v.path, key)}
	if at := fieldIndex(v.node, key); at >= 0 {
		field.node = v.node.Content[at+1]
	}
	return field
}

// Errorf reports a mistake in the value.
func (v Value) Errorf(format string, args ...any) error {
	return v.doc.errorAt(v.node, v.path, fmt.Sprintf(format, args...))
}

// Text returns a single value as it is written, even if YAML would read that as null.
// It returns false for a list, a mapping, or a value that is left out.
func (v Value) Text() (string, bool) {
	leftOut := isNull(v.node) && v.node.Value == ""
	return v.node.Value, v.node.Kind == yaml.ScalarNode && !leftOut
}
