package test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const module = "github.com/rpkilab/rpkilab/"

// A group may import the groups before it, and the public packages that it or one of those names.
var groups = []struct {
	folder string
	public []string
}{
	{"internal/version", nil},
	{"internal/text", nil},
	{"internal/rpki", []string{"rov"}},
	{"result", []string{"generator"}},
	{"internal/lab", nil},
	{"internal/dataset", nil},
	{"internal/analysis", nil},
	{"internal/output", []string{"pubpoint"}},
	{"internal/daemon", []string{"validator"}},
	{"internal/testenv", []string{"emulator"}},
}

func isIn(pkg, folder string) bool { return pkg == folder || strings.HasPrefix(pkg, folder+"/") }

// allowedFor returns the folders that a package may import from, or nil if it is in no group.
func allowedFor(pkg string) []string {
	var allowed []string
	for _, g := range groups {
		allowed = append(append(allowed, g.folder), g.public...)
		if isIn(pkg, g.folder) {
			return allowed
		}
	}
	return nil
}

func goList(t *testing.T, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	cmd.Dir = ".."
	out, err := cmd.Output()
	rig.Must(t, err)
	return string(out)
}

func TestGroupsImportOnlyWhatComesBefore(t *testing.T) {
	for line := range strings.Lines(goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./internal/...", "./result/...")) {
		paths := strings.Fields(line)
		pkg := strings.TrimPrefix(paths[0], module)
		allowed := allowedFor(pkg)
		if allowed == nil {
			t.Errorf("%s is in no group", pkg)
			continue
		}
		for _, path := range paths[1:] {
			imported, isOurs := strings.CutPrefix(path, module)
			if isOurs && !slices.ContainsFunc(allowed, func(folder string) bool { return isIn(imported, folder) }) {
				t.Errorf("%s imports %s", pkg, imported)
			}
		}
	}
}

func TestPartsKeepToThemselves(t *testing.T) {
	for part, forbidden := range map[string][]string{
		"./validator/pipeline": {"crypto/x509", "net/http", "/rpki/object"},
		"./validator":          {"/labkey", "/agenda", "/generator", "/pubpoint"},
		"./generator":          {"crypto/rsa", "net/http", "/validator", "/rpki/object"},
		"./result":             {"net/http", "os/exec", "compress/gzip", "compress/bzip2", "/pubpoint", "/dataset"},
	} {
		for dependency := range strings.FieldsSeq(goList(t, "-deps", part)) {
			if slices.ContainsFunc(forbidden, func(end string) bool { return strings.HasSuffix(dependency, end) }) {
				t.Errorf("%s depends on %s", part, dependency)
			}
		}
	}
}
