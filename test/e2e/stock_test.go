package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

// stockImages skips a test whose images take minutes to build, unless asked.
func stockImages(t *testing.T) {
	t.Helper()
	engine.Connect(t)
	if os.Getenv("CI") == "" && os.Getenv("RPKILAB_STOCK") == "" {
		need.Missing(t, "RPKILAB_STOCK=1, to build the stock validators' images")
	}
}

var buildStockValidators = sync.OnceValue(func() error {
	out := filepath.Join(filepath.Dir(binary), "images")
	cmd := exec.CommandContext(context.Background(), binary, "run", "shootout", "--out", out, "--set", "rounds=0", "--set", "topology.routes=200")
	if log, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, log)
	}
	return nil
})

// parallelWithStockValidators has the images built while the test waits its
// turn. Left to themselves, parallel tests would each build their own.
func parallelWithStockValidators(t *testing.T) {
	t.Helper()
	stockImages(t)
	go func() { _ = buildStockValidators() }() // the error is taken below
	t.Parallel()
	rig.Must(t, buildStockValidators())
}

func TestShootout(t *testing.T) {
	parallelWithStockValidators(t)
	r, _ := run(t, 0, "docker", "shootout")
	for _, name := range []string{"fort", "rpki-client", "octorpki"} {
		v := r.Points[0].Validators[name]
		if v.Counts != (result.Counts{Updates: 100}) || v.Syncs["rrdp"].Delta == 0 || v.Compute != nil || v.CPU == 0 || v.PeakRSS == 0 {
			t.Errorf("%s: %+v", name, v)
		}
		if !strings.Contains(strings.ToLower(v.Version), name) || !strings.ContainsAny(v.Version, "123456789") || v.Command[0] != name {
			t.Errorf("%s is recorded as %q, %q", name, v.Version, v.Command)
		}
	}
}

func TestShootoutOverRsync(t *testing.T) {
	parallelWithStockValidators(t)
	r, _ := run(t, 0, "docker", "shootout-rsync")
	for name, v := range r.Points[0].Validators {
		if v.Counts != (result.Counts{Updates: 40}) || v.Syncs["rsync"].Files != 24 {
			t.Errorf("%s: %+v, %+v", name, v.Counts, v.Syncs)
		}
	}
}

func TestValidatorsDifferOnAForgedCRL(t *testing.T) {
	parallelWithStockValidators(t)
	r, _ := run(t, 0, "docker", "incident-wrong-crl-key")
	if list := r.Points[0].Validators["octorpki"].Differences; fmt.Sprint(list) != "[unexpected 10.1.0.0/16 => AS64501, from member at rir]" {
		t.Errorf("got %v", list)
	}
}

// This shows that the ground truth is no private reading of RFC 9286.
func TestRPKIClientMatchesTheTruthUnderContentFaults(t *testing.T) {
	parallelWithStockValidators(t)
	text := "rounds: 2\nvalidators: [{kind: rpki-client}, {mode: pipelined}]\n"
	var cas, changes, faults string
	for i, fault := range []string{
		"expired: manifest", "expired: crl", "expired: roa", "expired: certificate", "wrong_key: manifest", "wrong_key: crl", "wrong_key: roa",
		"wrong_key: certificate", "withhold: manifest", "withhold: crl", "withhold: roa", "corrupt: manifest", "corrupt: crl", "corrupt: roa",
		"out_of_step: true", "overclaim: true", "revoked: true", "frozen: true",
	} {
		for cache, rounds := range []string{"[0, 1]", "[1]"} {
			name := fmt.Sprintf("%s-%d", strings.NewReplacer(": ", "-", "_", "-").Replace(fault), cache)
			cas += fmt.Sprintf("        - {name: %s, resources: [10.%d.%d.0/24], roas: [10.%[2]d.%[3]d.0/24 => AS1]}\n", name, i, cache)
			changes += fmt.Sprintf("  - {round: 1, ca: %s, add_roa: 10.%d.%d.0/24 => AS2}\n", name, i, cache)
			faults += fmt.Sprintf("  - {target: {ca: %s}, rounds: %s, %s}\n", name, rounds, fault)
		}
	}
	text += "topology:\n  cas:\n    - name: rir\n      resources: [10.0.0.0/8]\n      children:\n" + cas + "changes:\n" + changes + "faults:\n" + faults
	r, _ := run(t, 0, "docker", write(t, "faults.yaml", text))
	if v := r.Points[0].Validators["rpki-client"]; v.Status != result.OK || v.Rounds[1].VRPs >= v.Rounds[2].VRPs {
		t.Errorf("%s, with %v", v.Status, v.Differences)
	}
}

func TestRPKIClientPastItsRepositoryLimitIsIncomplete(t *testing.T) {
	stockImages(t)
	var cas, changes string
	for i := range 1100 {
		cas += fmt.Sprintf("        - {name: c%d, pubpoint: p%[1]d, resources: [10.%d.%d.0/24], roas: [10.%[2]d.%[3]d.0/24 => AS1]}\n", i, i/256, i%256)
	}
	changes = "changes: [{round: 1, ca: rir, add_roa: 10.200.0.0/16 => AS2}]\n"
	// Past the limit it sits idle until its own time-out, which -s shortens.
	r, out := run(t, 0, "docker", write(t, "many.yaml", "validators: [{kind: rpki-client, args: [-s, 28]}, {mode: pipelined}]\n"+changes+
		"topology:\n  cas:\n    - name: rir\n      resources: [10.0.0.0/8]\n      children:\n"+cas))
	if v := r.Points[0].Validators["rpki-client"]; v.Status != result.Incomplete || v.ColdMissing == 0 || v.Latency != nil || v.Delivered == nil {
		t.Errorf("got %s with %d missing and a latency of %v", v.Status, v.ColdMissing, v.Latency)
	}
	if log := readFile(t, out, resultdir.LogsDir, "validator-rpki-client.log"); !strings.Contains(string(log), "too many repositories") {
		t.Errorf("it was incomplete for another reason:\n%.2000s", log)
	}
}

