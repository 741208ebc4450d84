package fault

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/deredit"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/rov"
)

// Edit changes single objects of a CA, which are then signed and listed as usual.
// The sum of two has the edits of both.
type Edit generator.Packed[generator.Edit]

func (x Edit) affect(e *Effect) { e.Flaws.Edits += generator.Packed[generator.Edit](x) }

func (x Edit) after(earlier Fault) Fault { return earlier.(Edit) + x }

// List returns the edits.
func (x Edit) List() generator.Edits { return generator.Packed[generator.Edit](x).Unpack() }

// WrittenEdit is one edit as a scenario writes it.
type WrittenEdit struct {
	Object     generator.Object `yaml:"object"`
	ROA        *rov.VRP         `yaml:"roa,omitempty"`
	Set        Fields           `yaml:"set,omitempty"`
	Valid      bool             `yaml:"valid,omitempty"`
	FailsFetch bool             `yaml:"fails_fetch,omitempty"`
	Name       string           `yaml:"name,omitempty"`
	Revoked    bool             `yaml:"revoked,omitempty"`
	Unlisted   bool             `yaml:"unlisted,omitempty"`
	Key        string           `yaml:"key,omitempty"`
	Text       string           `yaml:"text,omitempty"`
}

// Editable describes an object that can be edited.
type Editable struct {
	// Kind is the object's structure. A TAL has none.
	Kind deredit.Kind
	// settings lists the fields of an edit that apply to the object, apart from object and valid.
	settings string
}

// Editables has every object that can be edited.
var Editables = map[generator.Object]Editable{
	generator.ROAObject:         {deredit.ROA, "set, name, revoked, unlisted, fails_fetch, key, roa"},
	generator.ASPAObject:        {deredit.ASPA, "set, name, revoked, unlisted, fails_fetch, key"},
	generator.RouterObject:      {deredit.Certificate, "set, name, revoked, unlisted, fails_fetch"},
	generator.CertificateObject: {deredit.Certificate, "set, name, revoked, unlisted, fails_fetch"},
	generator.ManifestObject:    {deredit.Manifest, "set, name, revoked, fails_fetch, key"},
	generator.CRLObject:         {deredit.CRL, "set, name, unlisted, fails_fetch"},
	generator.AnchorObject:      {deredit.Certificate, "set"},
	generator.TALObject:         {"", "text"},
}

// KeyShape is the size and the public exponent of an RSA key.
type KeyShape struct{ Bits, Exponent int }

// KeyShapes has the keys that an edit can give a signed object.
var KeyShapes = map[string]KeyShape{
	"rsa-1024":   {1024, 65537},
	"rsa-3072":   {3072, 65537},
	"rsa-4096":   {4096, 65537},
	"exponent-3": {2048, 3},
}

// Locator holds what the placeholders in the text of a TAL stand for.
type Locator struct{ HTTPS, Rsync, Host, Name, Key, KeyLines, StrangerKey string }

// Expand returns the TAL that a text describes.
func (l Locator) Expand(text string) ([]byte, error) {
	return deredit.Expand(text, map[string]string{
		"{https}": l.HTTPS, "{rsync}": l.Rsync, "{host}": l.Host, "{name}": l.Name,
		"{key}": l.Key, "{key_lines}": l.KeyLines, "{stranger_key}": l.StrangerKey,
	})
}

// These are the limits on one entry of a scenario's faults.
const (
	maxItems    = 1000 // It holds for edits, for the fields of one, and for published files.
	maxFileName = 200
	maxTALText  = 64 << 10
)

// DecodeValue reads one edit, or a list of them.
func (x *Edit) DecodeValue(v yamldoc.Value) error {
	items := v.Items()
	if len(items) == 0 || len(items) > maxItems {
		return v.Errorf("give from 1 to %d edits", maxItems)
	}
	var edits []generator.Edit
	seen := map[string]bool{}
	for _, item := range items {
		var w WrittenEdit
		if err := item.Decode(&w); err != nil {
			return err
		}
		if err := w.check(item); err != nil {
			return err
		}
		object := fmt.Sprint(w.Object, w.ROA)
		if seen[object] {
			return item.Errorf("an earlier edit is for the same %s; make one edit of the two", w.Object)
		}
		seen[object] = true
		edits = append(edits, generator.Edit{
			Object: w.Object, ROA: w.ROA, Set: w.Set, Valid: w.Valid, FailsFetch: w.FailsFetch,
			Name: w.Name, Revoked: w.Revoked, Unlisted: w.Unlisted, Key: w.Key, Text: w.Text,
		})
	}
	*x = Edit(generator.Pack(edits...))
	return nil
}

