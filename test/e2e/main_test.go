package e2e

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

// The command's exit codes, besides 0.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitLabFailed   = 3
	exitInterrupted = 130
)

// binary is built as a plain "go install" would, and so is dynamically linked
// where there is a C compiler.
var binary string

// Labs mostly wait, so tests run in parallel. Those that compare measured times
// do not, nor do those that fill the machine or need a fixed subnet.
func TestMain(m *testing.M) {
	binary = os.Getenv(envBinary)
	if binary != "" {
		os.Exit(m.Run())
	}
	directory, err := os.MkdirTemp("", "rpkilab-test-")
	if err == nil {
		binary = filepath.Join(directory, "rpkilab")
		build := exec.CommandContext(context.Background(), "go", "build", "-o", binary, "../../cmd/rpkilab")
		build.Stderr = os.Stderr
		// Adapters find the binary on the PATH.
		err = errors.Join(build.Run(), os.Setenv("PATH", directory+string(os.PathListSeparator)+os.Getenv("PATH")))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	code := m.Run()
	_ = os.RemoveAll(directory)
	os.Exit(code)
}

// invocation is the command running in a directory of its own, with a temporary
// directory of its own.
type invocation struct {
	*testing.T
	cmd       *exec.Cmd
	temporary string
	stdout    bytes.Buffer
	stderr    strings.Builder
	lines     *bufio.Scanner
	// unwatch calls off the interrupt that the command gets if this test is killed.
	unwatch func()
}

func start(t *testing.T, env []string, args ...string) *invocation {
	t.Helper()
	c := &invocation{T: t, cmd: exec.CommandContext(t.Context(), binary, args...), temporary: t.TempDir()}
	c.cmd.Dir = t.TempDir()
	c.cmd.Env = append(append(os.Environ(), env...), "TMPDIR="+c.temporary)
	c.cmd.Stdout = &c.stdout
	c.cmd.Cancel = func() error { return c.cmd.Process.Signal(os.Interrupt) }
	pipe, err := c.cmd.StderrPipe()
	rig.Must(t, err)
	c.lines = bufio.NewScanner(pipe)
	rig.Must(t, c.cmd.Start())
	c.unwatch = rig.IfKilled(t, "sh", "-c", `kill -INT "$0"`, fmt.Sprint(c.cmd.Process.Pid))
	return c
}

// await reads progress up to a line that holds the text.
func (c *invocation) await(text string) {
	c.Helper()
	for c.lines.Scan() {
		c.stderr.WriteString(c.lines.Text() + "\n")
		if strings.Contains(c.lines.Text(), text) {
			return
		}
	}
	c.Fatalf("no %q in:\n%s", text, &c.stderr)
}

// wait returns once the command has ended. It may be called again.
func (c *invocation) wait() {
	if c.cmd.ProcessState != nil {
		return
	}
	for c.lines.Scan() {
		c.stderr.WriteString(c.lines.Text() + "\n")
	}
	_ = c.cmd.Wait()
	c.unwatch()
}

// finish wants an exit code, and some texts in the output, wherever its lines are broken.
func (c *invocation) finish(code int, texts ...string) string {
	c.Helper()
	c.wait()
	all := c.stderr.String() + c.stdout.String()
	isAbsent := func(text string) bool { return !strings.Contains(all, text) && !strings.Contains(unwrapped(all), text) }
	if got := c.cmd.ProcessState.ExitCode(); got != code || slices.ContainsFunc(texts, isAbsent) {
		c.Fatalf("%q gave exit code %d, want %d with %q:\n%s", c.cmd.Args[1:], got, code, texts, all)
	}
	if len(c.cmd.Args) > 1 && slices.Contains([]string{"run", "impact", "report", "conform"}, c.cmd.Args[1]) {
		c.wantNarrow()
	}
	return c.stdout.String()
}

// mayBeWide matches the output that is not prose or a table: JSON, a list of cases, and commands to copy.
var mayBeWide = regexp.MustCompile(`^(\{|[\w-]+/[\w.-]+  |Run it alone: |Write its files: )`)

// wantNarrow wants the closing output to fit 80 columns.
func (c *invocation) wantNarrow() {
	c.Helper()
	for line := range strings.SplitSeq(c.stdout.String(), "\n") {
		if len([]rune(line)) > 80 && !mayBeWide.MatchString(line) {
			c.Errorf("%q printed a line of over 80 columns: %s", c.cmd.Args[1:], line)
		}
	}
}

// unwrapped returns a text with each run of white space as one space.
func unwrapped(text string) string { return strings.Join(strings.Fields(text), " ") }

// awaitLog waits until the conductor of one of a sweep's labs has logged the text. A sweep's progress does not show it.
func awaitLog(t *testing.T, out string, lab int, text string) {
	t.Helper()
	path := filepath.Join(out, "logs", fmt.Sprintf("point-%d", lab), "conductor.log")
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if log, _ := os.ReadFile(path); bytes.Contains(log, []byte(text)) { // It may not exist yet.
			return
		}
	}
	t.Fatalf("no %q in %s", text, path)
}

func rpkilab(t *testing.T, code int, args ...string) string {
	t.Helper()
	return start(t, nil, args...).finish(code)
}

