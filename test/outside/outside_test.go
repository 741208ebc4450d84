package outside

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// module is a program of testdata as a module of its own, outside the checkout.
type module struct {
	t         *testing.T
	directory string
}

func newModule(t *testing.T, program string, requirements ...string) module {
	checkout, err := filepath.Abs("../..")
	rig.Must(t, err)
	m := module{t, t.TempDir()}
	rig.Must(t, os.CopyFS(m.directory, os.DirFS(filepath.Join("testdata", program))))
	sums, err := os.ReadFile(filepath.Join(checkout, "go.sum"))
	rig.Must(t, err)
	rig.Must(t, os.WriteFile(filepath.Join(m.directory, "go.sum"), sums, 0o644))
	m.run("go", "mod", "init", "example.com/"+program)
	m.run("go", "mod", "edit", "-replace", "github.com/rpkilab/rpkilab="+checkout)
	for _, requirement := range append(requirements, "github.com/rpkilab/rpkilab@v0.0.0") {
		m.run("go", "mod", "edit", "-require", requirement)
	}
	m.run("go", "build", "-mod=mod", "-o", "program", ".")
	return m
}

func (m module) run(program string, args ...string) string {
	m.t.Helper()
	cmd := exec.CommandContext(m.t.Context(), program, args...)
	cmd.Dir = m.directory
	cmd.Env = append(os.Environ(), "TESTCONTAINERS_RYUK_DISABLED=true") // its image would need a registry
	out, err := cmd.CombinedOutput()
	if err != nil {
		m.t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return string(out)
}

func (m module) want(text string, args ...string) {
	m.t.Helper()
	if out := m.run("./program", args...); !strings.Contains(out, text) || strings.Count(out, "main has started") != 1 {
		m.t.Errorf("got:\n%swant, after one start:\n%s", out, text)
	}
}

func TestAnotherModuleRunsAScenarioAndServesAndValidatesATopology(t *testing.T) {
	m := newModule(t, "library")
	const want = "passed true, with 3 updates\nvalidated 150 VRPs, right true\n"
	m.want(want, "local")
	engine.Connect(t)
	m.want(want, "docker")
}

func TestRPKITestWorksWithOldAndNewTestcontainers(t *testing.T) {
	engine.Connect(t)
	for _, version := range []string{"v0.41.0", "v0.45.0"} {
		t.Run(version, func(t *testing.T) {
			const library = "github.com/testcontainers/testcontainers-go"
			m := newModule(t, "containers", library+"@"+version)
			if used := m.run("go", "list", "-m", library); !strings.Contains(used, version) {
				t.Fatalf("the module uses %s", used)
			}
			m.want("label mine, ASPAs [AS1 => AS2, AS3], joined containers use the lab's DNS true\n")
		})
	}
}
