package fault

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// XML writes some kinds of RRDP file in another way, right or wrong. The notification has the hashes
// of the results. A delta is written once, so only those that are new under the fault are hit, for good.
type XML struct {
	Notification Variant `yaml:"notification,omitempty"`
	Delta        Variant `yaml:"delta,omitempty"`
	Snapshot     Variant `yaml:"snapshot,omitempty"`
}

// Variant names a way to write an RRDP file. The zero Variant is the usual way.
type Variant string

// Object is a published object that a variant can name.
type Object struct {
	URI  string
	Hash [32]byte
}

// Surroundings is what a variant needs to know besides the text of its file.
type Surroundings struct {
	// Host is the point's, and Mirror is another host of the lab with the same files.
	Host, Mirror string
	// Directory is the URI of a directory of the point, with its slash.
	Directory string
	// Kept is an object of the point that a delta does not touch. Foreign is one of another point.
	Kept, Foreign Object
}

func (x XML) affect(e *Effect) {
	e.RRDPOnly = true
	e.XML = x
	e.Lost.Notification = e.Lost.Notification || x.Notification.Invalid()
	e.Lost.Snapshot = e.Lost.Snapshot || x.Snapshot.Invalid()
}

// Invalid reports whether the ground truth rejects a file that is written in this way.
func (v Variant) Invalid() bool { return v != "" && !variants[v].valid }

// Apply returns the variant of a file that is written in the usual way.
func (v Variant) Apply(kind Resource, text string, s Surroundings) string {
	if edit := variants[v].edit; edit != nil {
		return edit(rrdpFile{s, kind, text})
	}
	return text
}

// Variants returns the names of the variants of a kind of file, or of all kinds for the empty one.
func Variants(kind Resource) (names []string) {
	for _, name := range slices.Sorted(maps.Keys(variants)) {
		if kind == "" || slices.Contains(variants[name].kinds, kind) {
			names = append(names, string(name))
		}
	}
	return names
}

func (x XML) check() (field string, err error) {
	kinds := []Resource{Notification, Delta, Snapshot}
	for i, v := range []Variant{x.Notification, x.Delta, x.Snapshot} {
		if names := Variants(kinds[i]); v != "" && !slices.Contains(names, string(v)) {
			return "xml." + string(kinds[i]),
				fmt.Errorf("%.80q is not a variant of a %s, which has: %s", v, kinds[i], strings.Join(names, ", "))
		}
	}
	return "", nil
}
