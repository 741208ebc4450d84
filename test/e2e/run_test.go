package e2e

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rpkilab/rpkilab/emulator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

func readRows(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	text, err := os.ReadFile(path)
	rig.Must(t, err)
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	rig.Must(t, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func number(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

func quickstartOnEachRuntime(t *testing.T) {
	var changes []string // as the first runtime saw them
	eachRuntime(t, func(t *testing.T, runtime string) {
		r, out := run(t, 0, runtime)
		p := r.Points[0]
		if !r.Passed || r.Runtime != runtime || p.Topology.Pubpoints != 50 || p.Validators["pipelined"].Counts != (result.Counts{Updates: 400}) {
			t.Errorf("got %+v with %+v", r, p.Validators["pipelined"].Counts)
		}
		var seen []string
		sums := map[string]float64{}
		for _, row := range readRows(t, filepath.Join(out, resultdir.UpdatesFile)) {
			latency := number(row["latency_s"])
			compute := number(row["compute_s"])
			if compute < number(row["floor_s"]) || latency < compute || row["outcome"] != "delivered" {
				t.Fatalf("the floor, compute and latency must come in that order: %v", row)
			}
			sums[row["validator"]] += latency
			seen = append(seen, row["validator"]+row["round"]+row["action"]+row["prefix"]+row["floor_s"])
		}
		for name, v := range p.Validators {
			if gap := sums[name]/400 - float64(v.Latency.Mean); gap > 1e-5 || gap < -1e-5 || v.PeakRSS == 0 || v.ColdCPU == 0 {
				t.Errorf("%s: updates.csv is %v off the mean, or %+v lacks a figure", name, gap, v)
			}
		}
		if changes != nil && !slices.Equal(seen, changes) {
			t.Error("the runtimes met different updates or delays")
		}
		changes = seen
		if logs, _ := os.ReadDir(filepath.Join(out, resultdir.LogsDir)); len(logs) != 10 {
			t.Errorf("logs: %v", logs)
		}
		if resolved := rpkilab(t, 0, "check", filepath.Join(out, resultdir.ScenarioFile)); resolved != rpkilab(t, 0, "check", "quickstart") {
			t.Errorf("the resolved scenario has another plan:\n%s", resolved)
		}
	})
}

func TestConflictFlapsInNaiveModeAlone(t *testing.T) {
	r, out := run(t, 0, "local", "conflict")
	var held []string
	for _, row := range readRows(t, filepath.Join(out, resultdir.UpdatesFile)) {
		if row["held_by"] != "" && number(row["held_s"]) > 1 {
			held = append(held, row["validator"]+" "+row["ca"]+" "+row["held_by"])
		}
	}
	if want := []string{"pipelined isp customer", "monolithic isp customer", "monolithic bystander customer"}; !slices.Equal(held, want) {
		t.Errorf("held back: got %q, want %q", held, want)
	}
	if list := r.Points[0].Validators["naive"].Transients; len(list) != 1 || !strings.HasPrefix(list[0].String(), "10.1.0.0/16 from AS64501 was not-found, then invalid") {
		t.Errorf("got %v", list)
	}
}

// The same conflict is the one case that a lock deadline gives up. The probe
// must see that, and the late ROA must come in the same run.
func TestLockDeadlineGivesUpOneCase(t *testing.T) {
	t.Parallel()
	r, _ := run(t, 1, "local", "conflict", "--set", "validators=[{name: v, lock_deadline: 200ms}]", "--set", "expect=[]")
	if v := r.Points[0].Validators["v"]; v.Counts != (result.Counts{Updates: 3, TransientRoutes: 1}) || v.Syncs["rrdp"].Delta+v.Syncs["rrdp"].NotModified != 3 || v.Latency.Max >= 2*r.Points[0].Floor.Max {
		t.Errorf("got %+v, %+v", v.Counts, v.Latency)
	}
}

func TestAValidatorThatDropsDataFailsAndHasNoLatency(t *testing.T) {
	r, _ := run(t, 1, "local", "conflict", "--set", "validators=[{name: v, fetch_timeout: 1s}]", "--set", "expect=[]")
	v := r.Points[0].Validators["v"]
	if v.Status != result.Incomplete || v.Missing != 1 || v.Latency != nil || v.Differences[0].String() != "missing 10.1.0.0/16 => AS64501, from customer at customer" {
		t.Errorf("got %+v", v)
	}
}

func TestIncidents(t *testing.T) {
	t.Parallel()
	bundled, err := emulator.List()
	rig.Must(t, err)
	for _, s := range bundled {
		if strings.HasPrefix(s.Name, "incident-") && !strings.Contains(s.Description, "(Docker)") {
			t.Run(s.Name, func(t *testing.T) {
				t.Parallel()
				if strings.Contains(s.Description, "(needs rsync)") {
					need.Program(t, "rsync")
				}
				if r, _ := run(t, 0, "local", s.Name); !slices.ContainsFunc(r.Points[0].Checks, func(c result.Check) bool { return !c.Implicit && c.Passed }) {
					t.Error("the scenario expects nothing")
				}
			})
		}
	}
}

// Only the order of events is checked here. The scenarios' own ratios are speed
// targets, which "make bench" holds them to.
func slowScenarios(t *testing.T) {
	r, _ := run(t, 0, "local", "slow-rir", "--set", "faults.0.target.count=1", "--set", "expect=[]")
	p := r.Points[0]
	if gated, freed := p.Validators["pipelined"].Rounds[1].Commits[0], p.Validators["deadline"].Latency.P50; gated < p.Floor.Max || freed >= p.Floor.Max {
		t.Errorf("the slow RIR answers at %v; the first commit was at %v, and with a deadline the median at %v", p.Floor.Max, gated, freed)
	}
	r, _ = run(t, 0, "local", "slow-pubpoints", "--set", "faults.0.target.count=20", "--set", "expect=[]")
	p = r.Points[0]
	if pipelined, monolithic := p.Validators["pipelined"].Latency.P50, p.Validators["monolithic"].Latency.P50; pipelined >= p.Floor.Max || monolithic < p.Floor.Max {
		t.Errorf("the slow points answer at %v; the medians are %v and %v", p.Floor.Max, pipelined, monolithic)
	}
}

func TestTenThousandPoints(t *testing.T) {
	r, _ := run(t, 0, "docker", "internet", "--set", "topology.routes=480000", "--set", "topology.deployment=0.8", "--set", "rounds=1",
		"--set", "churn={updates: 1000}", "--set", "time_scale=0.1", "--set", "validators=[{mode: pipelined}]", "--set", "expect=[]")
	p := r.Points[0]
	if v := p.Validators["pipelined"]; p.Topology.Pubpoints != 10_000 || v.Updates != 1000 || v.Syncs["rrdp"].Delta+v.Syncs["rrdp"].NotModified != 10_000 {
		t.Errorf("got %+v and %+v", p.Topology, v.Syncs)
	}
}

func TestAKilledSweepResumes(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	args := []string{"run", "conflict", "--runtime", "local", "--out", out, "--set", "sweep.seed=[1, 2]", "--set", "validators=[{mode: naive}]", "--set", "expect=[]"}
	c := start(t, nil, args...)
	c.await("sweep point 2 of 2: seed=2; about")
	awaitLog(t, out, 1, "round 0/1: naive")
	rig.Must(t, c.cmd.Process.Kill())
	c.finish(-1)
	before, err := resultdir.Read(out)
	rig.Must(t, err)
	start(t, nil, append(args, "--resume", "--set", "time_scale=2")...).finish(2, "another scenario")
	start(t, nil, append(args, "--resume")...).finish(0, "resuming after 1 of 2 labs")
	after, err := resultdir.Read(out)
	rig.Must(t, err)
	if before.Passed || len(before.Points) != 1 || !after.Passed || len(after.Points) != 2 || after.Points[0].Emulator.Total != before.Points[0].Emulator.Total {
		t.Errorf("before: %+v\nafter: %+v", before, after)
	}
	if updates, syncs := readRows(t, filepath.Join(out, resultdir.UpdatesFile)), readRows(t, filepath.Join(out, resultdir.SyncsFile)); len(updates) != 6 || len(syncs) != 16 {
		t.Errorf("%d updates and %d syncs", len(updates), len(syncs))
	}
}

// stall starts a lab whose first measured turn would take an hour.
func stall(t *testing.T, runtime string) *invocation {
	return start(t, nil, "run", "conflict", "--runtime", runtime, "--set", "faults.0.delay=1h", "--set", "validators=[{mode: pipelined}]", "--set", "expect=[]")
}

func TestInterruptLeavesNothing(t *testing.T) {
	t.Parallel()
	eachRuntime(t, func(t *testing.T, runtime string) {
		for phase, reach := range map[string]func(*invocation){
			"preparing": func(c *invocation) { c.await("runtime:") },
			"starting": func(c *invocation) {
				eventually(t, "a node", func() bool {
					if runtime == "local" {
						return len(c.processes()) > 0 || !exists("/proc/self")
					}
					ids, _ := c.containers()
					return len(ids) > 1
				})
			},
			"running": func(c *invocation) { c.await("round 0/1: pipelined") },
		} {
			t.Log(phase)
			c := stall(t, runtime)
			reach(c)
			rig.Must(t, c.cmd.Process.Signal(os.Interrupt))
			_ = c.cmd.Process.Signal(os.Interrupt) // an impatient user
			c.finish(exitInterrupted, "rpkilab: interrupted")
			c.wantNothingLeft(runtime)
		}
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestACrashedNodeIsNamedWithItsLog(t *testing.T) {
	t.Parallel()
	eachRuntime(t, func(t *testing.T, runtime string) {
		if runtime == "local" && !exists("/proc/self") {
			need.Missing(t, "/proc, to find a node's process")
		}
		for node, line := range map[string]string{"pubpoints-1": "serving 2 publication points", "validator-pipelined": "4 CAs", "conductor": "signed 12 objects"} {
			c := stall(t, runtime)
			c.await("round 0/1: pipelined")
			if runtime == "local" {
				pid := c.processes()[node]
				if pid == 0 {
					t.Fatalf("no process is %s", node)
				}
				rig.Must(t, syscall.Kill(pid, syscall.SIGKILL))
			} else {
				ids, _ := c.containers()
				rig.Must(t, engine.Connect(t).ContainerKill(t.Context(), ids[node], "KILL"))
			}
			c.finish(exitLabFailed, "the node "+node+" ended early", "The last lines of", line)
			c.wantNothingLeft(runtime)
		}
	})
}

func TestAFailedStartLeavesNothing(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	c := start(t, nil, "run", "conflict", "--runtime", "docker", "--set", "validators.0.cpus=100000")
	c.finish(exitLabFailed, "the node validator-pipelined could not start", "CPU")
	c.wantNothingLeft("docker")
}

// A second lab runs beside it, and the next command clears only the dead one's network.
func TestNodesEndWithAKilledCommand(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	killed := stall(t, "docker")
	other := stall(t, "docker")
	killed.await("round 0/1: pipelined")
	other.await("round 0/1: pipelined")
	rig.Must(t, killed.cmd.Process.Kill())
	killed.finish(-1)
	eventually(t, "the containers to go", func() bool {
		ids, _ := killed.containers()
		return len(ids) == 0
	})
	rpkilab(t, 0, "ps")
	killed.wantNothingLeft("docker")
	if ids, networks := other.containers(); len(ids) != 4 || networks != 1 {
		t.Errorf("the other lab has %v and %d networks", ids, networks)
	}
	rig.Must(t, other.cmd.Process.Signal(os.Interrupt))
	other.finish(exitInterrupted)
}
