package e2e

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// takeDownAfter removes a standing lab when the test ends or is killed.
func takeDownAfter(t *testing.T, name string) {
	rig.IfKilled(t, binary, "down", name)
	t.Cleanup(func() { _ = exec.CommandContext(context.Background(), binary, "down", name).Run() })
}

func TestALabThatStaysUp(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	name := "test-" + strings.ToLower(rand.Text()[:8])
	files := t.TempDir()
	scenario := write(t, "lab.yaml", string(readFile(t, "../../scenarios/incident-parent-shrinks.yaml")))
	takeDownAfter(t, name)
	status := rpkilab(t, 0, "up", scenario, "--name", name, "--out", files, "--set", "validators=[{mode: pipelined}]", "--set", "expect=[]")
	start(t, nil, "up", scenario, "--name", name).finish(2, "is already up")
	rig.Must(t, os.Remove(scenario)) // the name is all that is needed from here on
	dial := func(pattern, port string) net.Conn {
		conn, err := (&net.Dialer{}).DialContext(t.Context(), "tcp", regexp.MustCompile(pattern).FindStringSubmatch(status)[1]+port)
		rig.Must(t, err)
		context.AfterFunc(t.Context(), func() { _ = conn.Close() })
		return conn
	}

	control := dial(`DNS +(\S+)`, ":7323")
	_, _ = io.WriteString(control, "{\"Token\":\"guess\"}\n")
	if answer, _ := io.ReadAll(control); !strings.HasPrefix(string(answer), "refused") {
		t.Errorf("the control port answered %q", answer)
	}
	unrelated := stall(t, "docker")
	unrelated.await("round 0/1: pipelined")
	rig.Must(t, unrelated.cmd.Process.Signal(os.Interrupt))
	unrelated.finish(exitInterrupted)

	router := rtr.NewClient(dial(`RTR +(\S+)`, ""))
	held := &rov.Table{}
	for _, step := range []struct {
		args []string
		vrps int
	}{
		{[]string{"ps", name}, 3},
		{[]string{"fault", name, "{target: {ca: sibling}, revoked: true}"}, 2},
		{[]string{"step", name}, 1},
		{[]string{"fault", name, "--clear"}, 2},
		{[]string{"step", name}, 3},
	} {
		rpkilab(t, 0, append(step.args, "--out", files)...)
		r, err := router.Next()
		rig.Must(t, err)
		for _, v := range slices.Concat(r.Announced(), r.Withdrawn()) {
			if !held.Add(v) {
				held.Remove(v)
			}
		}
		if want := readVRPs(t, readFile(t, files, "vrps.csv")); len(want) != step.vrps || !slices.Equal(slices.SortedFunc(held.All(), rov.VRP.Compare), want) {
			t.Fatalf("after %v the router has %d VRPs and the truth %d, want %d", step.args, held.Len(), len(want), step.vrps)
		}
	}
	start(t, nil, "fault", name, "{dwon: true}").finish(2, `did you mean "down"?`)
	start(t, nil, "step", name).finish(0, "3, past the last that has changes")
	readFile(t, files, "tals", "rir.tal")
	if listed := rpkilab(t, 0, "ps"); !regexp.MustCompile(name + ` +up +4 `).MatchString(listed) {
		t.Errorf("ps gave:\n%s", listed)
	}
	rpkilab(t, 0, "down", name)
	start(t, nil, "down", name).finish(2, "no lab is named")
}

func TestComposeGivesTheSameResult(t *testing.T) {
	project := filepath.Join(t.TempDir(), "rpkilab-test-"+strings.ToLower(rand.Text()[:8]))
	rpkilab(t, 0, "compose", "conflict", "--out", project)
	for _, name := range []string{"docker-compose.yml", "scenario.yaml"} {
		if string(readFile(t, project, name)) != string(readFile(t, "../../compose", name)) {
			t.Errorf("compose/%s is out of date; run make generate", name)
		}
	}
	program := need.Program(t, "docker-compose")
	compose := func(ctx context.Context, args ...string) {
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Dir = project
		if log, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
	}
	direct, _ := run(t, 0, "docker", "conflict")
	rig.IfKilled(t, "sh", "-c", `cd "$0" && "$1" down --volumes`, project, program)
	t.Cleanup(func() { compose(context.Background(), "down", "--volumes") })
	compose(t.Context(), "up", "--exit-code-from", "conductor")
	composed, err := resultdir.Read(filepath.Join(project, "results"))
	rig.Must(t, err)
	summary := func(r *result.Result) string {
		p := r.Points[0]
		text := fmt.Sprint(r.Passed, p.Topology, *p.Floor)
		for _, name := range p.Order {
			text += fmt.Sprint(name, p.Validators[name].Counts, p.Validators[name].Syncs)
		}
		return text
	}
	if summary(composed) != summary(direct) || composed.Runtime != "compose" {
		t.Errorf("Compose: %s\n Docker: %s", summary(composed), summary(direct))
	}
}

func TestSeveralScenariosAndTheirReports(t *testing.T) {
	t.Parallel()
	const tiny = "rounds: 1\ntime_scale: 0\ntopology: {routes: 100}\nchurn: {updates: 4}\n"
	good := write(t, "a.yaml", tiny+"name: ../<script>=1+1")
	bad := write(t, "b.yaml", tiny+"expect: [topology.vrps == 0]")
	out := t.TempDir()
	start(t, nil, "run", good, write(t, "c.yaml", "sed: 1"), "--out", out).finish(2, "c.yaml:1")
	if entries, _ := os.ReadDir(out); len(entries) != 2 || !exists(filepath.Join(out, resultdir.JUnitFile)) {
		t.Errorf("something ran before all was checked: %v", entries)
	}
	rpkilab(t, 1, "run", bad, good, good, "--runtime", "local", "--out", out)
	if junit := string(readFile(t, out, resultdir.JUnitFile)); strings.Count(junit, "<testsuite ") != 3 || strings.Count(junit, "<failure ") != 1 {
		t.Errorf("got:\n%s", junit)
	}
	first := filepath.Join(out, "script-1-1")
	page := readFile(t, first, resultdir.ReportFile)
	rig.Must(t, os.Remove(filepath.Join(first, resultdir.ReportFile)))
	rpkilab(t, 0, "report", first)
	if string(readFile(t, first, resultdir.ReportFile)) != string(page) || strings.Contains(string(page), "<script>") {
		t.Error("the report differs when drawn again, or holds the name as markup")
	}
	start(t, nil, "report", first, first+"-2", filepath.Join(out, "b")).finish(0, "C: monolithic")
	start(t, nil, "report", out).finish(2, "result.json")
	start(t, nil, "doctor").finish(0, "engine")
}
