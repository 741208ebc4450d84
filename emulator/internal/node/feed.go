package node

import (
	"context"
	"log"
	"net/netip"
	"slices"
	"sync"

	"github.com/rpkilab/rpkilab/emulator/internal/bgp"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/rov"
)

// Feed is the routers' upstream neighbour.
type Feed struct {
	base
	mu     sync.Mutex // held while announcing
	peers  map[netip.Addr]*feedPeer
	routes []rov.Route // those that every router has
}

// feedPeer is a router, with the routes that it alone has.
type feedPeer struct {
	*bgp.Session
	hangUp  context.CancelFunc
	redials bool
	routes  []rov.Route
}

// Peer opens a BGP session with a router.
func (n *Feed) Peer(r control.PeerRequest, _ *control.Empty) error {
	peer, err := n.connect(r)
	if err != nil {
		return err
	}
	go func() {
		for {
			if err == nil {
				err = n.answerRefreshes(peer)
				peer.hangUp()
			}
			log.Printf("%s: %v", r.Router, err)
			if !r.Redial || n.ctx.Err() != nil {
				return
			}
			peer, err = n.connect(r)
		}
	}()
	return nil
}

// connect opens a session, and announces the routes that every router has.
func (n *Feed) connect(r control.PeerRequest) (*feedPeer, error) {
	ctx, hangUp := context.WithCancel(n.ctx)
	session, err := bgp.Dial(ctx, netip.AddrPortFrom(r.Router, bgp.Port), r.AS)
	n.mu.Lock()
	defer n.mu.Unlock()
	if err == nil {
		err = session.Announce(n.routes)
	}
	if err != nil {
		hangUp()
		return nil, err
	}
	if n.peers == nil {
		n.peers = map[netip.Addr]*feedPeer{}
	}
	n.peers[r.Router] = &feedPeer{Session: session, hangUp: hangUp, redials: r.Redial}
	return n.peers[r.Router], nil
}

// answerRefreshes announces an address family again at each ROUTE-REFRESH, until the session ends.
func (n *Feed) answerRefreshes(peer *feedPeer) error {
	for {
		news, err := peer.Next()
		if err == nil && news.Refresh != 0 {
			n.mu.Lock()
			otherFamily := func(r rov.Route) bool { return r.Prefix.Addr().BitLen() != news.Refresh }
			err = peer.Announce(slices.DeleteFunc(slices.Concat(n.routes, peer.routes), otherFamily))
			n.mu.Unlock()
		}
		if err != nil {
			return err
		}
	}
}

// Announce sends more routes to every router.
func (n *Feed) Announce(routes []rov.Route, _ *control.Empty) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.routes = append(n.routes, routes...)
	for _, peer := range n.peers {
		err := peer.Announce(routes)
		if err != nil && !peer.redials { // Otherwise the next session brings the routes.
			return err
		}
	}
	return nil
}

// AnnounceTo sends a route to some routers.
func (n *Feed) AnnounceTo(r control.AnnounceToRequest, _ *control.Empty) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, router := range r.Routers {
		peer := n.peers[router]
		peer.routes = append(peer.routes, r.Route)
		if err := peer.Announce([]rov.Route{r.Route}); err != nil {
			return err
		}
	}
	return nil
}
