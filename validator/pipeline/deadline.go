package pipeline

import (
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// deadlines is a run's locks in the order in which they fall due.
type deadlines struct {
	after   time.Duration // zero for never
	pending []deadline
	timer   *time.Timer
}

type deadline struct {
	ca  *CA
	due time.Time
}

// watch starts the time of CAs that have just been locked.
func (r *Run) watch(cas []*CA) {
	d := &r.deadlines
	if d.after == 0 || len(cas) == 0 {
		return
	}
	due := time.Now().Add(d.after)
	for _, ca := range cas {
		d.pending = append(d.pending, deadline{ca, due})
	}
	if d.timer == nil {
		d.timer = time.AfterFunc(d.after, r.narrowOverdue)
	}
}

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
	if d.timer = nil; len(d.pending) > 0 {
		d.timer = time.AfterFunc(time.Until(d.pending[0].due), r.narrowOverdue)
	}
	r.commitFree()
}
