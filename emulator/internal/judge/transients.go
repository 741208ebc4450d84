package judge

import (
	"net/netip"
	"slices"

	"github.com/gaissmai/bart"
	"go4.org/netipx"

	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// transients returns the routes that passed through a state that was neither
// their first nor their last.
//
// Each route of the table, each named one and each changed VRP's own counts by
// itself. The other routes that a changed VRP authorizes are too many for that,
// so one of them stands for all, unless a route that is already counted does.
// That misses no flap: a route that no changed VRP authorizes can flap only by
// losing or gaining all cover for a time, and then so does a changed VRP's own.
func (p *replay) transients() (list []result.Transient) {
	if len(p.commits) < 2 {
		return nil
	}
	routes := slices.Concat(p.touched(p.routes), p.touched(p.named), p.updated)
	for _, v := range p.sorted {
		routes = append(routes, routeOf(v))
	}
	slices.SortFunc(routes, rov.Route.Compare)
	var counted rov.Table // as VRPs, for the sake of the trie
	count := func(r rov.Route) bool {
		history := p.history(r)
		if !flaps(history) {
			return false
		}
		counted.Add(rov.VRP{Prefix: r.Prefix, MaxLength: uint8(r.Prefix.Bits()), ASN: r.Origin})
		list = append(list, p.transient(r, history))
		return true
	}
	for _, r := range slices.Compact(routes) {
		count(r)
	}
	for _, v := range slices.Backward(p.sorted) { // the narrowest first, whose routes also stand for wider ones
		if v.ASN == 0 || int(v.MaxLength) == v.Prefix.Bits() || authorizesAny(v, &counted) {
			continue
		}
		for _, r := range p.representatives(v) {
			if count(r) {
				break
			}
		}
	}
	slices.SortFunc(list, func(a, b result.Transient) int { return a.Route.Compare(b.Route) })
	return list
}

func flaps(history []step) bool {
	first := history[0].state
	last := history[len(history)-1].state
	return slices.ContainsFunc(history, func(s step) bool { return s.state != first && s.state != last })
}

func (p *replay) transient(r rov.Route, history []step) result.Transient {
	t := result.Transient{Round: p.round, Route: r, Steps: []result.Step{{State: history[0].state.String()}}}
	for _, s := range history[1:] {
		t.Steps = append(t.Steps, result.Step{At: result.SecondsOf(p.commits[s.commit]), State: s.state.String()})
	}
	return t
}

func authorizesAny(v rov.VRP, routes *rov.Table) bool {
	for r := range routes.Inside(v.Prefix) {
		if r.ASN == v.ASN && r.MaxLength <= v.MaxLength {
			return true
		}
	}
	return false
}

// representatives returns a route for each different history among those that a
// VRP authorizes. A history depends only on which VRPs cover the route, and on
// which maxLengths of its origin's VRPs its length passes.
func (p *replay) representatives(v rov.VRP) (routes []rov.Route) {
	// The longest of these prefixes that covers a route tells which VRPs do.
	var anchors bart.Lite
	for _, table := range []*rov.Table{&p.held, &p.changed} {
		for w := range table.Inside(v.Prefix) {
			if w.Prefix.Bits() <= int(v.MaxLength) {
				anchors.Insert(w.Prefix)
			}
		}
	}
	for anchor := range anchors.Subnets(v.Prefix) {
		for _, bits := range p.lengthsUnder(anchor, v) {
			if prefix, ok := directlyUnder(anchor, bits, &anchors); ok {
				routes = append(routes, rov.Route{Prefix: prefix, Origin: v.ASN})
			}
		}
	}
	return routes
}

// lengthsUnder returns the anchor's length, and each one up to v's maxLength
// that is just too long for another covering VRP of the same origin.
func (p *replay) lengthsUnder(anchor netip.Prefix, v rov.VRP) []int {
	lengths := []int{anchor.Bits()}
	for _, table := range []*rov.Table{&p.held, &p.changed} {
		for w := range table.Covering(anchor) {
			if w.ASN == v.ASN && int(w.MaxLength) >= anchor.Bits() && w.MaxLength < v.MaxLength {
				lengths = append(lengths, int(w.MaxLength)+1)
			}
		}
	}
	slices.Sort(lengths)
	return slices.Compact(lengths)
}

// directlyUnder finds a prefix of some length inside p that no anchor longer than p covers.
func directlyUnder(p netip.Prefix, bits int, anchors *bart.Lite) (netip.Prefix, bool) {
	if p.Bits() == bits {
		return p, true
	}
	for _, addr := range []netip.Addr{p.Addr(), netipx.PrefixLastIP(p)} {
		half := netip.PrefixFrom(addr, p.Bits()+1).Masked()
		if anchors.Get(half) {
			continue
		}
		if found, ok := directlyUnder(half, bits, anchors); ok {
			return found, true
		}
	}
	return netip.Prefix{}, false
}
