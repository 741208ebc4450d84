package e2e

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

// anyVerdict stands for exit code 0 or 1.
const anyVerdict = -1

// conform runs the suite, which must leave nothing behind, and gives its result.
func conform(t *testing.T, code int, runtime string, args ...string) (*result.Conformance, string) {
	t.Helper()
	out := t.TempDir()
	c := start(t, nil, append([]string{"conform", "--runtime", runtime, "--out", out}, args...)...)
	if code == anyVerdict {
		c.wait()
		code = min(c.cmd.ProcessState.ExitCode(), exitFailed)
	}
	t.Log(c.finish(code))
	c.wantNothingLeft(runtime)
	var found result.Conformance
	rig.Must(t, json.Unmarshal(readFile(t, out, "conformance.json"), &found))
	rig.Must(t, xml.Unmarshal(readFile(t, out, "junit.xml"), new(struct{})))
	return &found, out
}

func TestTheBuiltInValidatorPassesEveryCase(t *testing.T) {
	need.Program(t, "rsync")
	t.Run("as the processor allows", wantEveryCasePassed)
	t.Run("with no vector instructions", func(t *testing.T) {
		t.Setenv("GODEBUG", "cpu.avx512f=off")
		wantEveryCasePassed(t)
	})
}

func wantEveryCasePassed(t *testing.T) {
	c, _ := conform(t, 0, "local")
	for _, outcome := range c.Validators["builtin"].Cases {
		if outcome.Outcome != result.Pass {
			t.Errorf("%s: %s: %s", outcome.Name, outcome.Outcome, outcome.Seen)
		}
	}
	if !c.Passed || len(c.Warnings) > 0 || len(c.Validators["builtin"].Cases) < 300 {
		t.Errorf("passed: %t, with %d cases and the warnings %q", c.Passed, len(c.Validators["builtin"].Cases), c.Warnings)
	}
}

// The test gates on the known failures, case by case, and on no share of passes: the suite follows the RFCs, and
// rpki-client is lenient in places.
func TestRPKIClientFailsOnlyItsKnownCases(t *testing.T) {
	stockImages(t)
	rig.Must(t, buildStockValidators())
	known, err := filepath.Abs("../../docs/examples/known-failures.txt")
	rig.Must(t, err)
	c, _ := conform(t, anyVerdict, "docker", "--validator", "rpki-client", "--known", known)
	v := c.Validators["rpki-client"]
	if must := v.Tally(result.Must); !c.Complete || must.Passed < 200 {
		t.Fatalf("%s: complete: %t, with %+v", v.Version, c.Complete, must)
	}
	// The known failures are those of one version, and Debian moves on.
	if !strings.HasSuffix(v.Version, " 9.9") {
		t.Logf("%s is not held to the known failures, which are those of 9.9", v.Version)
		return
	}
	for _, outcome := range v.Cases {
		if outcome.Outcome == result.Fail && !outcome.Known {
			t.Errorf("%s is no known failure: %s", outcome.Name, outcome.Seen)
		}
	}
	// A known failure that passes is among the warnings.
	if !c.Passed || len(c.Warnings) > 0 {
		t.Errorf("%s differs from its known failures: %q", v.Version, c.Warnings)
	}
}

// smallSuite has sound cases, one with expired ROAs, and one with a corrupt CRL.
func smallSuite(t *testing.T) string {
	const head = "description: <b>x</b>\ncase: {rule: RFC 6487 section 7.2, level: must, outcomes: [%s]}\n"
	cases := map[string]string{
		"expired": fmt.Sprintf(head, "roa-rejected") + "faults: [{expired: roa}]",
		"corrupt": fmt.Sprintf(head, "ca-rejected") + "faults: [{corrupt: crl}]",
	}
	for i := range 3 {
		cases[fmt.Sprint("sound-", i)] = fmt.Sprintf(head, "accepted")
	}
	directory := filepath.Join(t.TempDir(), "my suite")
	rig.Must(t, os.MkdirAll(filepath.Join(directory, "g"), 0o755))
	for name, text := range cases {
		rig.Must(t, os.WriteFile(filepath.Join(directory, "g", name+".yaml"), []byte(text), 0o644))
	}
	return directory
}