// run runs a scenario that must leave nothing behind, and gives its result.
func run(t *testing.T, code int, runtime string, args ...string) (*result.Result, string) {
	t.Helper()
	if runtime == "docker" {
		engine.Connect(t)
	}
	out := t.TempDir()
	c := start(t, nil, append([]string{"run", "--runtime", runtime, "--out", out}, args...)...)
	t.Log(c.finish(code))
	c.wantNothingLeft(runtime)
	r, err := resultdir.Read(out)
	rig.Must(t, err)
	return r, out
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	rig.Must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func eachRuntime(t *testing.T, test func(t *testing.T, runtime string)) {
	t.Run("local", func(t *testing.T) { test(t, "local") })
	t.Run("docker", func(t *testing.T) {
		engine.Connect(t)
		test(t, "docker")
	})
}

// containers gives the ids of this command's, by name, and the number of its networks.
func (c *invocation) containers() (ids map[string]string, networks int) {
	docker := engine.Connect(c.T)
	owned := filters.NewArgs(filters.Arg("label", "rpkilab.owner"))
	ours := func(labels map[string]string) bool {
		return strings.HasSuffix(labels["rpkilab.owner"], fmt.Sprint("/", c.cmd.Process.Pid))
	}
	all, err := docker.ContainerList(c.Context(), container.ListOptions{All: true, Filters: owned})
	rig.Must(c, err)
	ids = map[string]string{}
	for _, item := range all {
		if ours(item.Labels) && len(item.Names) > 0 {
			ids[strings.SplitN(item.Names[0], "-", 3)[2]] = item.ID
		}
	}
	list, err := docker.NetworkList(c.Context(), network.ListOptions{Filters: owned})
	rig.Must(c, err)
	for _, item := range list {
		if ours(item.Labels) {
			networks++
		}
	}
	return ids, networks
}

// processes gives the ids of this command's local nodes, by name.
func (c *invocation) processes() map[string]int {
	pids := map[string]int{}
	files, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, file := range files {
		env, _ := os.ReadFile(file)
		if _, node, ok := strings.Cut(string(env), "RPKILAB_NODE="); ok && bytes.Contains(env, []byte("TMPDIR="+c.temporary+"/")) {
			var pid int
			_, _ = fmt.Sscanf(file, "/proc/%d/", &pid)
			pids[strings.Split(node, "\x00")[0]] = pid
		}
	}
	return pids
}

func (c *invocation) wantNothingLeft(runtime string) {
	c.Helper()
	if files, _ := os.ReadDir(c.temporary); len(files)+len(c.processes()) > 0 {
		c.Errorf("left behind: %v, %v", files, c.processes())
	}
	if runtime == "docker" {
		if ids, networks := c.containers(); len(ids)+networks > 0 {
			c.Errorf("left behind: %v and %d networks", ids, networks)
		}
	}
}

// eventually polls for what has no event to wait on.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func TestExitCodes(t *testing.T) {
	t.Parallel()
	noEngine := []string{"DOCKER_HOST=unix://" + filepath.Join(t.TempDir(), "none.sock")}
	tiny := write(t, "tiny.yaml", "rounds: 0\ntopology: {routes: 50}\ntime_scale: 0\n")
	for _, c := range []struct {
		args []string
		code int
		text string
	}{
		{[]string{"version"}, 0, "rpkilab "},
		{[]string{"list"}, 0, "quickstart"},
		{[]string{"check", "quickstart"}, 0, "containers"},
		{[]string{"run", tiny}, 0, "runtime: local, as no Docker engine answers"},
		{[]string{"run", tiny, "--set", "expect=[topology.vrps == 1]"}, 1, "FAIL  topology.vrps == 1\n        topology.vrps = 28"},
		{[]string{"rnu"}, 2, `did you mean "run"?`},
		{[]string{"ls"}, 2, "for \"rpkilab\"\nSee"},
		{[]string{"run", "--runtim", "local"}, 2, `did you mean "--runtime"?`},
		{[]string{"run", "banana"}, 2, `bundled scenario; "rpkilab list" shows those`},
		{[]string{"check", "conflict", "--set", "banana=1"}, 2, `"banana"; docs/scenarios.md and`},
		{[]string{"run", "quikstart"}, 2, `did you mean "quickstart"?`},
		{[]string{"run", write(t, "bad.yaml", "seed: 1\nround: 2\n")}, 2, `bad.yaml:2: unknown field "round"`},
		{[]string{"run", "--runtime", "podman"}, 2, "is not a runtime"},
		{[]string{"run", "--sett", "a=b"}, 2, "unknown flag"},
		{[]string{"run", "shootout"}, 2, "fort is a stock validator, which needs Docker"},
		{[]string{"rn"}, 2, "unknown command"},
		{[]string{"generate", tiny}, 2, `"out" not set`},
		{[]string{"generate", tiny, "--out", "x", "--round", "1"}, 2, "--round 1 is not"},
		{[]string{"validate", "--tal", tiny}, 2, "tiny.yaml: line 1: a TAL starts with"},
		{[]string{"run", tiny, "--runtime", "docker"}, 3, "no Docker engine answers"},
	} {
		start(t, noEngine, c.args...).finish(c.code, c.text)
	}
}
