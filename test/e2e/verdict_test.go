package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

// oneSlowPoint has one update, at the trust anchor, and a slow point that has none.
const oneSlowPoint = `
topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8, AS1]
      children: [{name: slow, pubpoint: slow, resources: [10.2.0.0/16], roas: ["10.2.0.0/16 => AS2"]}]
changes: [{round: 1, ca: rir, add_roa: "10.9.0.0/16 => AS1"}]
faults: [{target: {pubpoint: slow}, delay: 2s}]
`

const (
	relyingOptions = "--tal {tal_dir} --cache {cache} --tls-root {tls_root} --allow-private --no-rsync"
	validateOnce   = "rpkilab validate " + relyingOptions
	serveForever   = "rpkilab serve " + relyingOptions + " --rtr 0.0.0.0:3323"
)

// scripted is a validator in a scenario, whose adapter runs a shell script and has some more fields.
func scripted(t *testing.T, name, script, fields string) string {
	need.Program(t, "setsid")
	text := fmt.Sprintf("host_programs: [sh, sleep, setsid, cat, mkdir, rpkilab]\ncommand: [sh, -c, %q]\n%s\n", script, fields)
	return fmt.Sprintf("{adapter: %s}", write(t, name+".yaml", text))
}

func withValidators(t *testing.T, scenario string, validators ...string) string {
	return write(t, "s.yaml", scenario+"validators: ["+strings.Join(validators, ", ")+"]\n")
}

func wantWarning(t *testing.T, p *result.Point, text string) {
	t.Helper()
	if !slices.ContainsFunc(p.Warnings, func(w string) bool { return strings.Contains(w, text) }) {
		t.Errorf("no warning says %q: %q", text, p.Warnings)
	}
}

func wantTexts(t *testing.T, directory, file string, texts ...string) {
	t.Helper()
	all := string(readFile(t, directory, file))
	for _, text := range texts {
		if !strings.Contains(all, text) {
			t.Errorf("%s lacks %q:\n%.3000s", file, text, all)
		}
	}
}

func TestAWrongValidatorIsNeverAPlainPass(t *testing.T) {
	t.Parallel()
	const csv = "output: {format: csv}"
	scenario := withValidators(t, oneSlowPoint,
		scripted(t, "crasher", "echo out of luck >&2; exit 3", csv),
		scripted(t, "liar", "echo trust me >&2; printf 'ASN,Prefix,Max\\nAS7,10.7.0.0/16,16\\n' > {output}", csv))
	story := []string{"crasher, round 0: it ended with exit status 3", "out of luck", "logs/validator-crasher.log", "liar, round 0: unexpected 10.7.0.0/16", "trust me"}

	r, out := run(t, 0, "docker", scenario)
	if r.Reservation() != ", but wrong and unchecked: crasher (crashed), liar (incomplete)" {
		t.Errorf("the verdict is %s%s", r.Verdict(), r.Reservation())
	}
	wantTexts(t, out, resultdir.JUnitFile, append(story, `skipped="2"`, `failures="0"`)...)
	wantTexts(t, out, resultdir.SummaryFile, append(story, "but wrong and unchecked")...)
	wantTexts(t, out, resultdir.ReportFile, "verdict doubtful", "out of luck")
	wantTexts(t, out, r.Points[0].Validators["crasher"].Log, "out of luck")

	r, _ = run(t, 0, "docker", scenario, "--set", "expect=[validators.liar.unexpected == 1]")
	if r.Unchecked() != "crasher (crashed)" {
		t.Errorf("with an expectation of the liar, unchecked are %q", r.Unchecked())
	}
	_, out = run(t, 1, "docker", scenario, "--strict")
	wantTexts(t, out, resultdir.JUnitFile, append(story, `skipped="0"`, `failures="2"`)...)
	wantTexts(t, out, resultdir.ScenarioFile, "strict: true")
}

