package scenario

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"reflect"
	"slices"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/deredit"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/rov"
)

// checkObjectFaults checks the faults on single objects of one entry, and reads the files that it publishes.
func (s *Scenario) checkObjectFaults(path string, f *Fault, dir string) error {
	edits := f.Edit.List()
	editsTAL := edits.Of(generator.TALObject) != nil
	switch {
	case bool(f.Replay) && s.Live != nil:
		return s.Errorf(path+".replay", "this fault needs rounds, and a live lab has none")
	case bool(f.Replay) && slices.Contains(f.Rounds, 0):
		return s.Errorf(path+".rounds", "replay needs two earlier publications, and round 0 has none")
	case (editsTAL || edits.Of(generator.AnchorObject) != nil) && f.Target.CA == "":
		return s.Errorf(path+".target", "an edit of an anchor or a TAL needs a trust anchor as its target, as in {ca: NAME}")
	case editsTAL && f.Probability != nil:
		return s.Errorf(path+".probability", "an edit of a TAL holds for the whole run")
	}
	extras := f.Publish.List()
	room := deredit.MaxBytes
	for i := range extras {
		x := &extras[i]
		if x.Source == "" {
			continue
		}
		if dir == noDirectory {
			return s.Errorf(path+".publish", "a running lab cannot read %s; give its bytes as base64", x.Source)
		}
		var err error
		if x.Source, err = resolve(dir, x.Source); err == nil {
			x.Data, err = readAtMost(x.Source, room)
		}
		if err != nil {
			return s.Errorf(s.ItemPath(path+".publish", i)+".file", "%v", err)
		}
		room -= len(x.Data)
	}
	f.Publish = fault.Publish(generator.Pack(extras...))
	return nil
}

// noDirectory stands for the directory of a fault that is added to a running lab, which has none.
const noDirectory = "\x00"

// ItemPath returns the path of an item in a list, which may also be written as its only item.
func (s *Scenario) ItemPath(list string, i int) string {
	if item := fmt.Sprintf("%s.%d", list, i); s.source.Has(item) {
		return item
	}
	return list
}

// oneOrList returns the schema of a struct that may also be written as a list of such structs.
func oneOrList(t reflect.Type, special map[reflect.Type]yamldoc.Schema) yamldoc.Schema {
	one := yamldoc.SchemaOf(t, special)
	one.Dialect = ""
	either := *one
	either.Type = []string{"object", "array"}
	either.Items = one
	return either
}

func editSchema(vrp yamldoc.Schema) yamldoc.Schema {
	s := oneOrList(reflect.TypeFor[fault.WrittenEdit](), map[reflect.Type]yamldoc.Schema{
		reflect.TypeFor[generator.Object](): namesOf(slices.Sorted(maps.Keys(fault.Editables))),
		reflect.TypeFor[rov.VRP]():          vrp,
		reflect.TypeFor[fault.Fields]():     {Type: []string{"object"}, Description: "Maps paths to new values"},
	})
	s.Properties["key"].Enum = slices.Sorted(maps.Keys(fault.KeyShapes))
	return s
}

func readAtMost(name string, room int) ([]byte, error) {
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", name)
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, int64(room)+1))
	if len(data) > room {
		err = fmt.Errorf("with %s, the files pass the limit of %d MiB", name, deredit.MaxBytes>>20)
	}
	return data, errors.Join(err, f.Close())
}
