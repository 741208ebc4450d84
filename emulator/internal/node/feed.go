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
	mu       sync.Mutex // held while announcing
	sessions []*bgp.Session
	routes   []rov.Route
}

// Peer opens a BGP session with a router. Every call must come before the first Announce.
func (n *Feed) Peer(r control.PeerRequest, _ *control.Empty) error {
	session, err := bgp.Dial(n.ctx, netip.AddrPortFrom(r.Router, bgp.Port), r.AS)
	if err != nil {
		return err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.sessions = append(n.sessions, session)
	go func() { log.Printf("%s: %v", r.Router, n.answerRefreshes(session)) }()
	return nil
}

// answerRefreshes announces an address family again at each ROUTE-REFRESH, until the session ends.
func (n *Feed) answerRefreshes(session *bgp.Session) error {
	for {
		news, err := session.Next()
		if err == nil && news.Refresh != 0 {
			n.mu.Lock()
			otherFamily := func(r rov.Route) bool { return r.Prefix.Addr().BitLen() != news.Refresh }
			err = session.Announce(slices.DeleteFunc(slices.Clone(n.routes), otherFamily))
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
	for _, session := range n.sessions {
		if err := session.Announce(routes); err != nil {
			return err
		}
	}
	return nil
}
