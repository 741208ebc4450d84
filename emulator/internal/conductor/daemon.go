package conductor

import (
	"context"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
)

const (
	// wakeUp is the time between resuming a daemon and signalling it, which is not
	// measured. FORT loses a signal that comes straight after SIGCONT.
	wakeUp = 500 * time.Millisecond
	// A daemon is looked at this often, and less so where many nodes serve points.
	lookInterval, lookIntervalPerServer = 50 * time.Millisecond, 2 * time.Millisecond
	// A daemon is computing while it uses this share of a core, or of its lower limit.
	computingShare = 0.2
)

// daemonTurn follows a stock validator that stays up through one turn.
type daemonTurn struct {
	*conductor
	v      *validatorUnderTest
	watch  runWatch
	lead   time.Duration // from resuming the daemon to the start of the clock
	sample usage.Sample  // the last that was seen
}

// runDaemon resumes a daemon, waits for the end of its run, and suspends it.
func (c *conductor) runDaemon(ctx context.Context, v *validatorUnderTest, round int) (*turn, error) {
	server := v.Adapter.RTR
	d := &daemonTurn{conductor: c, v: v, watch: runWatch{
		wantsSign: server.RunEnded != nil,
		idle:      time.Duration(server.Idle),
		settle:    c.longestDelay() + time.Duration(server.Settle),
		limit:     v.TimeLimit,
	}}
	if failure, err := d.start(ctx, round); failure != nil || err != nil {
		return failure, err
	}
	end, err := d.awaitEnd(ctx)
	if err == nil && end != exited && end != overLimit && len(v.routers) > 0 {
		if err = v.followRouters(ctx, round, nil); err == nil && end != neverPaused {
			end, err = d.awaitEnd(ctx) // its own timer may have started another run meanwhile
		}
	}
	if err != nil {
		return nil, err
	}
	if end != exited && end != overLimit {
		v.playDialogues(ctx, round)
	}
	reply, err := callWithin(ctx, 0, v, control.Suspend, control.SuspendRequest{ForGood: end == overLimit})
	if err != nil {
		return nil, err
	}
	d.readProbe()
	t := &turn{RunReply: *reply}
	t.Elapsed = d.watch.runTime()
	t.Samples = between(t.Samples, d.lead, d.lead+t.Elapsed)
	if d.watch.last.points.Again { // the further runs of its own timer are not this round's
		t.CPU = t.Samples[len(t.Samples)-1].CPU - t.Samples[0].CPU
	}
	switch {
	case t.Status != "":
	case end == overLimit:
		t.Status = result.TimedOut
		t.Failure = control.OverLimit(v.TimeLimit)
		t.Elapsed = v.TimeLimit
	case end == neverPaused:
		t.endedBy = result.Interrupted
	case d.watch.signed > 0:
		t.endedBy = result.Signed
	default:
		t.endedBy = result.Quiet
	}
	return t, nil
}

// start begins the run and the clock. It returns a turn if the daemon cannot be started.
func (d *daemonTurn) start(ctx context.Context, round int) (*turn, error) {
	v := d.v
	resumed := time.Now()
	v.startClock(resumed)
	reply, err := callWithin(ctx, 0, v, control.Resume, control.Empty{})
	switch {
	case err != nil:
		return nil, err
	case reply.Status != "":
		return &turn{RunReply: *reply}, nil
	case round == 0 || len(v.RestartsIn(round)) > 0 || v.Adapter.RTR.Refresh == "":
		return nil, nil
	}
	sleepUntil(ctx, resumed.Add(wakeUp))
	points, err := d.activity(ctx)
	if err != nil {
		return nil, err
	}
	if points.Requests > 0 { // a second run on top of that one would only be late
		v.remarks.unsignalled = append(v.remarks.unsignalled, round)
		return nil, nil
	}
	v.startClock(time.Now())
	d.lead = v.started.Sub(resumed)
	_, err = callWithin(ctx, 0, v, control.Refresh, control.Empty{})
	return nil, err
}

func (d *daemonTurn) awaitEnd(ctx context.Context) (runEnd, error) {
	interval := max(lookInterval, time.Duration(len(d.servers))*lookIntervalPerServer)
	for {
		sleepUntil(ctx, time.Now().Add(interval))
		g, err := d.look(ctx)
		if err != nil {
			return 0, err
		}
		if d.watch.note(g) {
			d.v.probe.Hurry()
		}
		if end := d.watch.end(d.v.judge.Right); end != notYet {
			return end, nil
		}
	}
}

func (d *daemonTurn) look(ctx context.Context) (glance, error) {
	v := d.v
	g := glance{at: time.Since(v.started)}
	var err error
	if g.points, err = d.activity(ctx); err != nil {
		return g, err
	}
	request := control.LookRequest{PointsIdle: g.points.Idle > 0 || g.points.Again}
	reply, err := callWithin(ctx, 0, v, control.Look, request)
	if err != nil {
		return g, err
	}
	g.exited = reply.Exited
	if reply.Signed > 0 {
		g.signed = max(1, reply.Signed-d.lead)
	}
	cpu := reply.CPU - d.sample.CPU
	elapsed := reply.At - d.sample.At
	g.computing = float64(cpu) > computingShare*v.share()*float64(elapsed)
	d.sample = reply.Sample
	g.receiving = v.probe.Receiving()
	d.readProbe()
	return g, nil
}

// readProbe shows the judge what has arrived.
func (d *daemonTurn) readProbe() {
	for len(d.v.events) > 0 {
		if e := <-d.v.events; d.v.observe(e) {
			d.watch.noteChange(e.At.Sub(d.v.started))
		}
	}
}

// share is the part of a core that the validator can use.
func (v *validatorUnderTest) share() float64 {
	if v.CPUs == 0 {
		return 1
	}
	return min(1, v.CPUs)
}

// activity sums up that of all the points.
func (c *conductor) activity(ctx context.Context) (pubpoint.Activity, error) {
	var mu sync.Mutex
	var all *pubpoint.Activity
	err := c.eachServer(ctx, func(ctx context.Context, _ int, server *control.Peer) error {
		a, err := control.Activity.Call(ctx, server, control.Empty{})
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if all != nil {
			a.Requests += all.Requests
			a.Idle = min(a.Idle, all.Idle)
			a.NothingNew = min(a.NothingNew, all.NothingNew)
			a.Again = a.Again || all.Again
		}
		all = a
		return nil
	})
	if err != nil {
		return pubpoint.Activity{}, err
	}
	return *all, nil
}