func scriptedAdapter(t *testing.T, name, script string) string {
	text := fmt.Sprintf("host_programs: [sh, sleep, rpkilab]\noutput: {format: csv}\ncommand: [sh, -c, %q]\n", script)
	return write(t, name+".yaml", text)
}

func TestTheCaseThatCrashesOrHangsAValidatorIsFound(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	fragile := scriptedAdapter(t, "fragile", `log=$(`+validateOnce+` 2>&1 >{output}); echo "$log"
case $log in *expired*) kill -SEGV $$;; *"another hash"*) sleep 1000;; esac`)
	c, out := conform(t, exitFailed, "docker", "--suite", smallSuite(t), "--validator", fragile, "--time-limit", "8s")
	for _, outcome := range c.Validators["fragile"].Cases {
		want := map[string]string{"g/expired": "fail crashed", "g/corrupt": "fail timed-out"}[outcome.Name]
		if want == "" {
			want = "pass accepted"
		}
		if got := fmt.Sprint(outcome.Outcome, " ", outcome.Seen); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q, want %q", outcome.Name, got, want)
		}
	}
	wantTexts(t, out, "report.html", "the certificate is expired", "rpkilab conform --case g/expired --validator ", "&lt;b&gt;x")
	wantTexts(t, out, "junit.xml", `failures="2"`, "my suite&#39;")
}

func TestAValidatorThatGivesNothingFailsWithNoSearch(t *testing.T) {
	t.Parallel()
	engine.Connect(t)
	empty := scriptedAdapter(t, "empty", "echo 'ASN,IP Prefix,Max Length' > {output}")
	c, _ := conform(t, exitFailed, "docker", "--suite", smallSuite(t), "--validator", empty)
	if v := c.Validators["empty"]; v.Tally(result.Must) != (result.Tally{Failed: 5}) || v.Labs != 2 || len(c.Warnings) != 1 {
		t.Errorf("%+v in %d labs: %q", v.Tally(result.Must), v.Labs, c.Warnings)
	}
}

func TestKnownFailuresGateOnRegressions(t *testing.T) {
	t.Parallel()
	suite := smallSuite(t)
	add := func(name, level string) {
		text := "case: {rule: R, level: " + level + ", outcomes: [roa-rejected]}"
		rig.Must(t, os.WriteFile(filepath.Join(suite, "g", name+".yaml"), []byte(text), 0o644))
	}
	add("wish", "should")
	conform(t, 0, "local", "--suite", suite)
	conform(t, exitFailed, "local", "--suite", suite, "--known", write(t, "none.txt", ""))
	add("demand", "must")
	_, out := conform(t, exitFailed, "local", "--suite", suite)
	known := write(t, "known.txt", string(readFile(t, out, "failures.txt"))+"g/expired\n")
	c, _ := conform(t, 0, "local", "--suite", suite, "--known", known)
	if !slices.ContainsFunc(c.Warnings, func(w string) bool { return strings.Contains(w, "passes g/expired") }) {
		t.Errorf("the warnings are %q", c.Warnings)
	}
}

func TestTheFilesOfACaseGiveItsOutcomeOffline(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	rpkilab(t, 0, "conform", "--suite", smallSuite(t), "--case", "g/expired", "--write", out)
	world := filepath.Join(out, "g", "expired", "round-0")
	vrps := rpkilab(t, 0, "validate", "--tal", filepath.Join(world, "tals"), "--offline", filepath.Join(world, "repo"))
	if strings.Contains(vrps, "AS64501") || !strings.Contains(vrps, "AS64599") {
		t.Errorf("got\n%s", vrps)
	}
	run(t, 0, "local", filepath.Join(out, "g", "expired", "scenario.yaml"))
}

func TestConformRefusesBadInput(t *testing.T) {
	t.Parallel()
	for want, args := range map[string][]string{
		`no case matches "nothing"`: {"--case", "nothing"},
		`unknown kind "fortt"`:      {"--validator", "fortt"},
		"missing.yaml":              {"--validator", "missing.yaml"},
		"two validators":            {"--validator", "builtin", "--validator", "builtin"},
		"needs Docker":              {"--validator", "fort", "--runtime", "local"},
		"known.txt:1":               {"--known", write(t, "known.txt", "no/such-case")},
	} {
		start(t, nil, append([]string{"conform", "--out", t.TempDir()}, args...)...).finish(exitBadInput, want)
	}
}
