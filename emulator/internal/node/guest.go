package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/text/shell"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// selfFile is where a shell finds rpkilab.
const selfFile = "/usr/local/bin/rpkilab"

// signPoll is how often a guest looks for the end of a daemon's run.
const signPoll = 50 * time.Millisecond

// Guest is a validator or a shell that has joined a standing lab. The conductor does not know of it.
// It obeys the command that started it, over standard input and output.
type Guest struct {
	Stock
	// These are nil until a daemon has started, and then until it has answered.
	responses chan *rtr.Event
	held      *rov.Table
}

// RunGuest runs a guest until its input ends.
func RunGuest(ctx context.Context, in io.Reader, out io.Writer) error {
	n := &Guest{}
	n.ctx, n.fail = context.WithCancelCause(ctx)
	defer n.fail(nil)
	return control.ServeOn(n.ctx, in, out, n)
}

// Furnish gives a shell the ground truth, and puts rpkilab on its path.
func (n *Guest) Furnish(r control.FurnishRequest, _ *control.Empty) error {
	script := fmt.Appendf(nil, "#!/bin/sh\nexec %s \"$@\"\n", shell.Line(r.Self...))
	return errors.Join(
		os.WriteFile(adapter.TruthFile, []byte(r.Truth), 0o644),
		os.MkdirAll(filepath.Dir(selfFile), 0o755),
		os.WriteFile(selfFile, script, 0o755),
	)
}

// Validate has the validator make a run, and replies with the VRPs that it then gives.
func (n *Guest) Validate(truth []rov.VRP, reply *control.RunReply) error {
	err := n.Run(control.Empty{}, reply)
	if err != nil || reply.Status != "" || n.Adapter.RTR == nil {
		return err
	}
	if n.responses == nil {
		n.responses = make(chan *rtr.Event)
		server := fmt.Sprintf("127.0.0.1:%d", n.Adapter.RTR.Port)
		probe := rtr.NewProbe(func(ctx context.Context) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "tcp", server)
		})
		go probe.Follow(n.ctx, n.responses)
	}
	n.awaitDaemon(truth, reply)
	if n.held != nil {
		reply.Output.VRPs = slices.Collect(n.held.All())
	}
	return n.ctx.Err()
}

// awaitDaemon returns when a daemon's run is over, or it has failed. A daemon that serves the truth is done,
// once its log has given the sign if it has one. One that serves something else gets a while to change that.
func (n *Guest) awaitDaemon(truth []rov.VRP, reply *control.RunReply) {
	settle := time.Duration(n.Adapter.RTR.Settle)
	hasSign := n.output.sign != nil
	isRight := n.holds(truth)
	start := time.Now()
	settlingSince := start
	ticker := time.NewTicker(signPoll)
	defer ticker.Stop()
	for n.ctx.Err() == nil {
		select {
		case <-n.daemon.done:
			n.output.drain()
			reply.Status = result.Crashed
			reply.Failure = fmt.Sprintf("it ended with %s", n.daemon.state)
			return
		case e := <-n.responses:
			// With no sign only the first response counts, as a live lab brings new ones without end.
			if hasSign || n.held == nil {
				settlingSince = time.Now()
			}
			n.apply(e)
			isRight = n.holds(truth)
		case <-ticker.C:
		}
		ended := n.output.runEndedAt()
		signed := !ended.IsZero()
		switch {
		case isRight && (signed || !hasSign):
			return
		case n.held != nil && signed && time.Since(ended) > time.Duration(n.Adapter.RTR.Idle):
			return
		case n.held != nil && time.Since(settlingSince) > settle:
			return
		case n.held == nil && signed && time.Since(ended) > settle:
			reply.Status = result.TimedOut
			reply.Failure = "its run ended, and it serves nothing over RTR"
			return
		case time.Since(start) > n.TimeLimit:
			reply.Status = result.TimedOut
			reply.Failure = control.OverLimit(n.TimeLimit)
			return
		}
	}
}

func (n *Guest) apply(e *rtr.Event) {
	if e.Err != nil {
		fmt.Fprintln(os.Stderr, "warning: the validator breaks the rules of RTR:", e.Err)
		return
	}
	if e.Reset || n.held == nil {
		n.held = &rov.Table{}
	}
	for _, change := range e.VRPs {
		if change.Withdraw {
			n.held.Remove(change.Payload)
		} else {
			n.held.Add(change.Payload)
		}
	}
}

// holds reports whether the daemon has served just those VRPs, which must have no repeats.
func (n *Guest) holds(vrps []rov.VRP) bool {
	isMissing := func(v rov.VRP) bool { return !n.held.Has(v) }
	return n.held != nil && n.held.Len() == len(vrps) && !slices.ContainsFunc(vrps, isMissing)
}
