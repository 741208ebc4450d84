package node

import (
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
	routes []rov.Route
}

// Peer opens a BGP session with a router. Every call must come before the first Announce.
func (n *Feed) Peer(r control.PeerRequest, _ *control.Empty) error {
	session, err := bgp.Dial(n.ctx, netip.AddrPortFrom(r.Router, bgp.Port), r.AS)
	if err != nil {
		return err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.peers == nil {
		n.peers = map[netip.Addr]*feedPeer{}
	}
	peer := &feedPeer{Session: session}
	n.peers[r.Router] = peer
	go func() { log.Printf("%s: %v", r.Router, n.answerRefreshes(peer)) }()
	return nil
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
		if err := peer.Announce(routes); err != nil {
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
