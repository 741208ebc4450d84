package promises

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

const releasedInterface = "testdata/released.txt"

var update = flag.Bool("update", false, "take this checkout as the release")

func TestTheReleasedInterfaceStillHolds(t *testing.T) {
	t.Parallel()
	binary := filepath.Join(t.TempDir(), "rpkilab")
	output(t, "go", "build", "-o", binary, "../../cmd/rpkilab")
	offered := slices.Concat(commands(t, binary), scenarioFields(t, binary), aliasedTypes())
	slices.Sort(offered)
	offered = slices.Compact(offered)
	if *update {
		rig.Must(t, os.WriteFile(releasedInterface, []byte(strings.Join(offered, "\n")+"\n"), 0o644))
	}
	released, err := os.ReadFile(releasedInterface)
	rig.Must(t, err)
	for promise := range strings.Lines(string(released)) {
		if _, kept := slices.BinarySearch(offered, strings.TrimSpace(promise)); !kept {
			t.Errorf("the release has this, and the checkout does not: %s", promise)
		}
	}
}

func output(t *testing.T, program string, args ...string) string {
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stderr = os.Stderr
	text, err := cmd.Output()
	rig.Must(t, err)
	return string(text)
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z-]+) `)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[a-z-]+)( \S)?`)
)

// commands lists a command, its flags and its subcommands, as its help has them.
func commands(t *testing.T, binary string, words ...string) []string {
	name := strings.Join(append([]string{"rpkilab"}, words...), " ")
	help := output(t, binary, append(slices.Clone(words), "--help")...)
	promises := []string{"command " + name}
	above, flags, _ := strings.Cut(help, "\nFlags:\n")
	for _, m := range flagLine.FindAllStringSubmatch(flags, -1) {
		value := ""
		if m[3] != "" {
			value = " VALUE"
		}
		for _, spelling := range m[1:3] {
			if spelling != "" {
				promises = append(promises, "flag "+name+" "+spelling+value)
			}
		}
	}
	_, subcommands, _ := strings.Cut(above, "\nAvailable Commands:\n")
	for _, m := range commandLine.FindAllStringSubmatch(subcommands, -1) {
		promises = append(promises, commands(t, binary, append(slices.Clone(words), m[1])...)...)
	}
	return promises
}

// schema is the part of JSON Schema that the scenario's uses.
type schema struct {
	Ref         string `json:"$ref"`
	Type        []string
	Enum        []string
	Items       *schema
	Properties  map[string]*schema
	Definitions map[string]*schema
}

// scenarioFields lists each field with each type and each choice that it takes.
func scenarioFields(t *testing.T, binary string) (promises []string) {
	var root schema
	rig.Must(t, json.Unmarshal([]byte(output(t, binary, "schema")), &root))
	var walk func(field string, s *schema, within []string)
	walk = func(field string, s *schema, within []string) {
		if s.Ref != "" {
			if !slices.Contains(within, s.Ref) { // a CA has children
				walk(field, root.Definitions[path.Base(s.Ref)], append(within, s.Ref))
			}
			return
		}
		for _, kind := range s.Type {
			promises = append(promises, fmt.Sprintf("field %s takes %s", field, kind))
		}
		for _, choice := range s.Enum {
			promises = append(promises, fmt.Sprintf("field %s may be %q", field, choice))
		}
		if s.Items != nil {
			walk(field+"[]", s.Items, within)
		}
		for name, property := range s.Properties {
			walk(field+"."+name, property, within)
		}
	}
	walk("scenario", &root, nil)
	return promises
}

// aliasedTypes lists the fields and methods that are reached through aliases of
// internal types, which apidiff compares by name alone.
func aliasedTypes() (promises []string) {
	var walk func(name string, t reflect.Type, within []reflect.Type)
	walk = func(name string, t reflect.Type, within []reflect.Type) {
		promise := fmt.Sprintf("go %s is %s", name, t.Kind())
		promises = append(promises, promise)
		if t.Comparable() {
			promises = append(promises, promise+", comparable")
		}
		isOurs := t.PkgPath() == "" || strings.HasPrefix(t.PkgPath(), "github.com/rpkilab/")
		if !isOurs || slices.Contains(within, t) {
			return
		}
		for method := range reflect.PointerTo(t).Methods() {
			promises = append(promises, fmt.Sprintf("go %s has method %s", name, method.Name))
		}
		within = append(within, t)
		switch t.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			walk(name+"[]", t.Elem(), within)
		case reflect.Struct:
			for _, field := range reflect.VisibleFields(t) {
				if field.IsExported() {
					walk(name+"."+field.Name, field.Type, within)
				}
			}
		}
	}
	for name, t := range map[string]reflect.Type{
		"emulator.Impact":     reflect.TypeFor[emulator.Impact](),
		"emulator.Result":     reflect.TypeFor[emulator.Result](),
		"emulator.LabStatus":  reflect.TypeFor[emulator.LabStatus](),
		"emulator.LabCommand": reflect.TypeFor[emulator.LabCommand](),
		"emulator.LabListing": reflect.TypeFor[emulator.LabListing](),
		"generator.Resources": reflect.TypeFor[generator.Resources](),
		"pubpoint.Faults":     reflect.TypeFor[pubpoint.Faults](),
		"pubpoint.TLSRoot":    reflect.TypeFor[pubpoint.TLSRoot](),
	} {
		walk(name, t, nil)
	}
	return promises
}
