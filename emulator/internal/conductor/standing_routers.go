package conductor

import (
	"context"
	"log"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/bgp"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/rov"
)

// standingRouter is a router that nothing measures. Its user may reset its sessions, so they are opened again.
type standingRouter struct {
	plan.Router
	peer *control.Peer
	tap  rtr.Tap
}

// startStandingRouters gives each router its sessions. None has a route yet.
func (c *conductor) startStandingRouters(ctx context.Context) error {
	s := c.standing
	s.hijacks = make(chan []rov.Route, len(c.plan.Hijacks))
	if len(c.plan.Routers) == 0 {
		return nil
	}
	var group errgroup.Group
	ases := c.plan.SpareASes()
	for _, v := range s.validators {
		for _, planned := range c.plan.Routers {
			if planned.Validator != v.Name {
				continue
			}
			r := &standingRouter{Router: planned, peer: c.peers[planned.Node]}
			v.routers = append(v.routers, r)
			s.status.Routers = append(s.status.Routers, control.RouterStatus{
				Node:      string(r.Node),
				Kind:      string(r.Kind),
				Validator: v.Name,
			})
			group.Go(func() error { return c.startStandingRouter(ctx, r, v.server, ases) })
		}
	}
	return group.Wait()
}

func (c *conductor) startStandingRouter(
	ctx context.Context,
	r *standingRouter,
	server netip.AddrPort,
	ases [3]rov.ASN,
) error {
	settings, _, err := c.launchRouter(ctx, r.Router, &r.tap, server, ases)
	if err != nil {
		return err
	}
	go takeRoutes(ctx, netip.AddrPortFrom(r.peer.Addr, bgp.Port), settings.Observer.AS)
	request := control.PeerRequest{Router: r.peer.Addr, AS: settings.Feed.AS, Redial: true}
	_, err = control.PeerWith.Call(ctx, c.peers[plan.Feed], request)
	return err
}

// takeRoutes is the observer of a standing lab. It ignores what it hears, and is there so that
// the router has a neighbour to pass routes on to.
func takeRoutes(ctx context.Context, router netip.AddrPort, as rov.ASN) {
	for ctx.Err() == nil {
		sessionCtx, hangUp := context.WithCancel(ctx)
		session, err := bgp.Dial(sessionCtx, router, as)
		for err == nil {
			_, err = session.Next()
		}
		hangUp()
		log.Printf("observing %s: %v", router.Addr(), err)
	}
}

// serve lets the router have what its validator gave in a run.
func (r *standingRouter) serve(ctx context.Context, v *standingValidator, output []rov.VRP) {
	if !v.server.IsValid() {
		if _, err := control.Relay.Call(ctx, r.peer, output); err != nil {
			log.Print(err)
		}
	}
	r.tap.Open.Store(true)
}

// feedRouters announces the table and reports the outcome. It then announces hijacks as they come, until ctx ends.
// The table follows the first VRPs, because FRR would keep an invalid route that came before them.
func (c *conductor) feedRouters(ctx context.Context, fed chan<- error) {
	if len(c.plan.Routers) == 0 {
		fed <- nil
		return
	}
	c.doing("waiting for the routers to have VRPs")
	var waiting sync.WaitGroup
	for _, v := range c.standing.validators {
		for _, r := range v.routers {
			waiting.Go(func() { c.awaitVRPs(ctx, v, r) })
		}
	}
	waiting.Wait()
	feed := c.peers[plan.Feed]
	_, err := control.Announce.Call(ctx, feed, c.plan.Announced(0))
	fed <- err
	for {
		select {
		case <-ctx.Done():
			return
		case routes := <-c.standing.hijacks:
			if _, err := control.Announce.Call(ctx, feed, routes); err != nil {
				log.Print(err)
			}
		}
	}
}

// awaitVRPs returns when a router uses its first VRPs, or with a warning when they are overdue.
func (c *conductor) awaitVRPs(ctx context.Context, v *standingValidator, r *standingRouter) {
	select {
	case <-v.hasRun:
	case <-ctx.Done():
	}
	patience := c.patienceWithRouters()
	if v.Traits().Lifecycle == implementation.Daemon { // It has only been started.
		patience += time.Duration(v.Adapter.RTR.Settle)
	}
	deadline := time.Now().Add(patience)
	for !r.tap.Traffic().Current && ctx.Err() == nil {
		if time.Now().After(deadline) {
			c.did("warning: %s has no VRPs from %s yet, and gets its routes without them", r.Node, v.Name)
			return
		}
		sleepUntil(ctx, time.Now().Add(observerPoll))
	}
	if r.Kind == router.FRR {
		sleepUntil(ctx, time.Now().Add(router.WarmUp))
	}
}

// hijack has routes announced after the table. It never waits, as the channel has room for all of the plan's.
func (s *standing) hijack(routes ...rov.Route) {
	if len(routes) > 0 {
		s.hijacks <- routes
	}
}
