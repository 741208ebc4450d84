package generator

import (
	"maps"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/agenda"
	"github.com/rpkilab/rpkilab/rov"
)

// moving is what the truth needs in order to follow a clock.
type moving struct {
	begun     bool
	forgotten bool // the cache has been emptied since the last call
	now       time.Duration
	reach     map[PointName]Reach
	casAt     map[PointName][]*truthCA
	expiries  agenda.Agenda[*truthCA]
	// touched holds the CAs whose grants the present call has changed, in order.
	touched   []*truthCA
	isTouched map[*truthCA]bool
}

func (m *moving) watchExpiry(ca *truthCA) {
	if ca.accepted.Expires != 0 {
		m.expiries.Add(ca.accepted.Expires, ca)
	}
}

func (m *moving) touch(ca *truthCA) {
	if !m.isTouched[ca] {
		m.isTouched[ca] = true
		m.touched = append(m.touched, ca)
	}
}

// NextExpiry returns the time at which the next manifest in use goes stale, if any will.
func (t *Truth) NextExpiry() (at time.Duration, ok bool) {
	for expiries := &t.moving.expiries; expiries.Len() > 0; expiries.Pop() {
		if at, ca := expiries.Peek(); ca.accepted != nil && ca.accepted.Expires == at {
			return at, true
		}
	}
	return 0, false
}

// Advance moves the truth to a later time, at which some CAs publish and some
// points get another reach. It returns the updates, sorted by VRP, with those of
// all manifests that have gone stale since the last call.
//
// It must follow round 0, and its work grows with the changes alone. A point that
// is Behind serves nothing new. Rounds may go on between calls that only pass a time.
func (t *Truth) Advance(now time.Duration, published []*Publication, reach map[PointName]Reach) []Update {
	m := &t.moving
	if !m.begun {
		t.beginMoving()
	}
	m.now = now
	m.touched = nil
	m.isTouched = map[*truthCA]bool{}
	var changed []*truthCA
	for _, p := range published {
		ca := t.caOf(p.Place, p.Key)
		ca.history = append(ca.history[:min(1, len(ca.history))], p) // the first and the last are enough to name issuers
		changed = append(changed, ca)
	}
	for _, point := range slices.Sorted(maps.Keys(reach)) {
		m.reach[point] = reach[point]
		changed = append(changed, m.casAt[point]...)
	}
	if m.forgotten {
		changed = slices.Clone(t.order)
	}
	for _, ca := range changed {
		t.fetch(ca)
	}
	m.forgotten = false
	for at, ok := t.NextExpiry(); ok && at <= now; at, ok = t.NextExpiry() {
		changed = append(changed, m.expiries.Pop())
	}
	// A validator walks down, and so never accepts what a parent has just cut off.
	slices.SortStableFunc(changed, func(a, b *truthCA) int { return a.depth() - b.depth() })
	for _, ca := range changed {
		t.revisit(ca)
	}
	return t.countTouched()
}

// depth returns the length of the CA's longest chain, or zero if it has none.
func (ca *truthCA) depth() (longest int) {
	for _, g := range ca.certified {
		longest = max(longest, len(g.chain()))
	}
	return longest
}

func (t *Truth) beginMoving() {
	m := &t.moving
	m.begun = true
	m.reach = map[PointName]Reach{}
	m.casAt = map[PointName][]*truthCA{}
	for _, ca := range t.order {
		point := ca.place().Pubpoint
		m.casAt[point] = append(m.casAt[point], ca)
	}
}

// fetch takes what the CA's point now serves of it.
func (t *Truth) fetch(ca *truthCA) {
	if ca.history == nil {
		return
	}
	latest := ca.history[len(ca.history)-1]
	reach := t.moving.reach[ca.Pubpoint]
	if ca.atPoint == nil && ca.history[0].Round == 0 {
		ca.atPoint = ca.history[0]
		if !t.moving.forgotten {
			ca.served = ca.atPoint
		}
	}
	if reach.Behind == 0 {
		ca.atPoint = latest
	}
	if !reach.Unreachable {
		ca.served = ca.atPoint
	}
	if latest.Parent.CA == "" {
		t.fetchAnchor(ca, latest, reach)
	}
}

// revisit brings each of a CA's grants up to date.
func (t *Truth) revisit(ca *truthCA) {
	if len(ca.certified) > 0 && ca.certified[0].issuer == nil {
		if g := ca.certified[0]; ca.anchor == nil || !sameHoldings(g.resources, *ca.anchor) {
			t.detach(g)
		}
	}
	if ca.anchor != nil && len(ca.certified) == 0 {
		t.attach(&grant{ca: ca, resources: *ca.anchor})
	}
	for _, g := range slices.Clone(ca.certified) {
		if slices.Contains(ca.certified, g) {
			t.refresh(g)
		}
	}
}

func (t *Truth) attach(g *grant) {
	g.ca.certified = append(g.ca.certified, g)
	t.refresh(g)
}

// detach removes a grant and all below it.
func (t *Truth) detach(g *grant) {
	t.keepBefore(g.ca)
	g.ca.certified = slices.DeleteFunc(g.ca.certified, func(other *grant) bool { return other == g })
	for _, child := range g.children {
		t.detach(child)
	}
}

// keepBefore copies a CA's grants before they change, as recount compares the two.
func (t *Truth) keepBefore(ca *truthCA) {
	if t.moving.isTouched[ca] {
		return
	}
	t.moving.touch(ca)
	before := make([]*grant, len(ca.grants))
	for i, g := range ca.grants {
		before[i] = new(*g)
	}
	ca.grants = before
}

// refresh puts the CA's present publication under a grant. It descends only
// to the children whose certificates are new.
func (t *Truth) refresh(g *grant) {
	if g.ca.served != nil {
		t.accept(g.ca, g.ca.served)
	}
	p := t.lastGood(g.ca)
	if p == g.publication {
		return
	}
	t.keepBefore(g.ca)
	g.publication = p
	old := g.children
	g.children = nil
	kept := make(map[*truthCA]*grant, len(old))
	for _, child := range old {
		kept[child.ca] = child
	}
	var certificates []Certificate
	if p != nil {
		certificates = p.Children
	}
	var added []*grant
	for _, c := range certificates {
		ca := t.caOf(c.Place, c.Key)
		child := kept[ca]
		switch {
		case !g.certifies(ca, c):
			continue
		case child != nil && sameHoldings(child.resources, c.Resources):
			delete(kept, ca)
		default:
			child = &grant{ca: ca, resources: c.Resources, issuer: g}
			added = append(added, child)
		}
		g.children = append(g.children, child)
	}
	for _, child := range old {
		if kept[child.ca] == child {
			t.detach(child)
		}
	}
	for _, child := range added {
		t.attach(child)
	}
}

func (t *Truth) countTouched() []Update {
	for _, ca := range t.moving.touched {
		t.grants[ca] = slices.DeleteFunc(slices.Clone(ca.certified), func(g *grant) bool { return g.publication == nil })
	}
	updates := map[rov.VRP]*Update{}
	for _, ca := range t.moving.touched {
		t.recount(ca, t.grants, updates)
	}
	return t.confirm(updates)
}