// MarshalYAML writes the list of edits.
func (x Edit) MarshalYAML() (any, error) {
	var written []WrittenEdit
	for _, e := range x.List() {
		written = append(written, WrittenEdit{
			Object: e.Object, ROA: e.ROA, Set: e.Set, Valid: e.Valid, FailsFetch: e.FailsFetch,
			Name: e.Name, Revoked: e.Revoked, Unlisted: e.Unlisted, Key: e.Key, Text: e.Text,
		})
	}
	return written, nil
}

func (w *WrittenEdit) check(v yamldoc.Value) error {
	editable, known := Editables[w.Object]
	if w.Object == "" {
		return v.Errorf("give the object to edit, one of %v", slices.Sorted(maps.Keys(Editables)))
	}
	if !known {
		return v.Field("object").Errorf("unknown object %.80q%s", w.Object, suggest.Nearest(w.Object, maps.Keys(Editables)))
	}
	keys, err := v.Keys()
	if err != nil {
		return err
	}
	for _, key := range keys {
		if key != "object" && key != "valid" && !slices.Contains(strings.Split(editable.settings, ", "), key) {
			return v.Field(key).Errorf("this does not apply to the object %s, which takes %s", w.Object, editable.settings)
		}
	}
	for _, f := range w.Set {
		if err := deredit.Check(editable.Kind, deredit.Change(f)); err != nil {
			return v.Field("set").Field(f.Path).Errorf("%v", err)
		}
	}
	if _, known := KeyShapes[w.Key]; w.Key != "" && !known {
		return v.Field("key").Errorf("unknown key %.80q%s", w.Key, suggest.Nearest(w.Key, maps.Keys(KeyShapes)))
	}
	if err := checkFileName(w.Name); w.Name != "" && err != nil {
		return v.Field("name").Errorf("%v", err)
	}
	if len(w.Text) > maxTALText {
		return v.Field("text").Errorf("the text passes the limit of %d KiB", maxTALText>>10)
	}
	if _, err := (Locator{}).Expand(w.Text); err != nil {
		return v.Field("text").Errorf("%v", err)
	}
	if len(w.Set) == 0 && w.Name+w.Key+w.Text == "" && !w.Revoked && !w.Unlisted {
		return v.Errorf("the edit changes nothing; the object %s takes %s", w.Object, editable.settings)
	}
	return nil
}

// checkFileName refuses a name that is not that of one file in a directory. It allows names that a
// manifest may not list.
func checkFileName(name string) error {
	switch {
	case name == "" || name == "." || name == ".." || strings.ContainsAny(name, `/\`):
		return fmt.Errorf("%.80q is not the name of a file in the CA's directory", name)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("%.80q has a control character", name)
	case len(name) > maxFileName:
		return fmt.Errorf("the name is longer than the limit of %d bytes", maxFileName)
	}
	return nil
}

// Fields is the paths and notations of an edit, which a scenario writes as a mapping.
type Fields []generator.Field

// DecodeValue reads the mapping.
func (f *Fields) DecodeValue(v yamldoc.Value) error {
	paths, err := v.Keys()
	if err != nil {
		return err
	}
	if len(paths) > maxItems {
		return v.Errorf("more than the limit of %d fields", maxItems)
	}
	for _, path := range paths {
		notation, isText := v.Field(path).Text()
		if !isText {
			return v.Field(path).Errorf(`expected a notation, in quotes if it starts with [ or {; "" removes the field`)
		}
		*f = append(*f, generator.Field{Path: path, Notation: notation})
	}
	return nil
}

// MarshalYAML writes the mapping in its order.
func (f Fields) MarshalYAML() (any, error) {
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	for _, field := range f {
		mapping.Content = append(mapping.Content,
			&yaml.Node{Kind: yaml.ScalarNode, Value: field.Path},
			&yaml.Node{Kind: yaml.ScalarNode, Value: field.Notation, Style: yaml.DoubleQuotedStyle})
	}
	return mapping, nil
}
