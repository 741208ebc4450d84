package generator

import (
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/rov"
)

// Section 3.2 of the paper finds that 68.6% of real updates are free of conflict, and that 98.4% of
// the others conflict only within their own CA.
const (
	// DefaultSameCA is the real share for [Churn].SameCA.
	DefaultSameCA = 0.309
	// DefaultCrossCA is the real share for [Churn].CrossCA.
	DefaultCrossCA = 0.005
)

// attemptsPerUpdate bounds the search in a hierarchy with too little room.
const attemptsPerUpdate = 50

// churner adds changes to a topology. Each random change is a VRP update that routers see. It overlaps
// no other change of its round, except the one that it is meant to conflict with.
type churner struct {
	Churn
	topology *Topology
	cas      hierarchy
	counts   map[rov.VRP]int32
	routes   []heldRoute // routes holds only the routes that have a CA.
	thinned  *thinned    // thinned is nil if all routes are picked alike.
	// overlaps lists the routes whose addresses a second CA can also authorize. That CA is at the same
	// publication point in overlaps[0], and at another in overlaps[1].
	overlaps [2][]overlap
	// points and names hold the topology's points, and all CA names in lower case, once a change has needed them.
	points map[PointName]bool
	names  map[string]bool
	pairs  int // pairs counts the cross-CA pairs drawn so far.

	rng     *rand.Rand
	round   int
	touched *bart.Lite // touched holds the prefixes that this round has changed.
}

// overlap is a route that two CAs can authorize. Its fields are indexes into churner.routes.
type overlap struct {
	route int32
	// cover is the covering route, or -1 if the second CA is the parent of the route's CA.
	cover int32
}

// newChurner indexes the routes only if random changes are to be drawn.
func newChurner(t *Topology, h hierarchy, churn Churn, routes []heldRoute, draws bool) *churner {
	c := &churner{Churn: churn, topology: t, cas: h, counts: map[rov.VRP]int32{}, touched: &bart.Lite{}}
	if !draws {
		return c
	}
	c.counts = t.countVRPs()
	tableSize := len(routes)
	c.routes = slices.DeleteFunc(routes, func(r heldRoute) bool { return r.ca == "" })
	if tableSize < c.ScaledFrom {
		c.thinned = c.thinDelegated(float64(tableSize) / float64(c.ScaledFrom))
	}
	var covers []int32 // covers is the stack of routes that cover the current one.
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

// add checks a change and adds it to the topology.
func (c *churner) add(change Change) *SettingError {
	change, err := c.resolve(change)
	if err != nil {
		return err
	}
	if err := c.cas.check(change); err != nil {
		return err
	}
	c.commit(change)
	return nil
}

func (c *churner) commit(change Change) {
	c.cas.apply(change)
	if change.At != nil {
		c.topology.Timed = append(c.topology.Timed, change)
	} else {
		c.topology.Changes = append(c.topology.Changes, change)
	}
	c.noteNewcomers(change)
	if v := change.AddROA; v != nil {
		c.counts[*v]++
		c.touched.Insert(v.Prefix)
	}
	if v := change.RemoveROA; v != nil {
		c.counts[*v]--
		c.touched.Insert(v.Prefix)
	}
}

// drawRound draws one round's updates. It draws fewer than asked only if no more fit.
func (c *churner) drawRound(rng *rand.Rand, round int) {
	c.rng = rng
	c.round = round
	left := c.Updates
	fill := func(n int, draw func() []Change) {
		for tries := n * attemptsPerUpdate; n > 0 && tries > 0 && len(c.routes) > 0; tries-- {
			if changes := draw(); c.fit(changes) {
				for _, change := range changes {
					c.commit(change)
				}
				n--
				left -= len(changes)
			}
		}
	}
	pairs := func(share float64) int { return min(left/2, int(share*float64(c.Updates)/2+rng.Float64())) }
	fill(pairs(c.CrossCA), c.crossCAPair)
	fill(pairs(c.SameCA), c.sameCAPair)
	fill(left, c.single)
	c.touched = &bart.Lite{}
}

// fit reports whether routers would see each of the changes, and none overlaps an earlier change of
// the round.
func (c *churner) fit(changes []Change) bool {
	var seen []rov.VRP
	for _, change := range changes {
		v := change.AddROA
		count := int32(0)
		if v == nil {
			v = change.RemoveROA
			count = 1
		}
		if c.counts[*v] != count || slices.Contains(seen, *v) {
			return false
		}
		if c.touched.OverlapsPrefix(v.Prefix) || c.cas.check(change) != nil {
			return false
		}
		seen = append(seen, *v)
	}
	return len(changes) > 0
}

// thinned divides the routes by where they are published, so that those at delegated points are picked less often.
type thinned struct {
	delegated, others []heldRoute
	share             float64 // share is that of the picks which go to delegated points.
}

// thinDelegated multiplies the share of the delegated points by a factor. A larger table has more CAs, but as many
// at each of those points. The result is nil if there is no other kind of point to pick, or none of that kind.
func (c *churner) thinDelegated(factor float64) *thinned {
	isDelegated := map[PointName]bool{}
	for _, p := range c.topology.Pubpoints {
		isDelegated[p.Name] = p.Tier == Delegated
	}
	t := &thinned{}
	for _, r := range c.routes {
		if isDelegated[c.cas[r.ca].Pubpoint] {
			t.delegated = append(t.delegated, r)
		} else {
			t.others = append(t.others, r)
		}
	}
	if len(t.delegated) == 0 || len(t.others) == 0 {
		return nil
	}
	t.share = factor * float64(len(t.delegated)) / float64(len(c.routes))
	return t
}

func (c *churner) pick() heldRoute {
	routes := c.routes
	if t := c.thinned; t != nil {
		routes = t.others
		if c.rng.Float64() < t.share {
			routes = t.delegated
		}
	}
	return routes[c.rng.IntN(len(routes))]
}

func (c *churner) announce(ca CAName, v rov.VRP) Change {
	return Change{Round: c.round, CA: ca, AddROA: &v}
}

// toggle withdraws a VRP for the route's prefix, or announces the route if its
// CA has none.
func (c *churner) toggle(r heldRoute) Change {
	for _, roa := range c.cas[r.ca].ROAs {
		for _, v := range roa {
			if v.Prefix == r.Prefix {
				return Change{Round: c.round, CA: r.ca, RemoveROA: &v}
			}
		}
	}
	return c.announce(r.ca, minimalVRP(r.Prefix, r.Origin))
}

// variant returns another VRP for a route's prefix, with a longer maxLength or another origin.
func (c *churner) variant(p netip.Prefix, origin rov.ASN) rov.VRP {
	v := minimalVRP(p, origin)
	if longest := longestRouted(p); longest > v.MaxLength && c.rng.IntN(2) == 0 {
		v.MaxLength = longest
		return v
	}
	v.ASN = c.pick().Origin
	if v.ASN == origin {
		v.ASN++
	}
	return v
}

// single draws an update that conflicts with no other. It announces about as often as it withdraws,
// whatever the deployment.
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
