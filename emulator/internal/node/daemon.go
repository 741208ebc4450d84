package node

import (
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/result"
)

// daemon is a stock validator that stays up. It is suspended between its turns, so that its own timer
// cannot make it run during another validator's turn.
type daemon struct {
	*process // nil before the first turn
	metric   *metricWatch
	sampler  *usage.Sampler
	resumed  time.Time
}

// Resume starts a daemon's turn. The first turn starts the daemon, and so its first run.
func (n *Stock) Resume(_ control.Empty, reply *control.RunReply) error {
	if err := n.beginTurn(); err != nil {
		return err
	}
	d := &n.daemon
	d.sampler = usage.SampleFamily()
	d.resumed = time.Now()
	if d.process != nil {
		d.resume()
		return nil
	}
	var err error
	d.process, err = startProcess(n.command, n.user, &n.output)
	if err != nil {
		d.sampler.Stop()
		reply.Status = result.Crashed
		reply.Failure = err.Error()
	}
	return nil
}

// Refresh sends a daemon the signal that starts a run, if its adapter names one.
func (n *Stock) Refresh(control.Empty, *control.Empty) error {
	if s := n.Adapter.RTR.Refresh.Number(); s != 0 {
		n.daemon.refresh(s)
	}
	return nil
}

// wake starts a daemon, or signals a running one to refresh. It is for a standing lab, which measures
// nothing and so never suspends the daemon.
func (n *Stock) wake(reply *control.RunReply) error {
	if err := n.beginTurn(); err != nil {
		return err
	}
	if n.daemon.process != nil {
		return n.Refresh(control.Empty{}, nil)
	}
	var err error
	if n.daemon.process, err = startProcess(n.command, n.user, &n.output); err != nil {
		reply.Status = result.Crashed
		reply.Failure = err.Error()
	}
	return nil
}

// Look reports whether a daemon has ended its run or exited, and what it has used so far.
func (n *Stock) Look(r control.LookRequest, reply *control.LookReply) error {
	d := &n.daemon
	ended := n.output.runEndedAt()
	if d.metric != nil && r.PointsIdle {
		ended = d.metric.roseAt(n.ctx)
	}
	if !ended.IsZero() {
		reply.Signed = max(1, ended.Sub(d.resumed))
	}
	reply.Exited = d.exited()
	reply.Sample = d.sampler.Latest()
	return nil
}

// Suspend ends a daemon's turn.
func (n *Stock) Suspend(r control.SuspendRequest, reply *control.RunReply) error {
	d := &n.daemon
	reply.Usage, reply.Samples = d.sampler.Stop()
	if d.exited() {
		reply.Status = result.Crashed
		reply.Failure = fmt.Sprintf("it ended with %s", d.state)
	}
	if r.ForGood || d.exited() {
		d.kill()
	} else {
		if d.metric != nil {
			d.metric.reset(n.ctx)
		}
		d.suspend()
	}
	n.endTurn(reply)
	return nil
}
