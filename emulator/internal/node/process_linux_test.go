package node

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// startScript must not run in parallel, since a process owns all the test's children.
func startScript(t *testing.T, script string) *process {
	need.Program(t, "setsid")
	rig.Must(t, usage.AdoptOrphans())
	p, err := startProcess([]string{"sh", "-c", script}, nil, &output{log: io.Discard, sign: regexp.MustCompile("^done")})
	rig.Must(t, err)
	t.Cleanup(p.kill)
	return p
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (p *process) said(line string) func() bool {
	return func() bool { return slices.Contains(p.output.lastLines(), line) }
}

func TestAChildInASessionOfItsOwnIsCountedSuspendedAndEnded(t *testing.T) {
	sampler := usage.SampleFamily()
	p := startScript(t, `setsid sh -c 'echo ready; while :; do :; done' &`)
	<-p.done
	await(t, "its CPU time to be counted", func() bool { return sampler.Latest().CPU > 100*time.Millisecond })
	p.suspend()
	if left := p.liveProcesses(); len(left) != 1 || !left[0].Stopped || p.countStragglers() != 1 {
		t.Errorf("after the first process has exited: %+v", left)
	}
	p.kill()
	if used, _ := sampler.Stop(); len(usage.Family()) > 0 || used.PeakRSS == 0 || !p.said("ready")() {
		t.Errorf("left: %+v, having used %+v", usage.Family(), used)
	}
}

func TestTheRefreshSignalPassesAShell(t *testing.T) {
	p := startScript(t, `sh -c 'trap "echo done" USR1; echo ready; while :; do sleep 0.02; done'; echo gone`)
	await(t, "the daemon", p.said("ready"))
	if !p.output.runEndedAt().IsZero() {
		t.Error("there is a sign before any run")
	}
	p.suspend()
	p.resume()
	p.refresh(syscall.SIGUSR1)
	await(t, "the sign", func() bool { return !p.output.runEndedAt().IsZero() || p.exited() })
	if p.exited() {
		t.Errorf("the shell ended with %s", p.state)
	}
}

func TestOutputKeepsTheLastLinesShort(t *testing.T) {
	var log strings.Builder
	o := &output{log: &log}
	text := strings.Repeat("early\n", 50) + strings.Repeat("x", 1000) + "\r\n\nlast \xff"
	o.copy(strings.NewReader(text))
	if got := o.lastLines(); log.String() != text || len(got) != tailLines || got[8] != strings.Repeat("x", tailLineRunes) || got[9] != "last \uFFFD" {
		t.Errorf("got %q", got)
	}
}

func TestMetrics(t *testing.T) {
	const text = "# HELP runs Runs.\nruns_total 9\nruns{ta=\"a} b\"} 1\nruns{ta=\"c\"} 2.5e1 1700000000\nplain 3\n"
	for metric, want := range map[string]float64{"runs": 26, `runs{ta="c"}`: 25, "plain": 3, "run": 0} {
		if got, found := sumOf(metric, strings.NewReader(text)); got != want || found != (want > 0) {
			t.Errorf("%s: got %v, %v", metric, got, found)
		}
	}
}

func TestChangedDirectories(t *testing.T) {
	root := t.TempDir()
	rig.Must(t, os.MkdirAll(filepath.Join(root, "var", "lib"), 0o755))
	since := time.Now()
	time.Sleep(fileClockLag)
	if got := changedDirectories(root, since); got != nil {
		t.Errorf("with no change: %v", got)
	}
	rig.Must(t, os.MkdirAll(filepath.Join(root, "var", "lib", "mine", "cache"), 0o755))
	if got := changedDirectories(root, since); !slices.Equal(got, []string{filepath.Join(root, "var", "lib")}) {
		t.Errorf("got %v", got)
	}
}
