package yamldoc

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// ParseValue reads one value, such as 200, 815ms or [a, b].
func ParseValue(origin, text string) (*yaml.Node, error) {
	var n yaml.Node
	if err := yaml.Unmarshal([]byte(text), &n); err != nil {
		cause := "the value is not valid YAML: " + strings.TrimPrefix(err.Error(), "yaml: ")
		return nil, &Error{Where: origin, Cause: cause}
	}
	if len(n.Content) == 0 {
		return nil, &Error{Where: origin, Cause: "the value is missing; null gives the default"}
	}
	return n.Content[0], nil
}

// Set puts a copy of a value at a path, making the fields on the way. An index
// just past a list's end appends. Mistakes in the value are reported at origin.
func (d *Document) Set(steps []string, value *yaml.Node, origin string) error {
	var mark func(*yaml.Node) *yaml.Node
	mark = func(n *yaml.Node) *yaml.Node {
		d.origins[n] = origin
		for _, child := range n.Content {
			mark(child)
		}
		return n
	}
	value, err := d.expand(value, 0, new(maxValues))
	if err != nil {
		return err
	}
	slot := &d.root
	for i, step := range steps {
		if step == "" {
			return &Error{Where: origin, Cause: "the path has an empty part"}
		}
		if (*slot).Kind == yaml.ScalarNode {
			*slot = mark(&yaml.Node{Kind: yaml.MappingNode})
			if _, err := strconv.Atoi(step); err == nil {
				(*slot).Kind = yaml.SequenceNode
			}
		}
		n := *slot
		empty := mark(&yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"})
		if n.Kind == yaml.MappingNode {
			if fieldIndex(n, step) < 0 {
				n.Content = append(n.Content, mark(&yaml.Node{Kind: yaml.ScalarNode, Value: step}), empty)
			}
			slot = &n.Content[fieldIndex(n, step)+1]
			continue
		}
		at := itemIndex(n, step)
		if at < 0 || at > len(n.Content) {
			return &Error{
				origin,
				strings.Join(steps[:i], "."),
				fmt.Sprintf("the list has no item %q; it has %d, counted from 0", step, len(n.Content)),
			}
		}
		if at == len(n.Content) {
			n.Content = append(n.Content, empty)
		}
		slot = &n.Content[at]
	}
	*slot = mark(value)
	return nil
}

// Fields returns the names and values of the mapping at a path, in order.
func (d *Document) Fields(path string) (names, values []*yaml.Node, err error) {
	n, _ := d.find(Steps(path))
	if n == nil || isNull(n) {
		return nil, nil, nil
	}
	if n.Kind != yaml.MappingNode {
		return nil, nil, d.Errorf(path, "expected fields such as \"name: value\"")
	}
	for pair := range slices.Chunk(n.Content, 2) {
		names = append(names, pair[0])
		values = append(values, pair[1])
	}
	return names, values, nil
}

// Delete removes the fields of the mapping at a path whose names match.
func (d *Document) Delete(path string, match func(name string) bool) {
	n, _ := d.find(Steps(path))
	for i := 0; n != nil && n.Kind == yaml.MappingNode && i < len(n.Content); {
		if match(n.Content[i].Value) {
			n.Content = slices.Delete(n.Content, i, i+2)
		} else {
			i += 2
		}
	}
}

// Only returns a view of the document with one of its top fields.
func (d *Document) Only(name string) *Document {
	root := &yaml.Node{Kind: yaml.MappingNode}
	if at := fieldIndex(d.root, name); at >= 0 {
		root.Content = d.root.Content[at : at+2 : at+2]
	}
	return &Document{name: d.name, root: root, origins: d.origins}
}

// Items returns the items of the list at a path. It is an error if the path holds anything but a list or null.
func (d *Document) Items(steps []string, origin string) ([]*yaml.Node, error) {
	list, _ := d.find(steps)
	switch {
	case list == nil || isNull(list):
		return nil, nil
	case list.Kind != yaml.SequenceNode:
		return nil, &Error{origin, strings.Join(steps, "."), "this is not a list, so nothing can be added to it"}
	}
	return list.Content, nil
}

// Append adds a copy of a value to the list at a path, making the list if there is none.
// If the value is a list, each of its items is added.
func (d *Document) Append(steps []string, value *yaml.Node, origin string) error {
	existing, err := d.Items(steps, origin)
	if err != nil {
		return err
	}
	added := []*yaml.Node{value}
	if value.Kind == yaml.SequenceNode {
		added = value.Content
	}
	for i, item := range added {
		index := strconv.Itoa(len(existing) + i)
		if err := d.Set(append(slices.Clip(steps), index), item, origin); err != nil {
			return err
		}
	}
	return nil
}
