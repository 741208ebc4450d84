package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// validatorFlag starts an override that adds a validator. No path of a field starts like it.
const validatorFlag = "--validator "

// AddValidator returns the override that adds a validator to a scenario, and judges it strictly.
// The argument is that of [ValidatorNamed].
func AddValidator(given string) string { return validatorFlag + given }

// validatorEntry is as much of an item of validators as says which program it is.
type validatorEntry struct {
	Name    string `yaml:"name,omitempty"`
	Kind    string `yaml:"kind,omitempty"`
	Adapter string `yaml:"adapter,omitempty"`
}

// ValidatorNamed returns the built-in validator, a bundled kind, or the validator of an adapter file.
// The file's path is relative to the working directory.
func ValidatorNamed(given string) (Validator, error) {
	if given == "" {
		return Validator{}, errors.New("--validator needs a bundled kind or an adapter file")
	}
	entry := validatorEntry{Name: given, Kind: given}
	if NamesAdapterFile(given) {
		entry = validatorEntry{Adapter: given}
	}
	text, err := yaml.Marshal(map[string][]validatorEntry{"validators": {entry}})
	if err != nil {
		return Validator{}, err
	}
	file, err := Parse("--validator", text, nil)
	if mistake, ok := errors.AsType[*yamldoc.Error](err); ok {
		return Validator{}, fmt.Errorf("--validator: %s", mistake.Cause)
	}
	if err != nil {
		return Validator{}, err
	}
	return file.Base.Validators[0], nil
}

// NamesAdapterFile reports whether a word on the command line is the path of an adapter, and not a bundled kind.
// A kind goes before a file of its name, which is more likely an author's build of that validator.
func NamesAdapterFile(word string) bool {
	if word == Builtin || slices.Contains(adapter.Kinds(), word) {
		return false
	}
	info, err := os.Stat(word)
	return strings.ContainsAny(word, "./") || (err == nil && !info.IsDir())
}

// addValidator makes a validator a strict one of the scenario, whose paths are relative to dir.
// It adds the validator unless the scenario has it under its usual name.
func addValidator(doc *yamldoc.Document, v Validator, dir, origin string) error {
	entry := validatorEntry{Name: v.Name, Kind: v.Kind}
	if v.AdapterFile != "" {
		entry = validatorEntry{Name: v.Name, Adapter: v.AdapterFile}
	}
	var item yaml.Node
	if err := item.Encode(entry); err != nil {
		return err
	}
	field := []string{"validators"}
	for _, place := range placesOf(doc, field) {
		if err := writeDefaultList(doc, field, place, origin); err != nil {
			return err
		}
		items, err := doc.Items(place, origin)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(items, func(existing *yaml.Node) bool { return entry.matches(existing, dir) })
		if at < 0 {
			at = len(items)
			if err := doc.Append(place, &item, origin); err != nil {
				return err
			}
		}
		strict := slices.Concat(place, []string{strconv.Itoa(at), "strict"})
		if err := doc.Set(strict, &yaml.Node{Kind: yaml.ScalarNode, Value: "true"}, origin); err != nil {
			return err
		}
	}
	return nil
}

// matches reports whether an item of a scenario's validators is the same program under the same name.
func (e validatorEntry) matches(item *yaml.Node, dir string) bool {
	var other validatorEntry
	if item.Decode(&other) != nil || !strings.EqualFold(cmp.Or(other.Name, e.Name), e.Name) {
		return false
	}
	if other.Adapter == "" {
		return e.Adapter == "" && strings.EqualFold(other.Kind, e.Kind)
	}
	path, err := resolve(dir, other.Adapter)
	return err == nil && filepath.Clean(path) == filepath.Clean(e.Adapter)
}

// checkKept returns an error if a later override took away a validator that was added. CI would otherwise pass
// without having run it.
func (f *File) checkKept(added Validator) error {
	isAdded := func(v Validator) bool { return strings.EqualFold(v.Kind, added.Kind) }
	for _, p := range f.Points {
		if !slices.ContainsFunc(p.Scenario.Validators, isAdded) {
			return fmt.Errorf("a --set replaces the validator %s; put that --set before --validator", added.Name)
		}
	}
	return nil
}
