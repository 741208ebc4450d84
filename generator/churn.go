package generator

import (
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/rov"
)

// Section 3.2 of the paper finds 68.6% of real updates free of conflict, and
// 98.4% of the rest in conflict only within their own CA.
const (
	// DefaultSameCA is the real share for [Churn].SameCA.
	DefaultSameCA = 0.309
	// DefaultCrossCA is the real share for [Churn].CrossCA.
	DefaultCrossCA = 0.005
)

// attemptsPerUpdate bounds the search in a hierarchy with too little room.
const attemptsPerUpdate = 50

// churner adds changes to a topology. Each random one is a VRP update that
// routers see, and overlaps no other of its round but its intended partner.
type churner struct {
	Churn
	topology *Topology
	cas      hierarchy
	counts   map[rov.VRP]int32
	routes   []heldRoute // those that have a CA
	// Routes with another CA that can speak for the same addresses, at the same
	// publication point and at another.
	overlaps [2][]overlap
	pairs    int // cross-CA pairs so far

	rng     *rand.Rand
	now     int
	touched *bart.Lite
}

type overlap struct {
	route int32
	cover int32 // the covering route, or -1 for the parent of the route's CA
}

func newChurner(t *Topology, h hierarchy, churn Churn, routes []heldRoute) *churner {
	c := &churner{Churn: churn, topology: t, cas: h, counts: map[rov.VRP]int32{}, touched: &bart.Lite{}}
	if churn.Updates == 0 || t.Rounds == 0 {
		return c
	}
	c.counts = t.countVRPs()
	c.routes = slices.DeleteFunc(routes, func(r heldRoute) bool { return r.ca == "" })
	var covers []int32 // the routes around the present one
	for i, r := range c.routes {
		for len(covers) > 0 && !c.routes[covers[len(covers)-1]].Prefix.Contains(r.Prefix.Addr()) {
			covers = covers[:len(covers)-1]
		}
		ca := h[r.ca]
		o := overlap{int32(i), -1}
		other := h[ca.Parent]
		if n := len(covers) - 1; n >= 0 && c.routes[covers[n]].ca != r.ca {
			o.cover = covers[n]
			other = h[c.routes[covers[n]].ca]
		}
		switch {
		case other == nil:
		case other.Pubpoint != ca.Pubpoint:
			c.overlaps[1] = append(c.overlaps[1], o)
		case o.cover >= 0 || len(c.overlaps[0]) == 0:
			c.overlaps[0] = append(c.overlaps[0], o)
		}
		covers = append(covers, int32(i))
	}
	return c
}

// make checks a change and adds it to the topology.
func (c *churner) make(change Change) *SettingError {
	if err := c.cas.check(change); err != nil {
		return err
	}
	c.commit(change)
	return nil
}

func (c *churner) commit(change Change) {
	c.cas.apply(change)
	c.topology.Changes = append(c.topology.Changes, change)
	if v := change.AddROA; v != nil {
		c.counts[*v]++
		c.touched.Insert(v.Prefix)
	}
	if v := change.RemoveROA; v != nil {
		c.counts[*v]--
		c.touched.Insert(v.Prefix)
	}
}

// round draws one round's updates: fewer than asked only if no more fit.
func (c *churner) round(rng *rand.Rand, round int) {
	c.rng = rng
	c.now = round
	left := c.Updates
	fill := func(n int, draw func() []Change) {
		for tries := n * attemptsPerUpdate; n > 0 && tries > 0 && len(c.routes) > 0; tries-- {
			if changes := draw(); c.fit(changes) {
				for _, change := range changes {
					c.commit(change)
				}
				n = n - 1
				left = left - len(changes)
			}
		}
	}
	pairs := func(share float64) int { return min(left/2, int(share*float64(c.Updates)/2+rng.Float64())) }
	fill(pairs(c.CrossCA), c.crossCAPair)
	fill(pairs(c.SameCA), c.sameCAPair)
	fill(left, c.single)
	c.touched = &bart.Lite{}
}

func (c *churner) fit(changes []Change) bool {
	var seen []rov.VRP
	for _, change := range changes {
		v := change.AddROA
		count := int32(0)
		if v == nil {
			v = change.RemoveROA
			count = 1
		}
		if c.counts[*v] != count || slices.Contains(seen, *v) || c.touched.OverlapsPrefix(v.Prefix) || c.cas.check(change) != nil {
			return false
		}
		seen = append(seen, *v)
	}
	return len(changes) > 0
}

func (c *churner) pick() heldRoute { return c.routes[c.rng.IntN(len(c.routes))] }

func (c *churner) announce(ca CAName, v rov.VRP) Change {
	return Change{Round: c.now, CA: ca, AddROA: &v}
}

// toggle withdraws a VRP for the route's prefix, or announces the route if its
// CA has none.
func (c *churner) toggle(r heldRoute) Change {
	for _, roa := range c.cas[r.ca].ROAs {
		for _, v := range roa {
			if v.Prefix == r.Prefix {
				return Change{Round: c.now, CA: r.ca, RemoveROA: &v}
			}
		}
	}
	return c.announce(r.ca, minimal(r.Prefix, r.Origin))
}

// variant is another VRP for a route's prefix: with a longer maxLength, or for
// another origin.
func (c *churner) variant(p netip.Prefix, origin rov.ASN) rov.VRP {
	v := minimal(p, origin)
	if longest := longestRouted(p); longest > v.MaxLength && c.rng.IntN(2) == 0 {
		v.MaxLength = longest
	} else if v.ASN = c.pick().Origin; v.ASN == origin {
		v.ASN++
	}
	return v
}

// single announces about as often as it withdraws, whatever the deployment.
func (c *churner) single() []Change {
	r := c.pick()
	change := c.toggle(r)
	if c.rng.IntN(2) == 0 {
		for try := 0; change.RemoveROA == nil && try < attemptsPerUpdate; try++ {
			change = c.toggle(c.pick())
		}
	} else if change.AddROA == nil {
		change = c.announce(r.ca, c.variant(r.Prefix, r.Origin))
	}
	return []Change{change}
}

// sameCAPair replaces a VRP, or announces a prefix in two ways.
func (c *churner) sameCAPair() []Change {
	r := c.pick()
	return []Change{c.toggle(r), c.announce(r.ca, c.variant(r.Prefix, r.Origin))}
}

// crossCAPair toggles a route while another CA toggles the covering route or
// announces the same prefix. Every other pair spans two publication points.
func (c *churner) crossCAPair() []Change {
	c.pairs++
	list := c.overlaps[c.pairs%2]
	if len(list) == 0 {
		list = c.overlaps[1-c.pairs%2]
	}
	if len(list) == 0 {
		return nil
	}
	o := list[c.rng.IntN(len(list))]
	r := c.routes[o.route]
	switch {
	case o.cover < 0:
		return []Change{c.toggle(r), c.announce(c.cas[r.ca].Parent, c.variant(r.Prefix, r.Origin))}
	case c.rng.IntN(2) == 0:
		return []Change{c.toggle(r), c.announce(c.routes[o.cover].ca, c.variant(r.Prefix, r.Origin))}
	default:
		return []Change{c.toggle(r), c.toggle(c.routes[o.cover])}
	}
}
