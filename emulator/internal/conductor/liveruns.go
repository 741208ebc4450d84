package conductor

import (
	"context"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
)

// firstRunPhase is the share of a refresh after which the first run starts. Scenarios write
// round times, and at such a time a change then waits about the mean, and never next to nothing.
const firstRunPhase = 0.45

// liveRun is a run of a validator on its timer, or the end of a daemon.
type liveRun struct {
	start time.Time
	reply *control.RunReply
	err   error
	// noOutput marks a reply that is not that of a run.
	noOutput bool
}

func (r liveRun) ok() bool { return r.err == nil && r.reply.Status == "" }

// drive keeps the validator's timer and its restarts until ctx ends. It reports on the channel of runs.
func (t *liveTurn) drive(ctx context.Context) {
	v := t.v
	first := t.epoch.Add(time.Duration(firstRunPhase * float64(v.Refresh)))
	for _, r := range v.Restarts {
		life, end := context.WithDeadline(ctx, t.epoch.Add(r.At))
		t.keepTimer(life, first)
		<-life.Done()
		end()
		if !t.report(ctx, t.restart(ctx, r)) {
			return
		}
		t.restartsLeft.Add(-1)
		first = time.Now()
		if v.traits.Lifecycle == implementation.Daemon { // it starts with a run
			first = first.Add(v.Refresh)
		}
	}
	t.keepTimer(ctx, first)
}

// report drops a run that the end of ctx has cut short.
func (t *liveTurn) report(ctx context.Context, r liveRun) (ok bool) {
	if ctx.Err() != nil {
		return false
	}
	select {
	case t.runs <- r:
	case <-ctx.Done():
	}
	return r.ok()
}

// restart returns a reply with what a daemon had used until then.
func (t *liveTurn) restart(ctx context.Context, restart plan.Restart) (r liveRun) {
	v := t.v
	r.reply = &control.RunReply{}
	r.noOutput = true
	isDaemon := v.traits.Lifecycle == implementation.Daemon
	if isDaemon {
		r.reply, r.err = callWithin(ctx, 0, v, control.Suspend, control.SuspendRequest{ForGood: true})
	}
	if r.ok() {
		r.err = v.restart(ctx, restart)
	}
	if r.ok() && isDaemon {
		_, r.err = callWithin(ctx, 0, v, control.Resume, control.Empty{})
	}
	return r
}

// keepTimer returns when ctx ends or the validator fails.
func (t *liveTurn) keepTimer(ctx context.Context, first time.Time) {
	v := t.v
	report := func(r liveRun) bool { return t.report(ctx, r) }
	if v.traits.Lifecycle != implementation.Daemon {
		onTimer(ctx, first, v.Refresh, func() bool { return report(t.run(ctx)) })
		return
	}
	if v.traits.Timer == implementation.Called {
		go onTimer(ctx, first, v.Refresh, func() bool {
			_, err := callWithin(ctx, 0, v, control.Refresh, control.Empty{})
			return err == nil // the look below reports a node that has gone
		})
	}
	onTimer(ctx, time.Now(), pollInterval, func() bool {
		look, err := callWithin(ctx, 0, v, control.Look, control.LookRequest{})
		if err == nil && !look.Exited {
			return true
		}
		ended := liveRun{err: err}
		if err == nil {
			ended.reply, ended.err = callWithin(ctx, 0, v, control.Suspend, control.SuspendRequest{ForGood: true})
		}
		return report(ended)
	})
}

// run makes one run of a validator that is not a daemon, and relays a file to its routers.
func (t *liveTurn) run(ctx context.Context) liveRun {
	v := t.v
	r := liveRun{start: time.Now()}
	t.latestStart.Store(new(r.start))
	r.reply, r.err = callWithin(ctx, v.TimeLimit, v, control.Run, control.Empty{})
	if v.probe != nil {
		v.probe.Hurry() // after a restart it has been turned away, and is backing off
	}
	for _, router := range v.routers {
		if r.ok() && router.record.StayRTR {
			_, r.err = control.Relay.Call(ctx, router.peer, r.reply.Output.VRPs)
		}
	}
	return r
}

// noteRun shows the judge what a run wrote, and adds up what it used.
func (t *liveTurn) noteRun(ctx context.Context, r liveRun) error {
	v := t.v
	if r.err != nil {
		failure, err := v.failedTurn(ctx, r.err)
		if err != nil {
			return err
		}
		r.reply = &failure.RunReply
	}
	if r.reply.Status == "" && !r.noOutput && v.traits.Lifecycle == implementation.OneShot {
		v.judge.ObserveFile(r.reply.Output, r.start.Add(r.reply.Elapsed))
	}
	t.last = control.RunReply{
		Status:  r.reply.Status,
		Failure: r.reply.Failure,
		Stderr:  r.reply.Stderr,
		Late:    r.reply.Late,
	}
	if r.start.After(t.latestNoted) {
		t.latestNoted = r.start
	}
	t.cpu += r.reply.CPU
	v.score.BatchedParts += r.reply.Batched
	t.longestRun = max(t.longestRun, r.reply.Elapsed)
	v.score.PeakRSS = max(v.score.PeakRSS, r.reply.PeakRSS)
	if len(r.reply.OffVolume) > len(v.remarks.offVolume) {
		v.remarks.offVolume = r.reply.OffVolume
	}
	return nil
}

// resumeDaemon lets a daemon go on from its cold load. One that the lab signals gets a run before the epoch.
func (t *liveTurn) resumeDaemon(ctx context.Context) error {
	v := t.v
	var r liveRun
	r.reply, r.err = callWithin(ctx, 0, v, control.Resume, control.Empty{})
	if r.ok() && v.traits.Timer == implementation.Called && t.plan.Live.CanExpire() {
		sleepUntil(ctx, time.Now().Add(wakeUp))
		_, r.err = callWithin(ctx, 0, v, control.Refresh, control.Empty{})
	}
	return t.noteRun(ctx, r)
}

// stopValidator ends all of its work, so that the next validator has the machine to itself.
func (t *liveTurn) stopValidator(ctx context.Context) error {
	v := t.v
	isDaemon := v.traits.Lifecycle == implementation.Daemon
	if v.gone || (isDaemon && t.failed()) {
		return nil
	}
	var r liveRun
	if isDaemon {
		r.reply, r.err = callWithin(ctx, 0, v, control.Suspend, control.SuspendRequest{ForGood: true})
	} else {
		_, r.err = callWithin(ctx, 0, v, control.Stop, control.Empty{})
	}
	if r.err == nil && !isDaemon {
		return nil
	}
	if r.err == nil {
		r.reply.Elapsed = 0 // that is no run's
	}
	return t.noteRun(ctx, r)
}
