package e2e

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/docker/docker/api/types/image"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/internal/testenv/swarmrig"
	"github.com/rpkilab/rpkilab/result"
)

const spreadOut = `
rounds: 2
topology: {routes: 2000, pubpoints: 20}
network: {delay: 20ms}
validators: [{name: pipelined, memory: 1GB}]
`

// The second point waits, for its worker to be stopped. A validator with a memory
// limit may die without failing its lab, which a lost machine must not pass for.
const twoPoints = `
topology: {cas: [{name: rir, resources: [10.0.0.0/8], roas: [10.0.0.0/8 => AS1]}]}
rounds: 1
faults: [{target: {pubpoint: rir}, delay: 0s}]
validators: [{name: pipelined, memory: 1GB}]
sweep: {faults.0.delay: [10ms, 4s]}
`

func TestSwarm(t *testing.T) {
	t.Parallel()
	manager, worker := swarmrig.Start(t)
	launch := func(runtime, scenario, out string, args ...string) *invocation {
		return start(t, []string{"DOCKER_HOST=" + manager.Host}, append([]string{"run", scenario, "--runtime", runtime, "--out", out}, args...)...)
	}
	wantNothingLeft := func(machines ...*swarmrig.Machine) {
		t.Helper()
		if left := swarmrig.Leftovers(t, manager.Client, "rpkilab.lab"); left != nil {
			t.Errorf("left behind: %q", left)
		}
		for _, m := range machines {
			eventually(t, "the worker to clear up", func() bool { return swarmrig.Leftovers(t, m.Client, "rpkilab.lab") == nil })
		}
	}
	read := func(out string) *result.Result {
		r, err := resultdir.Read(out)
		rig.Must(t, err)
		return r
	}

	scenario := write(t, "s.yaml", spreadOut)
	alone := t.TempDir()
	spread := t.TempDir()
	launch("swarm", scenario, spread).finish(exitLabFailed, "does not run on worker (No such image", "docker save rpkilab/node:")
	wantNothingLeft(worker)

	manager.CopyImages(worker)
	launch("docker", scenario, alone).finish(0)
	t.Log(launch("swarm", scenario, spread).finish(0))
	wantNothingLeft(worker)
	live := t.TempDir()
	launch("swarm", write(t, "live.yaml", shortTimeline), live).finish(0)
	wantNothingLeft(worker)
	if v := read(live).Points[0].Validators["pipelined"]; v.Updates < 30 || v.Waiting == nil {
		t.Errorf("a live lab on the swarm: %+v, %+v", v.Counts, v.LiveFigures)
	}
	want := read(alone).Points[0]
	got := read(spread).Points[0]
	if a, b := counts(t, alone, want), counts(t, spread, got); !reflect.DeepEqual(a, b) || len(a) < 200 || want.Machines != nil {
		t.Errorf("on docker:\n%.1000s\non the swarm:\n%.1000s", strings.Join(a, "\n"), strings.Join(b, "\n"))
	}
	for node, machine := range got.Machines.Nodes {
		if (machine == "worker") != (node == "validator-pipelined") || len(got.Machines.Nodes) != 8 || len(readFile(t, spread, "logs/"+node+".log")) == 0 {
			t.Errorf("%s ran on %s, or has no log", node, machine)
		}
	}
	if paths := got.Machines.Paths; len(paths) != 1 || paths[0].From != "manager" || paths[0].To != "worker" || paths[0].RoundTrip <= 0 {
		t.Errorf("%+v", paths)
	}

	images, err := worker.ImageList(t.Context(), image.ListOptions{})
	rig.Must(t, err)
	_, err = worker.ImageRemove(t.Context(), images[0].ID, image.RemoveOptions{Force: true})
	rig.Must(t, err)
	config := write(t, "registry.yaml", fmt.Sprintf("version: 0.1\nstorage: {filesystem: {rootdirectory: %q}}\nhttp: {addr: %q}\n", t.TempDir(), swarmrig.Registry))
	registry := manager.Command(need.Program(t, "docker-registry"), "serve", config)
	rig.Must(t, registry.Start())
	t.Cleanup(func() { _ = registry.Wait() }) // the context has killed it

	sweep := write(t, "sweep.yaml", twoPoints)
	out := t.TempDir()
	c := launch("swarm", sweep, out, "--registry", swarmrig.Registry)
	c.await("point 2 of 2")
	awaitLog(t, out, 1, "round 0/1: pipelined")
	worker.PowerOff()
	c.finish(exitLabFailed, "the node validator-pipelined ended early, with the loss of its machine, worker", "--resume")
	wantNothingLeft()
	first := read(out).Points
	if len(first) != 1 {
		t.Fatalf("%d points were kept", len(first))
	}
	launch("swarm", sweep, out, "--resume").finish(0, "resuming after 1 of 2 labs")
	wantNothingLeft()
	if r := read(out); !r.Passed || !reflect.DeepEqual(r.Points[0], first[0]) || r.Points[1].Machines.Nodes["validator-pipelined"] != "manager" {
		t.Errorf("%+v", r)
	}
}

// counts gives all that a run found, without its times.
func counts(t *testing.T, out string, p *result.Point) []string {
	v := p.Validators["pipelined"]
	lines := []string{fmt.Sprint(p.Topology, v.Status, v.Counts, v.Effects, v.Syncs)}
	for _, round := range v.Rounds {
		lines = append(lines, fmt.Sprint(round.VRPs, round.Counts))
	}
	const untimed = 12
	for line := range strings.Lines(string(readFile(t, out, resultdir.UpdatesFile))) {
		lines = append(lines, strings.Join(strings.Split(line, ",")[:untimed], ","))
	}
	return lines
}
