package pipeline

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/rov"
)

// deadlines is a run's locks in the order in which they fall due.
type deadlines struct {
	after   time.Duration // after is zero if locks have no deadline.
	pending []deadline
	timer   *time.Timer
}

type deadline struct {
	ca  *CA
	due time.Time
}

// watch starts the deadline of CAs that have just been locked. A CA that is new, or whose addresses
// have changed, has no deadline, because the last run says nothing about what it uses.
func (r *Run) watch(cas []*CA) {
	d := &r.deadlines
	if d.after == 0 || len(cas) == 0 {
		return
	}
	due := time.Now().Add(d.after)
	for _, ca := range cas {
		if ca.mayNarrow() {
			d.pending = append(d.pending, deadline{ca, due})
		}
	}
	if d.timer == nil {
		d.timer = time.AfterFunc(d.after, r.narrowOverdue)
	}
}

// mayNarrow reports whether the CA's VRPs tell what it uses of its present addresses.
func (c *CA) mayNarrow() bool { return c.seen && len(c.former) == 0 }

// narrowOverdue shrinks each overdue lock to the prefixes that its subtree used
// in the last run. Withdrawals can lie nowhere else, and most announcements
// replace or refine something there.
func (r *Run) narrowOverdue() {
	r.p.mu.Lock()
	defer r.p.mu.Unlock()
	if r.ended {
		return
	}
	d := &r.deadlines
	for ; len(d.pending) > 0 && !d.pending[0].due.After(time.Now()); d.pending = d.pending[1:] {
		if ca := d.pending[0].ca; ca.lock != nil && !ca.batched {
			var used []netip.Prefix
			ca.subtree(func(v rov.VRP) bool {
				used = append(used, v.Prefix)
				return true
			})
			ca.lock = r.graph.narrow(ca.lock, used)
		}
	}
	d.timer = nil
	if len(d.pending) > 0 {
		d.timer = time.AfterFunc(time.Until(d.pending[0].due), r.narrowOverdue)
	}
	r.commitFree()
}

// claims is the whole space of the CAs whose locks have narrowed. Such a CA may
// have taken over a VRP that another has dropped, so claims hold withdrawals back.
//
// A claim on particular addresses holds every withdrawal there. A claim on a
// whole address family, which each RIR has, says nothing about any one VRP. It
// holds only the withdrawals that come from a change of the hierarchy.
type claims struct {
	particular, wholeFamily bart.Table[int32]
	// restructured holds the prefixes of withdrawals that a change of the hierarchy caused.
	restructured bart.Lite
}

func isWholeFamily(p netip.Prefix) bool { return p.Bits() == 0 }

func (c *claims) tableFor(p netip.Prefix) *bart.Table[int32] {
	if isWholeFamily(p) {
		return &c.wholeFamily
	}
	return &c.particular
}

func (c *claims) add(p netip.Prefix) { countUp(c.tableFor(p), p) }

// release reports whether that was the last claim on the prefix.
func (c *claims) release(p netip.Prefix) bool { return countDown(c.tableFor(p), p) }

// hold reports whether a component must wait for a late CA.
func (c *claims) hold(group *component) bool {
	if c.wholeFamily.OverlapsPrefix(group.top) && c.restructured.OverlapsPrefix(group.top) {
		return true
	}
	return c.particular.OverlapsPrefix(group.top) && slices.ContainsFunc(group.updates, func(u stamped) bool {
		return u.Withdraw && c.particular.OverlapsPrefix(u.VRP.Prefix)
	})
}

// noteRestructured marks the withdrawals among some updates as coming from a change
// of the hierarchy.
func (r *Run) noteRestructured(updates []Update) {
	if r.deadlines.after == 0 {
		return
	}
	for _, u := range updates {
		if u.Withdraw {
			r.graph.claims.restructured.Insert(u.VRP.Prefix)
		}
	}
}

// mayHaveHandedOver reports whether the VRPs that a CA has just dropped are likely
// to be another's now. That is so if its addresses have changed, as in a transfer,
// or if it holds a whole family and issues nothing, as after an RIR's key rollover.
func (c *CA) mayHaveHandedOver(children []Child) bool {
	emptied := len(c.vrps) == 0 && len(children) == 0
	return len(c.former) > 0 || (emptied && slices.ContainsFunc(c.space, isWholeFamily))
}