func TestARunThatFailsEarlyLeavesNothingGreen(t *testing.T) {
	t.Parallel()
	const tiny = "name: tiny\nrounds: 0\ntopology: {routes: 50}\ntime_scale: 0\n"
	good := write(t, "tiny.yaml", tiny)
	other := write(t, "other.yaml", "rounds: 0\ntopology: {routes: 50}\n")
	noEngine := []string{"DOCKER_HOST=unix://" + filepath.Join(t.TempDir(), "none.sock")}
	for cause, c := range map[string]struct {
		before, args []string
		code         int
	}{
		"no Docker engine answers": {[]string{good}, []string{good, "--runtime", "docker"}, 3},
		"needs Docker":             {[]string{good}, []string{"shootout"}, 2},
		"bad.yaml:1":               {[]string{good}, []string{write(t, "bad.yaml", "sed: 1")}, 2},
		"tiny.yaml:1":              {[]string{good, other}, []string{write(t, "tiny.yaml", "sed: 1"), other}, 2},
	} {
		out := t.TempDir()
		start(t, noEngine, append([]string{"run", "--out", out}, c.before...)...).finish(0)
		start(t, noEngine, append([]string{"run", "--out", out}, c.args...)...).finish(c.code)
		wantTexts(t, out, resultdir.JUnitFile, `errors="1"`, cause)
		wantTexts(t, out, resultdir.SummaryFile, "failed before any lab started", cause)
		wantTexts(t, filepath.Join(out, "earlier-1"), resultdir.SummaryFile, ": passed")
		if len(c.before) > 1 {
			wantTexts(t, filepath.Join(out, "tiny"), resultdir.JUnitFile, cause)
			wantTexts(t, filepath.Join(out, "other"), resultdir.JUnitFile, "it was not run")
			continue
		}
		rpkilab(t, 0, "report", filepath.Join(out, "earlier-1"))
		if exists(filepath.Join(out, resultdir.ResultFile)) || exists(filepath.Join(out, resultdir.ReportFile)) {
			t.Errorf("%s: the earlier result passes for this run's", cause)
		}
	}

	// A result that is to be resumed stays, and so does a scenario that is run from its directory.
	_, out := run(t, 0, "local", good)
	start(t, noEngine, "run", good, "--out", out, "--resume", "--runtime", "docker").finish(3)
	start(t, noEngine, "run", good, "--out", out, "--resume").finish(0, "resuming after 1")
	own := filepath.Join(out, resultdir.ScenarioFile)
	start(t, noEngine, "run", own, "--out", out, "--set", "sed=1").finish(2)
	start(t, noEngine, "run", own, "--out", out).finish(0)
}

func TestAKilledRunLeavesNothingGreen(t *testing.T) {
	t.Parallel()
	_, out := run(t, 0, "local", write(t, "tiny.yaml", "rounds: 0\ntopology: {routes: 50}\n"))
	c := start(t, nil, "run", "conflict", "--runtime", "local", "--out", out, "--set", "faults.0.delay=1h")
	c.await("round 0/1: naive")
	rig.Must(t, c.cmd.Process.Signal(os.Kill))
	c.finish(-1)
	wantTexts(t, out, resultdir.JUnitFile, `errors="1"`, "has not come to its end")
}

func TestGivingUpOnAReachablePointIsSaid(t *testing.T) {
	t.Parallel()
	r, out := run(t, 0, "local", withValidators(t, oneSlowPoint, "{mode: monolithic}", "{name: hasty, mode: monolithic, fetch_timeout: 1s}"))
	p := r.Points[0]
	if got := p.Validators["monolithic"].StatusText() + "; " + p.Validators["hasty"].StatusText(); got != "ok; ok, 1 skipped" || p.Bound.Max != 0 {
		t.Errorf("got %q, and a bound of %v", got, p.Bound)
	}
	wantWarning(t, p, "hasty failed or skipped 1 sync that the ground truth counts as reachable, first slow in round 1")
	wantTexts(t, out, resultdir.SummaryFile, "ok, 1 skipped")
}

