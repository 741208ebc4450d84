package e2e

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const (
	// envDoomedLab makes the test below the one that is killed, and names its standing lab.
	envDoomedLab = "RPKILAB_TEST_DOOMED_LAB"
	// envBinary gives a test in another process the binary that is already built.
	envBinary = "RPKILAB_TEST_BINARY"
)

func TestAKilledTestLeavesNoLab(t *testing.T) {
	engine.Connect(t)
	if name := os.Getenv(envDoomedLab); name != "" {
		takeDownAfter(t, name)
		rpkilab(t, 0, "up", "conflict", "--name", name, "--set", "validators=[{mode: pipelined}]", "--set", "expect=[]")
		c := stall(t, "docker")
		c.await("round 0/1: pipelined")
		fmt.Println(c.cmd.Process.Pid)
		time.Sleep(time.Minute)
		t.Fatal("nobody killed this test")
	}
	t.Parallel()
	name := "test-" + strings.ToLower(rand.Text()[:8])
	takeDownAfter(t, name)
	doomed := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	doomed.Env = append(os.Environ(), envDoomedLab+"="+name, envBinary+"="+binary, "TMPDIR="+t.TempDir())
	out, err := doomed.StdoutPipe()
	rig.Must(t, err)
	rig.Must(t, doomed.Start())
	var pid int
	_, err = fmt.Fscanln(bufio.NewReader(out), &pid)
	rig.Must(t, err)
	itsRun := &invocation{T: t, cmd: &exec.Cmd{Process: &os.Process{Pid: pid}}}
	labsLeft := func() (n int) {
		if ids, networks := itsRun.containers(); len(ids)+networks > 0 {
			n++
		}
		return n + strings.Count(rpkilab(t, 0, "ps"), name)
	}
	if n := labsLeft(); n != 2 {
		t.Fatalf("%d labs are up, want 2", n)
	}
	rig.Must(t, doomed.Process.Kill())
	_ = doomed.Wait() // it was killed
	eventually(t, "both labs to go", func() bool { return labsLeft() == 0 })
}
