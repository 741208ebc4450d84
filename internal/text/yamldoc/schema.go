package yamldoc

import (
	"cmp"
	"encoding"
	"reflect"
)

// Schema is a JSON Schema, with the keywords that our documents need.
type Schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Items       *Schema            `json:"items,omitempty"`
	Properties  map[string]*Schema `json:"properties,omitempty"`
	Others      *bool              `json:"additionalProperties,omitempty"`
	Definitions map[string]*Schema `json:"definitions,omitempty"`
}

// SchemaOf describes what [Document.Decode] takes for a struct. Special has the
// types that read their own text; one without an entry may be any string. A struct's definition
// is named for its type or, where two types have one name, for the title of its entry.
func SchemaOf(t reflect.Type, special map[reflect.Type]Schema) *Schema {
	definitions := map[string]*Schema{}
	var describe func(reflect.Type) *Schema
	describe = func(t reflect.Type) *Schema {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		s, isSpecial := special[t]
		readsText := reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
		switch kind := t.Kind(); {
		case kind == reflect.Struct && len(fieldsOf(t)) > 0:
			title := cmp.Or(s.Title, t.Name())
			if definitions[title] == nil {
				s.Type = append(s.Type, "object")
				s.Properties = map[string]*Schema{}
				s.Others = new(false)
				definitions[title] = &s // first, as a struct may hold itself
				for name, index := range fieldsOf(t) {
					s.Properties[name] = describe(t.FieldByIndex(index).Type)
				}
			}
			return &Schema{Ref: "#/definitions/" + title}
		case isSpecial:
		case readsText || kind == reflect.String:
			s.Type = []string{"string"}
		case kind == reflect.Slice:
			s.Type = []string{"array"}
			s.Items = describe(t.Elem())
		case kind == reflect.Bool:
			s.Type = []string{"boolean"}
		case kind == reflect.Float64:
			s.Type = []string{"number"}
		default:
			s.Type = []string{"integer"}
		}
		return &s
	}
	describe(t)
	root := definitions[t.Name()]
	delete(definitions, t.Name())
	root.Dialect = "http://json-schema.org/draft-07/schema#"
	root.Definitions = definitions
	return root
}
