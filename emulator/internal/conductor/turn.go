package conductor

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// grace is how long past its time limit a node may take to say so, and how long
// the probe may take to get what the built-in validator has committed.
const grace = 2 * time.Minute

// probeBacklog is how many responses may wait for the judge before that would
// delay the probe. It is above the number of updates in a round.
const probeBacklog = 1 << 17

// validatorUnderTest is a validator with its judge and its score so far.
type validatorUnderTest struct {
	plan.Validator
	traits   implementation.Traits
	peer     *control.Peer
	judge    *judge.Judge
	watch    []rov.Route
	routers  []*follower
	nextTurn time.Time // the earliest that it may run again
	gone     bool      // its node has ended
	started  time.Time // its last turn

	// These are zero for a validator with no RTR server.
	server netip.AddrPort
	probe  *rtr.Probe
	events chan *rtr.Event
	serial *uint32 // of the last response
	// tester is also nil in a lab with no dialogues.
	tester *dialogue.Tester

	score                      result.Validator
	latency, compute, blocking []time.Duration
	remarks                    remarks
	// published is nil until the validator has been through a timeline, for its routers.
	published func(rov.Route) []judge.Change
}

// turn is what came of a validator's run.
type turn struct {
	control.RunReply
	endedBy result.Ending
}

func (c *conductor) newValidatorUnderTest(
	v plan.Validator,
	peer *control.Peer,
	p *control.PrepareReply,
) *validatorUnderTest {
	n := &validatorUnderTest{
		Validator: v,
		traits:    v.Traits(),
		peer:      peer,
		watch:     c.plan.Watch,
	}
	n.score = result.Validator{
		Kind:        v.Kind,
		Mode:        n.traits.Mode,
		Version:     p.Version,
		Command:     p.Command,
		Status:      result.OK,
		Differences: []result.Difference{},
		Transients:  []result.Transient{},
		Syncs:       result.NoSyncs(),
	}
	c.appointJudge(n)
	if p.RTRPort != 0 {
		n.server = netip.AddrPortFrom(peer.Addr, p.RTRPort)
	}
	return n
}

// appointJudge gives a validator a judge that has seen nothing, and has the present schedule's truth.
func (c *conductor) appointJudge(v *validatorUnderTest) {
	v.judge = judge.New(c.schedule.TruthOf(v.Name), c.plan.Topology.Routes, c.plan.Named...)
	v.judge.ASPAs.Given = v.traits.ASPAs
	v.judge.RouterKeys.Given = v.traits.RouterKeys
}

// startProbe follows the validator's server until ctx ends. The probe only notes
// the time: judging is left to whoever reads the events.
func (v *validatorUnderTest) startProbe(ctx context.Context) {
	v.probe = rtr.NewProbe(v.dial)
	v.events = make(chan *rtr.Event, probeBacklog)
	go v.probe.Follow(ctx, v.events)
}

// takeTurn starts the clock and the validator, and shows the judge all that
// comes of it. A validator that has failed is judged on what it last gave.
func (c *conductor) takeTurn(ctx context.Context, v *validatorUnderTest, round int) (*turn, error) {
	if v.score.Failure != "" {
		return &turn{}, nil
	}
	if err := v.readyRouters(ctx); err != nil {
		return nil, err
	}
	if v.server.IsValid() && v.probe == nil {
		v.startProbe(ctx)
	}
	for _, r := range v.RestartsIn(round) {
		if err := v.restart(ctx, r); err != nil {
			return v.failedTurn(ctx, err)
		}
	}
	var t *turn
	var err error
	switch v.traits.Lifecycle {
	case implementation.InProcess:
		t, err = v.runInProcess(ctx, round)
	case implementation.OneShot:
		t, err = v.runOneShot(ctx, round)
	case implementation.Daemon:
		t, err = c.runDaemon(ctx, v, round)
	}
	if err != nil {
		return v.failedTurn(ctx, err)
	}
	return t, nil
}

