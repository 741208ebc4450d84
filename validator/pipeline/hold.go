package pipeline

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/rov"
)

// holds is the address space of a run's stale CAs. A hold lasts to the end of the run, and the next
// run makes its own.
type holds struct {
	limit time.Duration
	// all holds every update. The other two are the [claims] of holds that have narrowed.
	all, particular, wholeFamily holdTable
}

// holdTable maps a prefix to the time of the oldest data of a CA that holds it.
type holdTable struct{ bart.Table[time.Time] }

func (t *holdTable) add(p netip.Prefix, asOf time.Time) {
	t.Modify(p, func(old time.Time, found bool) (time.Time, bool) {
		if found {
			return earlier(old, asOf), false
		}
		return asOf, false
	})
}

// oldest returns the earliest of known and the times of the holds that overlap p.
func (t *holdTable) oldest(p netip.Prefix, known time.Time) time.Time {
	if !t.OverlapsPrefix(p) {
		return known
	}
	for _, asOf := range t.Supernets(p) {
		known = earlier(known, asOf)
	}
	for _, asOf := range t.Subnets(p) {
		known = earlier(known, asOf)
	}
	return known
}

// hold makes a stale CA hold its space. It is called before the CA's VRPs are replaced by vrps, and
// returns what [freshness].covered is for its children.
func (r *Run) hold(ca *CA, vrps []rov.VRP) (covered *time.Time) {
	h := &r.graph.holds
	if r.mode != Pipelined || h.limit < 0 || ca.staleSince.IsZero() {
		return ca.covered
	}
	if ca.covered != nil && !ca.covered.After(ca.asOf) && len(ca.former) == 0 {
		return ca.covered
	}
	if r.isOverdue(ca) {
		h.addNarrowed(ca, vrps)
		return ca.covered
	}
	for _, p := range slices.Concat(ca.space, ca.former) {
		h.all.add(p, ca.asOf)
	}
	return new(ca.asOf)
}

// isOverdue reports whether a CA has been stale for so long that its lock would have narrowed.
func (r *Run) isOverdue(ca *CA) bool {
	return r.deadlines.after > 0 && ca.mayNarrow() && time.Since(ca.staleSince) >= r.deadlines.after
}

// addNarrowed holds the prefixes that a CA's subtree used or now uses, and claims the rest of its space.
func (h *holds) addNarrowed(ca *CA, vrps []rov.VRP) {
	ca.subtree(func(v rov.VRP) bool {
		h.all.add(v.Prefix, ca.asOf)
		return true
	})
	for _, v := range vrps {
		h.all.add(v.Prefix, ca.asOf)
	}
	for _, p := range ca.space {
		if isWholeFamily(p) {
			h.wholeFamily.add(p, ca.asOf)
		} else {
			h.particular.add(p, ca.asOf)
		}
	}
}

// knownUntil returns the time up to which the changes of every CA that bears on a component are known.
func (g *graph) knownUntil(c *component) time.Time {
	h := &g.holds
	known := h.all.oldest(c.top, g.began)
	if g.claims.restructured.OverlapsPrefix(c.top) {
		known = h.wholeFamily.oldest(c.top, known)
	}
	if h.particular.OverlapsPrefix(c.top) {
		for _, u := range c.updates {
			if u.Withdraw {
				known = h.particular.oldest(u.VRP.Prefix, known)
			}
		}
	}
	return known
}

// unheld returns how many of a component's updates no hold keeps back, and moves them to its front.
//
// A component may be cut where all on one side was changed before all on the other. Without that, a CA
// that changes something in every run would stay ahead of a slow one, and nothing would be committed.
func (g *graph) unheld(c *component) int {
	known := g.knownUntil(c)
	isNewer := func(u stamped) bool { return u.asOf.After(known) }
	if !slices.ContainsFunc(c.updates, isNewer) {
		return len(c.updates)
	}
	limit := time.Now().Add(-g.holds.limit)
	if slices.ContainsFunc(c.updates, func(u stamped) bool { return !u.obtained.After(limit) }) {
		return len(c.updates)
	}
	slices.SortStableFunc(c.updates, func(a, b stamped) int { return a.after.Compare(b.after) })
	cut := 0
	var newest time.Time
	for i, u := range c.updates {
		if !u.after.Before(newest) {
			cut = i
		}
		if isNewer(u) {
			break
		}
		newest = later(newest, u.run)
	}
	return cut
}

// leftover is the updates that were still in the graph when a run ended.
type leftover struct {
	updates []stamped
	// restructured lists the prefixes of the withdrawals that a change of the hierarchy caused.
	restructured []netip.Prefix
}

// drain empties the graph, and returns every update whatever the locks and holds.
func (g *graph) drain() (left leftover) {
	for _, c := range g.components.All() {
		left.updates = append(left.updates, c.updates...)
	}
	for _, u := range left.updates {
		if u.Withdraw && g.claims.restructured.OverlapsPrefix(u.VRP.Prefix) {
			left.restructured = append(left.restructured, u.VRP.Prefix)
		}
	}
	*g = graph{}
	return left
}

// inherit takes over what was left by a run that started elapsed before this one.
func (g *graph) inherit(left leftover, elapsed time.Duration) {
	for _, u := range left.updates {
		u.Obtained -= elapsed
		g.add(u)
	}
	for _, p := range left.restructured {
		g.claims.restructured.Insert(p)
	}
}
