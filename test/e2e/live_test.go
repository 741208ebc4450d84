package e2e

import (
	"crypto/rand"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

const ownDump = `ASN,IP Prefix,Max Length,Trust Anchor
AS64500,193.0.0.0/21,24,ripe
AS64501,185.1.0.0/24,24,ripe
AS64502,23.128.0.0/24,24,arin
`

// This is the bundled outage with shorter lifetimes, so that it takes under a minute.
func TestAnOutageOnAUsersOwnDump(t *testing.T) {
	parallelWithStockValidators(t)
	r, out := run(t, 0, "docker", "outage",
		"--set", fmt.Sprintf("topology={data: {vrps: %q}}", write(t, "vrps.csv", ownDump)),
		"--set", "live={duration: 6h, reissue: 1h, lifetime: 3h, updates_per_hour: 0}", "--set", "faults.0.until=6h",
		"--set", "watch=[AS64500, AS64502]", "--set", "expect=[]")
	const hour = 3600
	for name, v := range r.Points[0].Validators {
		var states []rov.State
		for _, s := range v.Watch[0].States {
			states = append(states, s.State)
		}
		if !slices.Equal(states, []rov.State{rov.Valid, rov.NotFound, rov.Valid}) || len(v.Watch[1].States) != 1 {
			t.Fatalf("%s: %+v", name, v.Watch)
		}
		// Its last fetch before the outage was up to a refresh earlier, of a manifest up to an hour old.
		if lost := v.Watch[0].States[1].At; lost < 3*hour-v.Refresh || v.Watch[0].States[2].At < 6*hour || v.Expired != 2 {
			t.Errorf("%s: %+v, with %d expired", name, v.Watch[0].States, v.Expired)
		}
	}
	for _, file := range []string{"summary.md", resultdir.ReportFile} {
		if text := string(readFile(t, out, file)); !strings.Contains(text, "193.0.0.0/21") || !strings.Contains(text, "not-found") {
			t.Errorf("%s has no watched routes", file)
		}
	}
}

const shortTimeline = `
time_scale: 0.02
topology: {routes: 500, pubpoints: 8}
live: {duration: 3m, updates_per_hour: 1000, refresh: 1m, publish_interval: 10s}
validators: [{mode: pipelined}]
`

func TestALiveLabOverRsync(t *testing.T) {
	t.Parallel()
	eachRuntime(t, func(t *testing.T, runtime string) {
		r, _ := run(t, 0, runtime, write(t, "s.yaml", shortTimeline), "--set", "network.transports=[rsync]",
			"--set", "validators=[{mode: pipelined}, {mode: monolithic}]")
		for name, v := range r.Points[0].Validators {
			if v.Updates < 30 || v.Waiting == nil || v.Syncs["rsync"].Files == 0 {
				t.Errorf("%s: %+v, %+v", name, v.Counts, v.Syncs)
			}
		}
	})
}

func TestFORTOnItsOwnTimerEndsWithTheTruth(t *testing.T) {
	parallelWithStockValidators(t)
	r, _ := run(t, 0, "docker", write(t, "s.yaml", shortTimeline), "--set", "time_scale=1",
		"--set", "live={duration: 40s, updates_per_hour: 3600, refresh: 1m, publish_interval: 2s}", "--set", "network.delay=10ms",
		"--set", "validators=[{kind: fort-daemon}]")
	v := r.Points[0].Validators["fort-daemon"]
	if v.Updates < 20 || v.Waiting == nil || v.RTR == nil || !slices.Contains(v.Command, "--server.interval.validation=60") {
		t.Errorf("%+v, %+v, %q", v.Counts, v.LiveFigures, v.Command)
	}
}

func TestALiveValidatorThatStopsUpdatingFailsTheRun(t *testing.T) {
	t.Parallel()
	const stuck = "host_programs: [sh, rpkilab]\noutput: {format: csv}\n" +
		`command: [sh, -c, 'test -e /tmp/done || rpkilab validate --tal {tal_dir} --tls-root {tls_root} --allow-private > /tmp/done; ` +
		`while read -r row; do echo "$row"; done < /tmp/done > {output}']`
	validators := fmt.Sprintf("validators=[{name: stuck, adapter: %q, time_limit: 2m}]", write(t, "stuck.yaml", stuck))
	r, _ := run(t, exitFailed, "docker", write(t, "s.yaml", shortTimeline), "--set", validators)
	if v := r.Points[0].Validators["stuck"]; v.Status != result.Incomplete || v.ColdMissing != 0 || v.Missing == 0 || v.LabLatency != nil {
		t.Errorf("%s: %s, %+v", v.Status, v.Tally(), v.LiveFigures)
	}
}

const liveHijack = `
topology:
  cas: [{name: rir, resources: [10.0.0.0/8], roas: [10.9.0.0/16 => AS9]}]
  announce: [{prefix: 10.1.0.0/16, origin: AS1}]
live: {duration: 6s, refresh: 4s, publish_interval: 0s}
hijacks:
  - {prefix: 10.1.2.0/24, origin: AS666, at: 1s}
  - {prefix: 10.9.2.0/24, origin: AS666, at: 1s}
changes: [{at: 3s, ca: rir, add_roa: 10.1.0.0/16 => AS1}]
validators: [{mode: pipelined}, {kind: rpki-client}]
routers: [{kind: bird}]
`

func TestMitigationCountsFromThePublicationOfTheROA(t *testing.T) {
	parallelWithStockValidators(t)
	r, out := run(t, 0, "docker", write(t, "s.yaml", liveHijack))
	for name, v := range r.Points[0].Validators {
		router := v.Routers["bird"]
		if router.Hijacks[0].Outcome != result.Dropped || router.Hijacks[1].Outcome != result.Blocked || router.Restored+router.Flaps != 0 {
			t.Fatalf("%s: %+v", name, router)
		}
		// The ROA comes at 3 s, and the next run at 5.8 s.
		_, rest, _ := strings.Cut(string(readFile(t, out, resultdir.RoutesFile)), ","+name+",bird,withdraw,10.1.2.0/24,AS666,")
		var droppedAt float64
		_, err := fmt.Sscanf(rest, "%f,", &droppedAt)
		if err != nil || router.Mitigation.Mean < 2.8 || math.Abs(droppedAt-3-float64(router.Mitigation.Mean)) > 0.01 {
			t.Errorf("%s: mitigation took %v:\n%s", name, router.Mitigation.Mean, readFile(t, out, resultdir.RoutesFile))
		}
	}
}

func TestALiveLabThatStaysUpKeepsItsFilesCurrent(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	name := "test-" + strings.ToLower(rand.Text()[:8])
	files := filepath.Join(t.TempDir(), "files")
	takeDownAfter(t, name)
	rpkilab(t, 0, "up", write(t, "s.yaml", `
topology: {cas: [{name: rir, resources: [10.0.0.0/8], roas: [10.0.0.0/8 => AS1]}]}
live: {duration: 1m}
changes: [{at: 5s, ca: rir, add_roa: 10.1.0.0/16 => AS2}]
validators: [{mode: pipelined}]
`), "--name", name, "--out", files)
	vrps := func() int { return strings.Count(string(readFile(t, files, "vrps.csv")), "\n") - 1 }
	eventually(t, "the change to reach vrps.csv", func() bool { return vrps() == 2 })
	start(t, nil, "fault", name, "{expired: roa}").finish(0, "lab time", "(number 1)")
	if n := vrps(); n != 0 {
		t.Errorf("after the fault the file has %d VRPs", n)
	}
	start(t, nil, "fault", name, "--lift", "2").finish(exitBadInput, "no fault 2")
	rpkilab(t, 0, "fault", name, "--lift", "1")
	if n := vrps(); n != 2 {
		t.Errorf("with the fault lifted the file has %d VRPs", n)
	}
	start(t, nil, "step", name).finish(exitBadInput, "plays by itself")
	rpkilab(t, 0, "down", name)
	eventually(t, "the process that follows the lab to end", func() bool {
		commands, _ := filepath.Glob("/proc/[0-9]*/cmdline")
		return !slices.ContainsFunc(commands, func(path string) bool {
			line, _ := os.ReadFile(path)
			return strings.Contains(string(line), name) && strings.Contains(string(line), "--follow")
		})
	})
}
