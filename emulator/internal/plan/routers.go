package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/rov"
)

// Feed is the name of the node that announces routes to the routers.
const Feed NodeName = "feed"

// Router is a node that routes, behind one validator.
type Router struct {
	Node                     NodeName
	Name, Validator          string
	Kind                     router.Kind
	Image                    router.Image
	KeepRejected, ForceReset bool
	Lag                      time.Duration // in real time
}

// Hijack is announced at the start of a round. In a live lab round 1 is the timeline, and At is the lab time in it.
type Hijack struct {
	Route rov.Route
	Round int
	At    time.Duration
}

func (p *Plan) addRouters(s *scenario.Scenario) error {
	for _, v := range p.Validators {
		for _, r := range s.Routers {
			if r.Follows(v.Name) {
				p.addRouter(r, v.Name)
			}
		}
	}
	if len(p.Routers) == 0 {
		return nil
	}
	for i, h := range s.Hijacks {
		if _, found := slices.BinarySearchFunc(p.Topology.Routes, h.Route(), rov.Route.Compare); found {
			return s.Errorf(fmt.Sprintf("hijacks.%d", i), "%s is a route of the table, and so no hijack", h.Route())
		}
		hijack := Hijack{Route: h.Route(), Round: h.Round}
		if h.At != nil {
			hijack.Round = 1
			hijack.At = time.Duration(*h.At)
		}
		p.Hijacks = append(p.Hijacks, hijack)
	}
	return nil
}

func (p *Plan) addRouter(r scenario.Router, validator string) {
	lag := time.Duration(r.Lag)
	if p.Live != nil { // With rounds it is real time, like the aggregation interval that it is set against.
		lag = p.Real(lag)
	}
	p.Routers = append(p.Routers, Router{
		Node:         NodeName(fmt.Sprintf("router-%d-%s", 1+len(p.Routers), r.Name)),
		Name:         r.Name,
		Validator:    validator,
		Kind:         r.Kind,
		Image:        r.Image,
		KeepRejected: *r.KeepRejected,
		ForceReset:   r.ForceReset,
		Lag:          lag,
	})
}

// longestLag returns how long a validator's turn can wait for its routers to ask.
func (p *Plan) longestLag(validator string) (longest time.Duration) {
	for _, r := range p.Routers {
		if r.Validator == validator {
			longest = max(longest, r.Lag)
		}
	}
	return longest
}

// Announced returns the routes that are first announced in a round. AS0 can
// originate none (RFC 7607).
func (p *Plan) Announced(round int) (routes []rov.Route) {
	if round == 0 {
		routes = slices.DeleteFunc(slices.Clone(p.Topology.Routes), func(r rov.Route) bool { return r.Origin == 0 })
	}
	for _, h := range p.Hijacks {
		if h.Round == round {
			routes = append(routes, h.Route)
		}
	}
	return routes
}

// SpareASes returns private AS numbers that originate nothing, as a router drops
// a path that has its own.
func (p *Plan) SpareASes() (spare [3]rov.ASN) {
	const first = 4_290_000_000
	taken := map[rov.ASN]bool{}
	for round := range max(1, p.Topology.Rounds) + 1 {
		for _, r := range p.Announced(round) {
			if r.Origin >= first {
				taken[r.Origin] = true
			}
		}
	}
	i := 0
	for next := rov.ASN(first); i < len(spare); next++ {
		if !taken[next] {
			spare[i] = next
			i++
		}
	}
	return spare
}
