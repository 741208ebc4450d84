package node

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// writeVRP is a command that writes familyVRP(1) to the output.
const writeVRP = `printf 'ASN,IP Prefix,Max Length,Trust Anchor\nAS1,10.1.0.0/16,16,rir\n' >"$1"; `

// startStock starts a stock node whose validator is a shell script, with the output's path
// in $1. The validator stays up if server is not nil. The node is set up here, because Prepare
// replaces the machine's trust store and name server.
//
// Its tests must not run in parallel, since the node owns all of the test's children.
func startStock(t *testing.T, script string, server *adapter.RTR, timeLimit time.Duration) *control.Peer {
	t.Helper()
	rig.Must(t, usage.AdoptOrphans())
	directory := t.TempDir()
	path := filepath.Join(directory, "vrps.csv")
	a := &adapter.Adapter{RTR: server}
	n := &Stock{
		Validator:  plan.Validator{Adapter: a, TimeLimit: timeLimit},
		command:    []string{"sh", "-c", script, "sh", path},
		outputPath: path,
		volumes:    []string{directory},
		output:     output{log: io.Discard},
		turns:      turnsCheckedForWrites, // This skips the search of the whole file system.
	}
	if server == nil {
		a.Output = &adapter.Output{Format: adapter.CSV}
	} else {
		n.output.sign = regexp.MustCompile(server.RunEnded.Log)
	}
	t.Cleanup(func() {
		for _, m := range usage.Family() {
			t.Errorf("the node left the process %d behind", m.PID)
			if p, err := os.FindProcess(m.PID); err == nil {
				_ = p.Kill()
				_, _ = p.Wait()
			}
		}
	})
	return admit(t, func(ctx context.Context, id control.Identity) error {
		n.base = base{ctx: ctx, id: id}
		return control.Join(ctx, id, n)
	})
}

func TestAStockValidatorsRunIsReported(t *testing.T) {
	one := []rov.VRP{familyVRP(1)}
	for _, c := range []struct {
		name, script string
		status       result.Status
		failure      string
		vrps         []rov.VRP
		stragglers   int
	}{
		{name: "success", script: writeVRP, vrps: one},
		{name: "an exit code with an output", script: writeVRP + "exit 1", vrps: one},
		{name: "a child left running", script: writeVRP + "sleep 600 &", vrps: one, stragglers: 1},
		{name: "no output", script: "exit 3", status: result.Crashed, failure: "exit status 3, and its output"},
		{name: "a signal", script: writeVRP + "kill -KILL $$", status: result.Crashed, failure: "killed", vrps: one},
	} {
		t.Run(c.name, func(t *testing.T) {
			reply := call(t, startStock(t, "echo starting >&2; "+c.script, nil, time.Minute), control.Run, none)
			if reply.Status != c.status || !strings.Contains(reply.Failure, c.failure) {
				t.Errorf("got status %q: %q, want %q: %q", reply.Status, reply.Failure, c.status, c.failure)
			}
			if !slices.Equal(reply.Output.VRPs, c.vrps) {
				t.Errorf("got the VRPs %v, want %v", reply.Output.VRPs, c.vrps)
			}
			if reply.Stragglers != c.stragglers {
				t.Errorf("got %d stragglers, want %d", reply.Stragglers, c.stragglers)
			}
			if !slices.Equal(reply.Stderr, []string{"starting"}) {
				t.Errorf("the last lines are %q", reply.Stderr)
			}
		})
	}
}

func TestAnEarlierTurnsOutputIsNotReadAgain(t *testing.T) {
	peer := startStock(t, `[ -e "$1.ran" ] && exit; touch "$1.ran"; echo first; `+writeVRP, nil, time.Minute)
	if first := call(t, peer, control.Run, none); first.Status != "" {
		t.Fatal(first.Failure)
	}
	second := call(t, peer, control.Run, none)
	if second.Status != result.Crashed || second.Output.VRPs != nil || second.Stderr != nil {
		t.Errorf("a silent turn has status %q, %v and %q", second.Status, second.Output.VRPs, second.Stderr)
	}
}

func TestAStockValidatorIsEndedAtItsTimeLimit(t *testing.T) {
	const limit = 50 * time.Millisecond
	reply := call(t, startStock(t, "exec sleep 600", nil, limit), control.Run, none)
	if reply.Status != result.TimedOut || reply.Failure != control.OverLimit(limit) {
		t.Errorf("the run has status %q: %s", reply.Status, reply.Failure)
	}
}

func TestADaemonRunsOnlyInItsTurns(t *testing.T) {
	server := &adapter.RTR{Refresh: "SIGUSR1", RunEnded: &adapter.Sign{Log: "^done"}}
	const script = `trap 'echo done again' USR1; sleep 600 & echo done; while :; do wait; done`
	peer := startStock(t, script, server, time.Minute)
	runEnded := func() bool { return call(t, peer, control.Look, control.LookRequest{}).Signed > 0 }

	call(t, peer, control.Resume, none)
	await(t, "the first run", runEnded)
	call(t, peer, control.Suspend, control.SuspendRequest{})
	family := usage.Family()
	if len(family) != 2 || !family[0].Stopped || !family[1].Stopped {
		t.Errorf("between turns, want two stopped processes: %+v", family)
	}

	call(t, peer, control.Resume, none)
	if runEnded() {
		t.Error("the first run's end counts in the second turn")
	}
	call(t, peer, control.Refresh, none)
	await(t, "the second run", runEnded)
	reply := call(t, peer, control.Suspend, control.SuspendRequest{ForGood: true})
	if reply.Status != "" || !slices.Equal(reply.Stderr, []string{"done again"}) {
		t.Errorf("the second turn has status %q and the lines %q", reply.Status, reply.Stderr)
	}
}

func TestADaemonThatExitsHasCrashed(t *testing.T) {
	peer := startStock(t, "exit 0", &adapter.RTR{RunEnded: &adapter.Sign{Log: "^done"}}, time.Minute)
	call(t, peer, control.Resume, none)
	await(t, "its exit", func() bool { return call(t, peer, control.Look, control.LookRequest{}).Exited })
	reply := call(t, peer, control.Suspend, control.SuspendRequest{})
	if reply.Status != result.Crashed || reply.Failure != "it ended with exit status 0" {
		t.Errorf("the turn has status %q: %s", reply.Status, reply.Failure)
	}
}
