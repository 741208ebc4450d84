package conductor

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/bgp"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// follower is a router behind a validator under test, with its score so far.
type follower struct {
	plan.Router
	observer
	peer   *control.Peer
	record *judge.RouterRecord
	// These are as the turn began.
	cost    *usage.Usage
	traffic rtr.Traffic
}

// blame names the router in an error that names no node.
func (r *follower) blame(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return err
	}
	return &control.NodeError{Node: r.Node, Err: err}
}

// startRouters gives each router its sessions. None has a route yet, or can reach its cache.
func (c *conductor) startRouters(ctx context.Context) error {
	if len(c.plan.Routers) == 0 {
		return nil
	}
	var group errgroup.Group
	ases := c.plan.SpareASes()
	for _, planned := range c.plan.Routers {
		isFollowed := func(v *validatorUnderTest) bool { return v.Name == planned.Validator }
		v := c.validatorsUnderTest[slices.IndexFunc(c.validatorsUnderTest, isFollowed)]
		r := &follower{Router: planned, peer: c.peers[planned.Node], record: judge.NewRouterRecord(c.plan.Hijacks)}
		r.announces = map[rov.Route]bool{}
		r.patience = c.patienceWithRouters()
		r.record.Kind = string(r.Kind)
		r.record.StayRTR = !v.server.IsValid()
		v.routers = append(v.routers, r)
		group.Go(func() error { return c.startRouter(ctx, r, v.server, ases) })
	}
	return group.Wait()
}

// patienceWithRouters returns how long a router may be wrong in silence.
func (c *conductor) patienceWithRouters() time.Duration {
	return routerPatience + time.Duration(c.plan.Size.Routes+c.plan.Size.VRPs)*patiencePerItem
}

// launchRouter starts a router's program, with a tap as its cache. Behind the tap is the validator's
// server or, if that is the zero value, StayRTR on the router's node.
func (c *conductor) launchRouter(
	ctx context.Context,
	r plan.Router,
	tap *rtr.Tap,
	server netip.AddrPort,
	ases [3]rov.ASN,
) (s router.Settings, version string, err error) {
	peer := c.peers[r.Node]
	if !server.IsValid() {
		server = netip.AddrPortFrom(peer.Addr, control.RTRPort)
	}
	tap.Cache = server.String()
	tap.ForceReset = r.ForceReset
	tap.Lag = r.Lag
	l, port, err := c.id.Listen(ctx, 0)
	if err != nil {
		return s, "", err
	}
	go tap.Serve(ctx, l)
	s = router.Settings{
		Self:         router.Speaker{Addr: peer.Addr, AS: ases[0]},
		Feed:         router.Speaker{Addr: c.peers[plan.Feed].Addr, AS: ases[1]},
		Observer:     router.Speaker{Addr: peer.Conductor, AS: ases[2]},
		Cache:        netip.AddrPortFrom(peer.Conductor, port),
		KeepRejected: r.KeepRejected,
	}
	reply, err := control.Route.Call(ctx, peer, control.RouteRequest{Kind: r.Kind, Settings: s})
	if err != nil {
		return s, "", err
	}
	return s, *reply, nil
}

func (c *conductor) startRouter(ctx context.Context, r *follower, server netip.AddrPort, ases [3]rov.ASN) error {
	s, version, err := c.launchRouter(ctx, r.Router, &r.tap, server, ases)
	if err != nil {
		return err
	}
	r.record.Version = version
	session, err := bgp.Dial(ctx, netip.AddrPortFrom(r.peer.Addr, bgp.Port), s.Observer.AS)
	if err != nil {
		return r.blame(ctx, err)
	}
	go r.listen(session)
	_, err = control.PeerWith.Call(ctx, c.peers[plan.Feed], control.PeerRequest{Router: r.peer.Addr, AS: s.Feed.AS})
	return err
}