// restart has the validator's next run start afresh. The probe keeps what it has, as a router does.
func (v *validatorUnderTest) restart(ctx context.Context, r plan.Restart) error {
	_, err := callWithin(ctx, 0, v, control.Restart, r)
	return err
}

// failedTurn returns an error as a turn if it is the validator's failure, and not the lab's.
func (v *validatorUnderTest) failedTurn(ctx context.Context, err error) (*turn, error) {
	failed, ofNode := errors.AsType[*control.NodeError](err)
	switch {
	case ctx.Err() != nil:
		return nil, err
	case errors.Is(err, errSilentNode):
		v.peer.Close()
		v.gone = true
		return &turn{RunReply: control.RunReply{Status: result.TimedOut, Failure: err.Error()}}, nil
	case ofNode && failed.Node == v.Node && v.MayDie():
		v.gone = true
		return &turn{
			RunReply: control.RunReply{Status: result.Crashed, Failure: fmt.Sprintf("its node ended (%v)", failed.Err)},
		}, nil
	default:
		return nil, err
	}
}

var errSilentNode = errors.New("its node stopped answering")

// callWithin calls a validator's node, which has some time and the grace to answer.
func callWithin[Request, Reply any](
	ctx context.Context,
	limit time.Duration,
	v *validatorUnderTest,
	m control.Method[Request, Reply],
	r Request,
) (*Reply, error) {
	limited, cancel := context.WithTimeout(ctx, limit+grace)
	defer cancel()
	reply, err := m.Call(limited, v.peer, r)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil, errSilentNode
	}
	return reply, err
}

func (v *validatorUnderTest) startClock(at time.Time) {
	v.started = at
	v.judge.Start(at)
}

// run starts the clock, and waits for a node that knows when its validator's run is over.
func (v *validatorUnderTest) run(ctx context.Context) (*turn, error) {
	v.startClock(time.Now())
	reply, err := callWithin(ctx, v.TimeLimit, v, control.Run, control.Empty{})
	if err != nil {
		return nil, err
	}
	return &turn{RunReply: *reply}, nil
}

// runInProcess is the turn of the built-in validator.
func (v *validatorUnderTest) runInProcess(ctx context.Context, round int) (*turn, error) {
	t, err := v.run(ctx)
	if err != nil {
		return nil, err
	}
	if err := v.awaitSerial(ctx, t); err != nil || t.Status != "" {
		return t, err
	}
	t.endedBy = result.Returned
	v.playDialogues(ctx, round)
	return t, v.followRouters(ctx, round, nil)
}

// runOneShot is the turn of a program that writes a file and exits.
func (v *validatorUnderTest) runOneShot(ctx context.Context, round int) (*turn, error) {
	t, err := v.run(ctx)
	if err != nil {
		return nil, err
	}
	t.Samples = endAt(t.Samples, t.Elapsed)
	if t.Status != "" {
		return t, nil
	}
	t.endedBy = result.Returned
	v.judge.ObserveFile(t.Output, v.started.Add(t.Elapsed))
	return t, v.followRouters(ctx, round, t.Output.VRPs)
}

// observe shows the judge an event, and reports whether it changed what the probe holds.
func (v *validatorUnderTest) observe(e *rtr.Event) bool {
	if e.Err != nil {
		v.judge.ObserveBreach(e.Err)
		return false
	}
	first := v.serial == nil
	v.serial = new(e.Serial)
	return v.judge.Observe(e.Response) || first
}

// awaitSerial waits until the probe has all that the built-in validator committed.
func (v *validatorUnderTest) awaitSerial(ctx context.Context, t *turn) error {
	v.probe.Hurry() // after a restart it has been turned away, and is backing off
	if t.Status != "" && v.serial == nil {
		return nil // it never had data to serve
	}
	for v.serial == nil || *v.serial != t.Serial {
		select {
		case e := <-v.events:
			if v.observe(e) {
				t.Elapsed = max(t.Elapsed, e.At.Sub(v.started))
			}
		case <-time.After(grace):
			return &control.NodeError{Node: v.Node, Err: fmt.Errorf("the probe never got serial %d over RTR", t.Serial)}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
