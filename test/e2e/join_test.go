package e2e

import (
	"context"
	"crypto/rand"
	"errors"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

// Of the three hijacks, the first is invalid from the start, the second becomes so in round 1,
// and the third comes in round 1 and is covered by no ROA.
const hijacksAtRouters = `
time_scale: 0
topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8]
      roas: [10.1.0.0/16 => AS1]
      children: [{name: isp, pubpoint: isp, resources: [10.2.0.0/15], roas: [10.3.0.0/16 => AS3]}]
hijacks:
  - {prefix: 10.1.1.0/24, origin: 666}
  - {prefix: 10.2.2.0/24, origin: 666}
  - {prefix: 10.9.9.0/24, origin: 666, round: 1}
changes: [{round: 1, ca: isp, add_roa: 10.2.0.0/16 => AS2}]
validators: [{name: pipelined}, {kind: fort}]
routers:
  - {kind: frr, validators: [pipelined]}
  - {kind: bird, validators: [fort]}
`

// printedLab is a standing lab, with what "up" printed for it.
type printedLab struct {
	name, files, printed string
}

// line returns the printed command that ends with some text, with any lines that it continues on.
func (l printedLab) line(t *testing.T, end string) string {
	t.Helper()
	found := regexp.MustCompile(`(?m)^  \S(.*\\\n)*.* ` + regexp.QuoteMeta(end) + `$`).FindString(l.printed)
	if found == "" {
		t.Fatalf("no command ends with %q:\n%s", end, l.printed)
	}
	return found
}

// paste runs a line in a shell, in a directory that has nothing to do with the lab. It returns the standard output.
func paste(t *testing.T, code int, line, input string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir = t.TempDir()
	cmd.Stdin = strings.NewReader(input)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		rig.Must(t, err)
	}
	if got := cmd.ProcessState.ExitCode(); got != code {
		t.Fatalf("%s\ngave exit code %d, want %d:\n%s%s", line, got, code, &stderr, out)
	}
	return string(out)
}

func (l printedLab) wantTruth(t *testing.T, what, got string, vrps int) {
	t.Helper()
	truth := readFile(t, l.files, "vrps.csv")
	if got != string(truth) || len(readVRPs(t, truth)) != vrps {
		t.Errorf("%s gave\n%swant these, which must be %d:\n%s", what, got, vrps, truth)
	}
}

var hijackedPrefix = regexp.MustCompile(`10\.\d\.\d\.0/24`)

// awaitHijacks waits until each router's own command line shows the table, with just those hijacks.
func (l printedLab) awaitHijacks(t *testing.T, want ...string) {
	t.Helper()
	for router, query := range map[string]string{
		"router-1-frr":  " -- -c 'show bgp ipv4 unicast'",
		"router-2-bird": " -- show route table master4",
	} {
		eventually(t, router+" to have "+strings.Join(want, " "), func() bool {
			table := paste(t, 0, l.line(t, router)+query, "")
			return strings.Contains(table, "10.3.0.0/16") && slices.Equal(hijackedPrefix.FindAllString(table, -1), want)
		})
	}
}

func TestTheCommandsThatUpPrints(t *testing.T) {
	parallelWithStockValidators(t)
	need.Program(t, "docker")
	l := printedLab{
		name:  "test-" + strings.ToLower(rand.Text()[:8]),
		files: filepath.Join(t.TempDir(), `it's "a:b,c" $HOME`),
	}
	takeDownAfter(t, l.name)
	l.printed = rpkilab(t, 0, "up", write(t, "s.yaml", hijacksAtRouters), "--name", l.name, "--out", l.files)
	l.awaitHijacks(t, "10.2.2.0/24")

	for _, validator := range []string{"rpki-client", "fort", "serve"} {
		verdict := paste(t, 0, l.line(t, validator), "")
		if !strings.Contains(verdict, validator+" gave 2 VRPs in round 0, which equal the truth") {
			t.Errorf("%s: %s", validator, verdict)
		}
		l.wantTruth(t, validator, string(readFile(t, l.files, "joined", validator+".csv")), 2)
	}

	// The validator is given no TLS root, and so has to find the lab's as the system's.
	const validate = "validate --tal /lab/tals --allow-private --no-rsync"
	script := "curl -fsS -o /dev/null https://isp.test/notification.xml && rpkilab " + validate + " && exit 7"
	l.wantTruth(t, "the shell", paste(t, 7, l.line(t, "shell"), script), 2)
	image := paste(t, 0, "docker inspect --format '{{.Config.Image}}' rpkilab-"+l.name+"-conductor", "")
	own := strings.TrimSuffix(l.line(t, "IMAGE"), "IMAGE") + strings.TrimSpace(image) + " " + validate
	l.wantTruth(t, "docker run", paste(t, 0, own, ""), 2)

	if stepped := rpkilab(t, 0, "step", l.name); strings.Contains(stepped, " join ") {
		t.Errorf("step repeats the commands:\n%s", stepped)
	}
	l.awaitHijacks(t, "10.9.9.0/24")
	paste(t, 0, l.line(t, "router-2-bird")+" -- restart feed", "")
	l.awaitHijacks(t, "10.9.9.0/24")

	// A validator with an empty cache lacks what the truth takes to be cached.
	rpkilab(t, 0, "fault", l.name, "{target: {pubpoint: isp}, down: true}")
	verdict := paste(t, exitFailed, l.line(t, "fort"), "")
	if !strings.Contains(verdict, "differ from the truth: 2 missing, 0 extra") {
		t.Error(verdict)
	}
	if diff := paste(t, 1, verdict[strings.Index(verdict, "diff -- "):], ""); strings.Count(diff, "\n< AS") != 2 {
		t.Errorf("the difference is:\n%s", diff)
	}

	start(t, nil, "join", l.name, "frot").finish(exitBadInput, `"frot" is neither an adapter file nor one of`)
	start(t, nil, "join", l.name, "fort", "--", "--no-such-flag").finish(exitLabFailed, "fort failed")
	if left := paste(t, 0, "docker ps --all --quiet --filter name=rpkilab-"+l.name+"-guest", ""); left != "" {
		t.Errorf("guests are left: %s", left)
	}
}

func TestComposeWithRouters(t *testing.T) {
	parallelWithStockValidators(t)
	program := need.Program(t, "docker-compose")
	project := filepath.Join(t.TempDir(), "rpkilab-test-"+strings.ToLower(rand.Text()[:8]))
	printed := rpkilab(t, 0, "compose", write(t, "s.yaml", hijacksAtRouters), "--out", project,
		"--set", "validators=[{name: pipelined}]", "--set", "routers=[{kind: bird}]")
	rig.IfKilled(t, "sh", "-c", `cd "$0" && "$1" down --volumes`, project, program)
	t.Cleanup(func() {
		down := exec.CommandContext(context.Background(), program, "down", "--volumes")
		down.Dir = project
		if log, err := down.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, log)
		}
	})
	paste(t, 0, printedLab{printed: printed}.line(t, "conductor"), "")
	r, err := resultdir.Read(filepath.Join(project, "results"))
	rig.Must(t, err)
	var got []result.HijackOutcome
	for _, hijack := range r.Points[0].Validators["pipelined"].Routers["bird"].Hijacks {
		got = append(got, hijack.Outcome)
	}
	want := []result.HijackOutcome{result.Dropped, result.Dropped, result.Accepted}
	if !r.Passed || !slices.Equal(got, want) {
		t.Errorf("passed: %t; the hijacks ended as %v, want %v", r.Passed, got, want)
	}
}