// announce feeds a round's new routes, before any validator runs. So the table
// always arrives before the first VRP, and has to be revalidated.
func (c *conductor) announce(ctx context.Context, round int) error {
	if len(c.plan.Routers) == 0 {
		return nil
	}
	if round == 1 {
		sleepUntil(ctx, time.Now().Add(router.WarmUp))
	}
	routes := c.plan.Announced(round)
	if len(routes) == 0 {
		return nil
	}
	c.doing("round %d: announcing %d routes", round, len(routes))
	if _, err := control.Announce.Call(ctx, c.peers[plan.Feed], routes); err != nil {
		return err
	}
	sent := time.Now()
	for _, v := range c.validatorsUnderTest {
		for _, r := range v.routers {
			changes, refused, err := r.settle(ctx, sent, func() (n int) {
				for _, route := range routes {
					if !r.announces[route] && v.judge.State(route) != rov.Invalid {
						n++
					}
				}
				return n
			})
			if err != nil {
				return r.blame(ctx, err)
			} else if refused == len(routes) && round == 0 {
				return r.blame(ctx, fmt.Errorf("it passed on none of the %d routes", refused))
			}
			r.record.Fed(changes, refused)
			for _, route := range routes {
				if _, seen := r.announces[route]; !seen && v.judge.State(route) == rov.Invalid {
					r.announces[route] = false // it is to come out if that changes
				}
			}
		}
	}
	return nil
}

// readyRouters notes what each has used before a turn.
func (v *validatorUnderTest) readyRouters(ctx context.Context) (err error) {
	for _, r := range v.routers {
		if r.cost, err = control.Cost.Call(ctx, r.peer, control.Empty{}); err != nil {
			return err
		}
		r.traffic = r.tap.Traffic()
		r.tap.TakeFlow()
	}
	return nil
}

// followRouters ends a turn: it waits for the routers to act on what the validator gave.
func (v *validatorUnderTest) followRouters(ctx context.Context, round int, output []rov.VRP) error {
	var group errgroup.Group
	for _, r := range v.routers {
		group.Go(func() error {
			if r.record.StayRTR && v.published == nil { // on a timeline each run's output has been relayed
				if _, err := control.Relay.Call(ctx, r.peer, output); err != nil {
					return err
				}
			}
			r.tap.Open.Store(true)
			return v.follow(ctx, r, round)
		})
	}
	return group.Wait()
}

// follow holds a router to the VRPs that its validator gave, right or not. One that
// stays wrong is reloaded, to tell whether it merely does not revalidate by itself.
func (v *validatorUnderTest) follow(ctx context.Context, r *follower, round int) (err error) {
	countWrong := func() (n int) {
		for route, announced := range r.announces {
			if announced == (v.judge.State(route) == rov.Invalid) {
				n++
			}
		}
		return n
	}
	turn := judge.RouterTurn{Round: round, Start: v.started, Published: v.published}
	if turn.Changes, turn.Stale, err = r.settle(ctx, time.Now(), countWrong); err != nil {
		return r.blame(ctx, err)
	}
	cost, err := control.Cost.Call(ctx, r.peer, control.Empty{})
	if err != nil {
		return err
	}
	traffic := r.tap.Traffic()
	turn.CPU = cost.CPU - r.cost.CPU
	turn.PeakRSS = cost.PeakRSS
	turn.Flow = r.tap.TakeFlow()
	turn.Queries = result.Queries{
		Notifies:      traffic.Notifies - r.traffic.Notifies,
		SerialQueries: traffic.SerialQueries - r.traffic.SerialQueries,
		ResetQueries:  traffic.ResetQueries - r.traffic.ResetQueries,
	}
	if turn.Stale > 0 {
		if _, err := control.Reload.Call(ctx, r.peer, control.Empty{}); err != nil {
			return err
		}
		if turn.Reloaded, turn.Wrong, err = r.settle(ctx, time.Now(), countWrong); err != nil {
			return r.blame(ctx, err)
		}
	}
	r.record.Add(turn)
	return nil
}

// reportRouters emits the rows of the turn that has ended.
func (c *conductor) reportRouters(v *validatorUnderTest) {
	for _, r := range v.routers {
		for rows := range slices.Chunk(r.record.TakeRows(v.Name, r.Name), rowsPerEvent) {
			c.emit(control.Event{Routes: rows})
		}
	}
}
