package conductor

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// stepsQueued is how many steps may wait for one node before the player waits too.
const stepsQueued = 1 << 12

// player publishes a timeline. It hands each step to the nodes ahead of its time, and
// moves the ground truth once the step is being served.
type player struct {
	*conductor
	timeline  *plan.Timeline
	epoch     time.Time
	lookAhead time.Duration

	nodes []chan *stagedStep
	errs  chan error
	queue []*stagedStep // in order, and not yet in the truth
}

// stagedStep is a step on its way to the nodes.
type stagedStep struct {
	*plan.Step
	shares  map[int]*control.StageRequest
	served  []time.Duration // by node
	pending atomic.Int32    // the nodes that have not answered
}

// truthChange is what one moment did to the ground truth.
type truthChange struct {
	at      time.Duration
	updates []generator.Update
	// served has the points that changed, with the time at which each really did. It is nil for an expiry.
	served map[generator.PointName]time.Duration
	// mayChangeASPAs is false for a moment that certainly leaves them as they were.
	mayChangeASPAs bool
}

// newPlayer must follow round 0. The player works until ctx ends.
func (c *conductor) newPlayer(ctx context.Context, lookAhead time.Duration) *player {
	p := &player{
		conductor: c,
		timeline:  c.schedule.Timeline(),
		lookAhead: lookAhead,
		errs:      make(chan error, len(c.servers)),
	}
	for i := range c.servers {
		p.nodes = append(p.nodes, make(chan *stagedStep, stepsQueued))
		go p.feed(ctx, i, p.nodes[i])
	}
	return p
}

// feed gives one node its steps in order, so that a slow node holds up no other.
func (p *player) feed(ctx context.Context, node int, steps <-chan *stagedStep) {
	for {
		select {
		case <-ctx.Done():
			return
		case s := <-steps:
			served, err := control.Stage.Call(ctx, p.servers[node], *s.shares[node])
			if err != nil {
				p.errs <- err
				return
			}
			s.served[node] = *served
			s.pending.Add(-1)
		}
	}
}

// start sets the epoch to the first whole second after a lead. With backdate set,
// every CA at once replaces its manifest by one with a real lifetime.
func (p *player) start(ctx context.Context, lead time.Duration, backdate bool) error {
	now := time.Now()
	p.epoch = now.Add(now.Add(lead).Truncate(time.Second).Add(time.Second).Sub(now)) // this keeps the monotonic clock
	var publications []*generator.Publication
	if backdate {
		publications = p.timeline.Backdate()
		p.schedule.Truth.Advance(0, publications, nil)
	}
	shares := p.share(&plan.Step{At: -time.Until(p.epoch), Publications: publications})
	return p.eachServer(ctx, func(ctx context.Context, i int, server *control.Peer) error {
		request := control.GoLiveRequest{Serving: p.plan.Serving(), Delays: p.plan.Delays, TimeScale: p.plan.TimeScale}
		if p.machines == nil {
			request.Epoch = p.epoch
		}
		request.EpochIn = time.Until(p.epoch)
		_, err := control.GoLive.Call(ctx, server, request)
		if err == nil && shares[i] != nil {
			_, err = control.Stage.Call(ctx, server, *shares[i])
		}
		return err
	})
}

// share splits a step by node.
func (p *player) share(step *plan.Step) map[int]*control.StageRequest {
	shares := map[int]*control.StageRequest{}
	of := func(point generator.PointName) *control.StageRequest {
		node := p.serverOf[point]
		if shares[node] == nil {
			shares[node] = &control.StageRequest{At: step.At}
			shares[node].Conditions = map[generator.PointName]pubpoint.Conditions{}
		}
		return shares[node]
	}
	for _, publication := range step.Publications {
		share := of(publication.Pubpoint)
		share.Publications = append(share.Publications, publication)
	}
	for point, conditions := range step.Conditions {
		of(point).Conditions[point] = conditions
	}
	return shares
}

func (p *player) now() time.Duration { return time.Since(p.epoch) }

// advance stages what is coming, and tells of what has happened. It returns the time
// before which the ground truth is complete.
func (p *player) advance(ctx context.Context, tell func(truthChange)) (reached time.Duration, err error) {
	now := p.now()
	if err := p.stage(ctx, now+p.lookAhead); err != nil {
		return 0, err
	}
	truth := p.schedule.Truth
	for {
		reached = now
		if len(p.queue) > 0 {
			reached = min(now, p.queue[0].At)
		}
		if at, ok := truth.NextExpiry(); ok && at <= reached {
			tell(truthChange{at: at, updates: truth.Advance(at, nil, nil), mayChangeASPAs: true})
			continue
		}
		if len(p.queue) == 0 || p.queue[0].At > now || p.queue[0].pending.Load() > 0 {
			return reached, nil
		}
		tell(p.apply(p.queue[0]))
		p.queue[0] = nil
		p.queue = p.queue[1:]
	}
}

func (p *player) stage(ctx context.Context, until time.Duration) error {
	select {
	case err := <-p.errs:
		return err
	default:
	}
	for step := p.timeline.Next(until); step != nil; step = p.timeline.Next(until) {
		s := &stagedStep{Step: step, shares: p.share(step), served: make([]time.Duration, len(p.servers))}
		s.pending.Store(int32(len(s.shares)))
		p.queue = append(p.queue, s)
		for node := range s.shares {
			select {
			case p.nodes[node] <- s:
			case err := <-p.errs:
				return err
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return nil
}

func (p *player) apply(s *stagedStep) truthChange {
	change := truthChange{at: s.At, served: map[generator.PointName]time.Duration{}}
	change.mayChangeASPAs = s.Changes
	if s.Wiped {
		p.schedule.Truth.Forget()
	}
	change.updates = p.schedule.Truth.Advance(s.At, s.Publications, s.Reach)
	for _, publication := range s.Publications {
		change.served[publication.Pubpoint] = s.served[p.serverOf[publication.Pubpoint]]
	}
	for point := range s.Conditions {
		change.served[point] = s.served[p.serverOf[point]]
	}
	return change
}

// finish waits for the nodes to answer, so that no step of this timeline can reach them later.
func (p *player) finish(ctx context.Context) error {
	for _, s := range p.queue {
		for s.pending.Load() > 0 {
			select {
			case err := <-p.errs:
				return err
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(time.Millisecond):
			}
		}
	}
	return nil
}

// takeSyncs asks every node for the syncs that are over, or with all set for all.
func (c *conductor) takeSyncs(ctx context.Context, all bool) ([]*control.TakeSyncsReply, error) {
	replies := make([]*control.TakeSyncsReply, len(c.servers))
	err := c.eachServer(ctx, func(ctx context.Context, i int, server *control.Peer) (err error) {
		replies[i], err = control.TakeSyncs.Call(ctx, server, all)
		return err
	})
	return replies, err
}

// onTimer calls run at a time and then each refresh, from the start of one call to the start
// of the next, as "serve" does. It returns when ctx ends or run reports a failure.
func onTimer(ctx context.Context, first time.Time, refresh time.Duration, run func() (ok bool)) {
	for next := first; ; {
		sleepUntil(ctx, next)
		if ctx.Err() != nil || !run() {
			return
		}
		// Counting from when it was due keeps the runs from drifting, and so the same for every validator.
		next = next.Add(refresh)
		if now := time.Now(); next.Before(now) {
			next = now
		}
	}
}