func TestFailingValidatorsAreReportedWhileOthersGoOn(t *testing.T) {
	t.Parallel()
	need.Program(t, "sleep")
	validators := "validators=[{mode: pipelined}"
	for name, command := range map[string]string{
		"crasher": "[sh, -c, 'kill -SEGV $$']", "sleeper": "[sleep, '1000']", "scribbler": "[sh, -c, 'echo nonsense > {output}']",
		"hog": "[sh, -c, 'x=x; for i in 1 2 3 4 5 6 7; do x=$x$x$x$x$x$x$x$x$x$x$x$x$x$x; done; echo ASN,Prefix,Max > {output}']",
	} {
		adapter := write(t, name+".yaml", "host_programs: [sh, sleep]\noutput: {format: csv}\ncommand: "+command)
		validators += fmt.Sprintf(", {adapter: %s, %s}", adapter, map[bool]string{true: "time_limit: 2s", false: "memory: 64MB, cpus: 1"}[name == "sleeper"])
	}
	r, _ := run(t, 0, "docker", "incident-out-of-step", "--set", validators+"]", "--set", "strict=false", "--set", "expect=[]")
	for name, want := range map[string]string{
		"pipelined": "ok ", "hog": "crashed round 0", "crasher": "crashed round 0: it ended with signal", "sleeper": "timed-out round 0", "scribbler": "line 1: the header",
	} {
		v := r.Points[0].Validators[name]
		if got := fmt.Sprint(v.Status, " ", v.Failure); !strings.Contains(got, want) || (v.Latency == nil) != (v.Missing > 0) {
			t.Errorf("%s: got %q with %d missing, want %q", name, got, v.Missing, want)
		}
	}
}

// The adapter of the manual: rpki-client on a signal, behind StayRTR's server.
func TestAUsersAdapterWithItsOwnRTRServer(t *testing.T) {
	t.Parallel()
	for _, program := range []string{"rpki-client", "stayrtr", "rsync"} {
		need.Program(t, program)
	}
	adapter, _ := filepath.Abs("../../docs/examples/stayrtr.yaml")
	r, _ := run(t, 0, "docker", "conflict", "--set", "validators=[{adapter: "+adapter+"}]", "--set", "expect=[]", "--set", `topology.cas.0.roas=["11.0.0.0/8 => AS1"]`)
	if v := r.Points[0].Validators["stayrtr"]; v.Status != result.OK || v.Counts != (result.Counts{Updates: 3}) || v.Latency.P50 < 2 {
		t.Errorf("got %+v", v)
	}
}

// Debian 12's rpki-client predates the present ASPA profile, and the image's does not.
func TestRPKIClientGivesTheTruthsASPAsAndRouterKeys(t *testing.T) {
	parallelWithStockValidators(t)
	const text = "rounds: 1\ntime_scale: 0\ntopology: {routes: 1000, aspas: 0.5, router_keys: 0.3}\nvalidators: [{kind: rpki-client}, {kind: fort}]\n"
	r, _ := run(t, 0, "docker", write(t, "aspas.yaml", text), "--strict")
	p := r.Points[0]
	v := p.Validators["rpki-client"]
	if v.ASPAs.Status != result.OK || v.RouterKeys.Status != result.OK || v.ASPAs.Held != p.Topology.ASPAs || v.RouterKeys.Held != p.Topology.RouterKeys {
		t.Errorf("of %+v: %+v and %+v", p.Topology, v.ASPAs, v.RouterKeys)
	}
	wantWarning(t, p, "fort gave no ASPA, so the lab's ASPAs are not judged")
	if got := p.Validators["fort"].ASPAs; *got != (result.Attestations{Status: result.NotJudged}) {
		t.Errorf("from a CSV file: %+v", got)
	}
}

// Left alone, rpki-client 9.9 would pause the CA for 90 minutes after its third failure.
func TestRPKIClientRecoversFromALongOutage(t *testing.T) {
	parallelWithStockValidators(t)
	run(t, 0, "docker", "incident-out-of-step", "--strict", "--set", "rounds=4", "--set", "topology.cas.0.children.0.pubpoint=member",
		"--set", "faults=[{target: {ca: member}, down: true, rounds: [0, 1, 2]}]", "--set", "validators=[{kind: rpki-client, name: v}]",
		"--set", "expect=['map(validators.v.rounds, .vrps) == [0, 0, 0, 2, 2]']")
}

// FORT's server speaks an earlier version than the probe asks for, and refuses it until its first run is over.
func TestTheProbeFollowsFORTsServer(t *testing.T) {
	parallelWithStockValidators(t)
	recipe, _ := filepath.Abs("../../images/fort.Dockerfile")
	adapter := write(t, "fort.yaml", "dockerfile: "+recipe+`
command: [fort, --mode=server, "--tal={tal_dir}", "--local-repository={cache}", --server.address=0.0.0.0, --server.port=8282]
rtr: {port: 8282}`)
	r, _ := run(t, 0, "docker", write(t, "s.yaml", "rounds: 0\ntopology: {routes: 200, pubpoints: 5}\nstrict: true\nvalidators: [{adapter: "+adapter+"}]"))
	if s := r.Points[0].Validators["fort"].RTR; *s.Version == 2 || len(s.Examples) > 0 {
		t.Errorf("version %d, with %q", *s.Version, s.Examples)
	}
}
