package pipeline

import (
	"net/netip"
	"time"

	"github.com/gaissmai/bart"
)

// graph is the predictive conflict graph (section 4.1). Its edges are never
// stored. Two prefixes overlap only if one covers the other, so a component of
// conflicting updates always has one top prefix that covers it all, and a lock
// touches the component exactly if it overlaps that prefix. Two prefix tries
// therefore answer every question.
type graph struct {
	locked     bart.Table[int32]      // locked counts the indexed locks on each prefix.
	components bart.Table[*component] // components is keyed by top prefix. No two overlap.
	// size counts updates in components, and prefixes that locks are charged for.
	size int

	// Most CAs share their parent's publication point and are resolved at once.
	// Their locks go into the trie only when a component depends on them.
	unindexed []*lock
	// unchecked holds the components that are new, or have lost a lock, since they were last checked.
	unchecked []*component

	// claims is what narrowed locks still hold against withdrawals.
	claims claims
	holds  holds
	began  time.Time // began is the beginning of the run.
}

// lock is the address space of an unresolved CA.
type lock struct {
	space []netip.Prefix
	// claimed is the whole space of a lock that has been narrowed.
	claimed           []netip.Prefix
	charge            int // charge is the lock's part of graph.size.
	indexed, released bool
}

// component is a set of updates that must be committed together.
type component struct {
	top     netip.Prefix
	updates []stamped // updates is nil once the component is taken, or merged into another.
	queued  bool      // queued says that it is in graph.unchecked.
}

func (g *graph) lock(l *lock) {
	l.charge = len(l.space)
	g.size += l.charge
	g.unindexed = append(g.unindexed, l)
}

// unlock does nothing to a lock that is not in the graph.
func (g *graph) unlock(l *lock) {
	for _, p := range l.claimed {
		if g.claims.release(p) {
			g.eachOverlapping(p, g.recheck)
		}
	}
	l.claimed = nil
	indexed := l.indexed
	g.size -= l.charge
	l.charge = 0
	l.indexed = false
	l.released = true
	if !indexed {
		return
	}
	for _, p := range l.space {
		if countDown(&g.locked, p) {
			g.eachOverlapping(p, g.recheck)
		}
	}
}

func countUp(counts *bart.Table[int32], p netip.Prefix) {
	counts.Modify(p, func(n int32, _ bool) (int32, bool) { return n + 1, false })
}

// countDown removes a prefix whose count reaches zero, and reports whether it did.
func countDown(counts *bart.Table[int32], p netip.Prefix) (last bool) {
	counts.Modify(p, func(n int32, _ bool) (int32, bool) {
		last = n == 1
		return n - 1, last
	})
	return last
}

func (g *graph) eachOverlapping(p netip.Prefix, visit func(*component)) {
	if c, ok := g.components.LookupPrefix(p); ok {
		visit(c)
		return
	}
	for _, c := range g.components.Subnets(p) {
		visit(c)
	}
}

// evict removes the components that overlap a space. It returns their updates, and a lock on both the
// space and the components that does not count towards size. It keeps the slice.
func (g *graph) evict(space []netip.Prefix) (*lock, []Update) {
	var updates []Update
	var found []*component
	for _, p := range space {
		found = found[:0]
		g.eachOverlapping(p, func(c *component) { found = append(found, c) })
		for _, c := range found {
			if c.top.Bits() < p.Bits() {
				space = append(space, c.top)
			}
			g.components.Delete(c.top)
			updates = appendUpdates(updates, c.updates)
			c.updates = nil
		}
	}
	l := &lock{space: space}
	g.size -= len(updates)
	g.unindexed = append(g.unindexed, l)
	return l, updates
}

// narrow replaces a lock by one on less space, and by claims on all that it had.
func (g *graph) narrow(l *lock, space []netip.Prefix) *lock {
	narrowed := &lock{space: space, claimed: l.space}
	for _, p := range narrowed.claimed {
		g.claims.add(p)
	}
	g.lock(narrowed)
	g.unlock(l)
	return narrowed
}

func (g *graph) index() {
	for _, l := range g.unindexed {
		l.indexed = !l.released
		if l.indexed {
			for _, p := range l.space {
				countUp(&g.locked, p)
			}
		}
	}
	g.unindexed = nil
}

// add puts an update into the component that covers it, or else starts one
// that swallows those that it covers.
func (g *graph) add(u stamped) {
	p := u.VRP.Prefix
	g.size++
	if c, ok := g.components.LookupPrefix(p); ok {
		c.updates = append(c.updates, u)
		return
	}
	merged := &component{top: p, updates: []stamped{u}}
	var covered []*component
	for _, c := range g.components.Subnets(p) {
		covered = append(covered, c)
	}
	for _, c := range covered {
		g.components.Delete(c.top)
		merged.updates = append(merged.updates, c.updates...)
		c.updates = nil
	}
	g.components.Insert(p, merged)
	g.recheck(merged)
}

func (g *graph) recheck(c *component) {
	if !c.queued {
		c.queued = true
		g.unchecked = append(g.unchecked, c)
	}
}

func (g *graph) mayHaveFree() bool { return len(g.unchecked) > 0 }

// takeFree removes the components that no lock or claim holds, and returns their updates. Those
// that must wait for a stale CA stay in the graph.
func (g *graph) takeFree() (free []Update) {
	// The list grows when the rest of a component that was cut is added again.
	for i := 0; i < len(g.unchecked); i++ {
		c := g.unchecked[i]
		c.queued = false
		if c.updates == nil || g.locked.OverlapsPrefix(c.top) {
			continue
		}
		g.index()
		if g.locked.OverlapsPrefix(c.top) || g.claims.hold(c) {
			continue
		}
		n := g.unheld(c)
		if n == 0 {
			continue
		}
		g.components.Delete(c.top)
		g.size -= len(c.updates)
		free = appendUpdates(free, c.updates[:n])
		for _, u := range c.updates[n:] {
			g.add(u)
		}
		c.updates = nil
	}
	g.unchecked = g.unchecked[:0]
	return free
}

func appendUpdates(to []Update, from []stamped) []Update {
	for _, u := range from {
		to = append(to, u.Update)
	}
	return to
}