func TestFiguresThatComeFromElsewhereAreSaid(t *testing.T) {
	t.Parallel()
	const csv = "output: {format: csv}"
	const rows = `printf 'ASN,Prefix,Max\nAS2,10.2.0.0/16,16\n' > {output}; [ -e {cache}/warm ] && echo AS1,10.9.0.0/16,16 >> {output}; : > {cache}/warm`
	r, _ := run(t, 0, "docker", "--strict", withValidators(t, oneSlowPoint+"network: {delay: 1s}\n",
		scripted(t, "sound", "mkdir -p $HOME/a /var/tmp/a /data/a; cat {config} > /tmp/a; "+validateOnce+" > {output}",
			csv+"\nvolumes: [/data]\nuser: someone\nconfig: '{cache}'"),
		scripted(t, "psychic", rows, csv),
		scripted(t, "sleeper", "sleep 3; "+validateOnce+" > {output}", csv),
		scripted(t, "untidy", "mkdir -p /stray; [ -e /tmp/pid ] && [ -e /proc/$(cat /tmp/pid) ] && exit; setsid sleep 1000 & echo $! > /tmp/pid; "+validateOnce+" > {output}", csv)))
	p := r.Points[0]
	for _, text := range []string{
		"psychic had a latency under its floor for 1 update", "psychic failed or skipped 4 syncs", "sleeper was idle",
		"untidy left processes running in rounds 0, 1", "untidy wrote to /,",
	} {
		wantWarning(t, p, text)
	}
	if slices.ContainsFunc(p.Warnings, func(w string) bool { return strings.HasPrefix(w, "sound") && !strings.Contains(w, "idle") }) {
		t.Errorf("got %q", p.Warnings)
	}
	for _, round := range p.Validators["sound"].Rounds {
		f := round.Footprint
		if f.Disk == 0 || f.MeanRSS == 0 || f.PeakRSS < f.MeanRSS || f.MeanCores == 0 || f.PeakCores < f.MeanCores || round.EndedBy != result.Returned {
			t.Errorf("round %d: %+v", round.Round, round)
		}
	}
}

// Each daemon is right at once, and must still finish its sync of the slow point.
func TestADaemonIsNeverStoppedInMidRun(t *testing.T) {
	t.Parallel()
	const onSignal, server = serveForever + " --refresh 1h", "rtr: {port: 3323, settle: 5s, "
	r, _ := run(t, 0, "docker", "--strict", "--set", `changes.1={round: 2, ca: rir, add_aspa: "AS1 => AS2"}`, withValidators(t, oneSlowPoint,
		scripted(t, "quiet", onSignal+"; echo the shell outlives it", server+"refresh: SIGHUP}"),
		scripted(t, "metric", "exec "+onSignal, server+"refresh: SIGHUP, run_ended: {metric: rpkilab_run_duration_seconds_count, port: 8323}}"),
		scripted(t, "timer", "exec "+serveForever+" --refresh 3500ms --patience 1h", server+"}")))
	for name, ending := range map[string]result.Ending{"quiet": result.Quiet, "metric": result.Signed, "timer": result.Quiet} {
		v := r.Points[0].Validators[name]
		if v.Updates != 1 || v.Syncs["rrdp"].Failed+v.SkippedSyncs > 0 || *v.RTR.Version != 2 || v.ASPAs.Status != result.OK || v.ASPAs.Latency == nil {
			t.Errorf("%s: %+v", name, v)
		}
		for _, round := range v.Rounds[1:] {
			if round.EndedBy != ending || round.Run < 2 {
				t.Errorf("%s, round %d: ended by %q after %v", name, round.Round, round.EndedBy, round.Run)
			}
		}
	}
}

func TestDaemonsThatMisbehave(t *testing.T) {
	t.Parallel()
	const server = "rtr: {port: 3323, settle: 1s, "
	r, _ := run(t, 0, "docker", withValidators(t, oneSlowPoint,
		scripted(t, "restless", "exec "+serveForever+" --refresh 1s --patience 1h", server+"}"),
		scripted(t, "mute", "exec "+serveForever+" --refresh 1h", server+"refresh: SIGHUP, run_ended: {log: never}}"),
		scripted(t, "mortal", "trap 'echo farewell; exit 9' HUP; "+serveForever+" --refresh 1h & wait", server+"refresh: SIGHUP}")))
	p := r.Points[0]
	wantWarning(t, p, "restless never paused in round 1")
	wantWarning(t, p, "mute did not give the sign of rtr.run_ended in rounds 0, 1")
	if v := p.Validators["mortal"]; v.Failure != "round 1: it ended with exit status 9" || !slices.Contains(v.Stderr, "farewell") {
		t.Errorf("got %q after %q", v.Failure, v.Stderr)
	}
}
