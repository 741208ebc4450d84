package scenario

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/scenarios"
)

// This also reaches the text forms of resources, VRPs, ASPAs and faults.
func FuzzParse(f *testing.F) {
	names, _ := fs.Glob(scenarios.Files, "*.yaml")
	for _, name := range names {
		text, _ := fs.ReadFile(scenarios.Files, name)
		f.Add(text)
	}
	f.Add([]byte(`topology: {cas: [{name: a, resources: [AS1-AS2, 10.0.0.0-10.0.0.9], aspas: ["AS1 => AS2"], router_keys: [AS1]}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if file, err := Parse("fuzz.yaml", text, nil); err != nil && !strings.Contains(err.Error(), "fuzz.yaml") {
			t.Errorf("the error does not name the file: %v", err)
		} else if err == nil && len(file.Points) == 0 {
			t.Error("there is nothing to run")
		}
	})
}
