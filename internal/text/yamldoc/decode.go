package yamldoc

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// Decode fills the struct that out points to, by its yaml tags. What the
// document leaves out, or gives as null, keeps its value. A struct that reads
// text may also be written as its fields.
func (d *Document) Decode(out any) error { return d.decode(d.root, reflect.ValueOf(out).Elem(), "") }

func (d *Document) decode(n *yaml.Node, v reflect.Value, path string) error {
	bad := func(format string, args ...any) error { return d.errorAt(n, path, fmt.Sprintf(format, args...)) }
	if isNull(n) {
		return nil
	}
	if v.Kind() == reflect.Pointer {
		if v.IsNil() { // or it holds defaults
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = v.Elem()
	}
	switch target := v.Addr().Interface().(type) {
	case *yaml.Node:
		*target = *n
		return nil
	case Decoder:
		return target.DecodeValue(Value{d, n, path})
	case interface{ UnmarshalYAML(func(any) error) error }:
		if err := target.UnmarshalYAML(n.Decode); err != nil {
			return bad("%v", err)
		}
		return nil
	case encoding.TextUnmarshaler:
		if n.Kind == yaml.ScalarNode {
			if err := target.UnmarshalText([]byte(n.Value)); err != nil {
				return bad("%v", err)
			}
			return nil
		}
		if v.Kind() != reflect.Struct || len(fieldsOf(v.Type())) == 0 {
			return bad("expected a single value")
		}
		v.SetZero()
	}
	switch {
	case v.Kind() == reflect.Struct:
		return d.decodeStruct(n, v, path)
	case v.Kind() == reflect.Slice && n.Kind != yaml.SequenceNode:
		return bad("expected a list, such as [a, b] or lines that start with \"- \"")
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), len(n.Content), len(n.Content)))
		for i, item := range n.Content {
			if isNull(item) {
				return d.errorAt(item, join(path, strconv.Itoa(i)), "the item is empty")
			}
			if err := d.decode(item, v.Index(i), join(path, strconv.Itoa(i))); err != nil {
				return err
			}
		}
		return nil
	case n.Kind != yaml.ScalarNode:
		return bad("expected a single value; text that holds \": \" needs quotes")
	}
	if want := decodeScalar(n.Value, v); want != "" {
		return bad("%.80q is not %s", n.Value, want)
	}
	return nil
}

// decodeScalar sets v from text. It returns "", or a description of what the text should have been.
func decodeScalar(text string, v reflect.Value) (want string) {
	digits := strings.ReplaceAll(text, "_", "")
	switch {
	case v.Kind() == reflect.String:
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		words := map[string]bool{"true": true, "yes": true, "on": true, "false": false, "no": false, "off": false}
		on, ok := words[strings.ToLower(text)]
		v.SetBool(on)
		if !ok {
			return "true or false"
		}
	case v.CanInt():
		n, err := strconv.ParseInt(digits, 10, v.Type().Bits())
		v.SetInt(n)
		if err != nil {
			return "a whole number"
		}
	case v.CanUint():
		n, err := strconv.ParseUint(digits, 10, v.Type().Bits())
		v.SetUint(n)
		if err != nil {
			return fmt.Sprintf("a whole number from 0 to %d", uint64(1)<<v.Type().Bits()-1)
		}
	default:
		x, err := strconv.ParseFloat(digits, 64)
		v.SetFloat(x)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return "a number such as 0.5"
		}
	}
	return ""
}

func (d *Document) decodeStruct(n *yaml.Node, v reflect.Value, path string) error {
	fields := fieldsOf(v.Type())
	if n.Kind != yaml.MappingNode {
		return d.errorAt(n, path, "expected fields, of: "+strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
	}
	seen := map[string]*yaml.Node{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := pair[0]
		name := pair[0].Value
		index, known := fields[name]
		if !known {
			hint := suggest.NearestOr(name, maps.Keys(fields), d.Reference)
			return d.errorAt(key, path, fmt.Sprintf("unknown field %.80q%s", name, hint))
		}
		if first := seen[name]; first != nil {
			return d.errorAt(key, path, fmt.Sprintf("the field %q is already given on line %d", name, first.Line))
		}
		seen[name] = key
		if err := d.decode(pair[1], v.FieldByIndex(index), join(path, name)); err != nil {
			return err
		}
	}
	return nil
}

func fieldsOf(t reflect.Type) map[string][]int {
	fields := map[string][]int{}
	for _, f := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(f.Tag.Get("yaml"), ",")
		ownOrInline := len(f.Index) == 1 || t.Field(f.Index[0]).Tag.Get("yaml") == ",inline"
		if name != "" && name != "-" && ownOrInline {
			fields[name] = f.Index
		}
	}
	return fields
}

func join(path, step string) string { return strings.TrimPrefix(path+"."+step, ".") }
