package conductor

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/result"
	"github.com/rpkilab/rpkilab/internal/rtr"
	"github.com/rpkilab/rpkilab/rov"
)

// grace is how long past its time limit a node may take to say so, and how long
// the probe may take to get what the built-in validator has committed.
const grace = 2 * time.Minute

// stockRest is the least time between two turns of a stock validator. They date
// their caches in whole seconds, and FORT does not fetch again within one.
const stockRest = 2 * time.Second

// contestant is a validator with its judge and its score so far.
type contestant struct {
	plan.Validator
	peer      *control.Peer
	judge     *judge.Judge
	watch     []rov.Route
	routers   []*follower
	server    netip.AddrPort       // zero without RTR
	responses <-chan *rtr.Response // nil without RTR
	serial    *uint32              // of the last response
	settle    time.Duration        // how long a stock server may say nothing
	rested    time.Time            // when it may next run
	gone      bool                 // its node has ended
	started   time.Time            // its last turn

	score                      result.Validator
	latency, compute, blocking []time.Duration
}

func (c *conductor) newContestant(ctx context.Context, v plan.Validator, peer *control.Peer, p *control.PrepareReply) *contestant {
	n := &contestant{Validator: v, peer: peer, watch: c.plan.Watch, judge: judge.New(c.schedule.Truth, c.plan.Topology.Routes)}
	n.score = result.Validator{
		Kind: v.Kind, Version: p.Version, Command: p.Command, Status: result.OK, Differences: []result.Difference{}, Transients: []result.Transient{},
		Syncs: result.NoSyncs(),
	}
	if v.Adapter == nil {
		n.score.Mode = v.Mode.String()
	} else if v.Adapter.RTR != nil {
		n.settle = c.plan.LongestDelay() + time.Duration(v.Adapter.RTR.Settle)
	}
	if p.RTRPort != 0 {
		n.server = netip.AddrPortFrom(peer.Addr, p.RTRPort)
		n.responses = probe(ctx, n.server)
	}
	return n
}

// takeTurn starts the clock and the validator, and shows the judge all that
// comes of it. A validator that has failed is judged on what it last gave.
func (v *contestant) takeTurn(ctx context.Context, round *plan.Round) (*control.RunReply, error) {
	v.judge.Begin(round.Updates)
	if v.score.Failure != "" {
		return &control.RunReply{}, nil
	}
	if err := v.readyRouters(ctx); err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, v.TimeLimit+grace)
	defer cancel()
	start := time.Now()
	v.judge.Start(start)
	v.started = start
	reply, err := control.Run.Call(limited, v.peer, control.Empty{})
	switch {
	case err != nil:
	case v.Adapter == nil:
		err = v.awaitSerial(ctx, reply, start)
	case reply.Status != "":
	case v.Adapter.RTR != nil:
		reply.Elapsed, reply.Status, err = v.awaitQuiet(limited, start)
	default:
		v.judge.Observe(rtr.Response{Reset: true, Announced: reply.VRPs, At: start.Add(reply.Elapsed)})
	}
	if err == nil && reply.Status == "" {
		if err := v.followRouters(ctx, round.Number, reply.VRPs); err != nil {
			return nil, err
		}
	}
	if err == nil && v.Adapter != nil && v.Adapter.RTR != nil && reply.Status != result.Crashed {
		reply, err = v.rest(ctx, reply)
	}
	switch {
	case err == nil || ctx.Err() != nil:
		return reply, err
	case errors.Is(err, context.DeadlineExceeded):
		v.peer.Close()
		v.gone = true
		return &control.RunReply{Status: result.TimedOut, Failure: "its node stopped answering"}, nil
	case v.MayDie():
		v.gone = true
		return &control.RunReply{Status: result.Crashed, Failure: fmt.Sprintf("its node ended (%v)", errors.Unwrap(err))}, nil
	default:
		return nil, err
	}
}

func (v *contestant) observe(r *rtr.Response) {
	v.judge.Observe(*r)
	v.serial = new(r.Serial)
}

// awaitSerial waits until the probe has all that the built-in validator committed.
func (v *contestant) awaitSerial(ctx context.Context, reply *control.RunReply, start time.Time) error {
	if reply.Status != "" && v.serial == nil {
		return nil // it never had data to serve
	}
	for v.serial == nil || *v.serial != reply.Serial {
		select {
		case r := <-v.responses:
			v.observe(r)
			reply.Elapsed = max(reply.Elapsed, r.At.Sub(start))
		case <-time.After(grace):
			return &control.NodeError{Node: v.Node, Err: fmt.Errorf("the probe never got serial %d over RTR", reply.Serial)}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// awaitQuiet follows a stock server, which never says when its run is over,
// until it is right or has long said nothing.
func (v *contestant) awaitQuiet(ctx context.Context, start time.Time) (time.Duration, result.Status, error) {
	limit := time.After(v.TimeLimit)
	// With nothing to deliver, it gets the whole time to go wrong in.
	heard, timedOut := false, false
	for waiting := true; waiting && (!heard || !v.judge.Right()); {
		select {
		case r := <-v.responses:
			v.observe(r)
			heard = true
		case <-time.After(v.settle):
			waiting = false
		case <-limit:
			waiting, timedOut = false, !v.judge.Right()
		case <-ctx.Done():
			return 0, "", ctx.Err()
		}
	}
	if timedOut {
		return time.Since(start), result.TimedOut, nil
	}
	return time.Since(start), "", nil
}

// rest stops a stock server at the end of its turn, and adds what it used.
func (v *contestant) rest(ctx context.Context, turn *control.RunReply) (*control.RunReply, error) {
	ctx, cancel := context.WithTimeout(ctx, grace)
	defer cancel()
	reply, err := control.Rest.Call(ctx, v.peer, control.Empty{})
	if err != nil {
		return nil, err
	}
	if reply.Elapsed = turn.Elapsed; turn.Status == result.TimedOut && reply.Status == "" {
		reply.Status, reply.Failure = result.TimedOut, control.OverLimit(v.TimeLimit)
	}
	return reply, nil
}
