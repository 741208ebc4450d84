package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// The files were written by a released build, and are never written again.
func TestFormat1StillOpens(t *testing.T) {
	t.Parallel()
	old := t.TempDir()
	rig.Must(t, os.CopyFS(old, os.DirFS("testdata/format-1")))

	// With an empty tree, only the cache can give the VRPs.
	vrps := start(t, nil, "validate", "--tal", filepath.Join(old, "rir.tal"), "--cache", filepath.Join(old, "cache"),
		"--offline", t.TempDir(), "--at", "2026-12-02T00:00:00Z").finish(0, "3 VRPs")
	if vrps != string(readFile(t, old, "vrps.csv")) {
		t.Errorf("the cache gave:\n%s", vrps)
	}

	// The cache is of round 1, and so must refuse the manifests of round 0.
	world := t.TempDir()
	rpkilab(t, 0, "generate", filepath.Join(old, "result", "scenario.yaml"), "--out", world, "--start", "2026-12-01T00:00:00Z")
	rig.Must(t, os.RemoveAll(filepath.Join(old, "cache")))
	rig.Must(t, os.CopyFS(filepath.Join(old, "cache"), os.DirFS("testdata/format-1/cache")))
	start(t, nil, "validate", "--tal", filepath.Join(old, "rir.tal"), "--cache", filepath.Join(old, "cache"), "--offline", filepath.Join(world, "repo"),
		"--at", "2026-12-02T00:00:00Z").finish(0, "3 VRPs", "isp.mft: manifest number 1 is not above the accepted number 2")

	rpkilab(t, 0, "check", filepath.Join(old, "result", "scenario.yaml"))
	rpkilab(t, 0, "report", filepath.Join(old, "result"))
	if page := string(readFile(t, old, "result", "report.html")); !strings.Contains(page, "pipelined") {
		t.Error("the report lacks the result's validator")
	}

	rpkilab(t, 0, "report", filepath.Join(old, "result"), "--metric", "latency_s.p99")
	wantTexts(t, old, "result/charts/99th-percentile-of-latency.csv", "pipelined")
	start(t, nil, "report", filepath.Join(old, "result"), "--metric", "cpu").finish(2, `did you mean "cpu_s"?`)

	_, now := run(t, 0, "local", filepath.Join(old, "result", "scenario.yaml"))
	start(t, nil, "report", filepath.Join(old, "result"), now).finish(0, "A: pipelined", "B: pipelined", "%")
	for _, adapter := range []string{"once.yaml", "daemon.yaml"} {
		rpkilab(t, 0, "check", "conflict", "--set", "expect=[]", "--set", "validators=[{adapter: "+filepath.Join(old, adapter)+"}]")
	}

	var topology generator.Topology
	var before, after map[string]json.RawMessage
	text := readFile(t, old, "topology.json")
	rig.Must(t, json.Unmarshal(text, &topology))
	again, err := json.Marshal(topology)
	rig.Must(t, err)
	rig.Must(t, json.Unmarshal(text, &before))
	rig.Must(t, json.Unmarshal(again, &after))
	if !reflect.DeepEqual(before, after) {
		t.Errorf("the topology came back as %s", again)
	}
}

// The released build wrote vrps.sha256, which has a scenario, a round and the hash of vrps.csv on each line.
func TestReleasedScenariosKeepTheirVRPsInEveryRound(t *testing.T) {
	t.Parallel()
	worlds, err := filepath.Abs("testdata/format-1/worlds")
	rig.Must(t, err)
	for line := range strings.Lines(string(readFile(t, worlds, "vrps.sha256"))) {
		want := strings.Fields(line)
		out := t.TempDir()
		rpkilab(t, 0, "generate", filepath.Join(worlds, want[0]), "--round", want[1], "--out", out)
		if got := fmt.Sprintf("%x", sha256.Sum256(readFile(t, out, "vrps.csv"))); got != want[2] {
			t.Errorf("%s has other VRPs in round %s", want[0], want[1])
		}
	}
}
