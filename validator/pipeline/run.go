package pipeline

import (
	"net/netip"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

var everything = []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")}

// Run is one validation run. It is safe for concurrent use.
type Run struct {
	p     *Pipeline
	mode  Mode
	start time.Time // start is what Update.Obtained counts from.
	began time.Time

	unresolved int
	batch      []Update // batch holds updates that are neither committed nor in the graph.
	stamp      stamp    // stamp dates the updates of the CA that is being resolved.
	graph      graph
	held       int
	batches    batches
	deadlines  deadlines
	attested   attested
	nextCommit time.Time   // nextCommit is the end of the aggregation interval.
	saved      int         // saved counts the intervals that had no commit, and have not been made up for.
	timer      *time.Timer // timer is set while a commit waits for nextCommit.
	ended      bool
}

// Begin starts a run and returns a CA for each trust anchor, in order. Each locks
// all address space (section 4.1.3). Routers get no data before a run has
// ended, so to them the first run is one commit in every mode.
func (p *Pipeline) Begin(anchors ...string) (*Run, []*CA) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	p.began = later(now, p.began.Add(time.Nanosecond))
	r := &Run{p: p, mode: p.options.Mode, start: now, began: p.began, batch: p.carried, nextCommit: now}
	if p.resume {
		r.start = p.carriedFrom
	}
	r.graph.began = r.began
	r.graph.holds.limit = p.options.HoldLimit
	r.graph.inherit(p.leftover, r.start.Sub(p.carriedFrom))
	p.carried = nil
	p.leftover = leftover{}
	p.carriedFrom = r.start
	if _, ok := p.cache.Serial(); !ok {
		r.mode = Naive // Updates go straight into the counter, which nobody sees yet.
	}
	// An abandoned run's withdrawals have no known cause, so a run that takes them over gets no deadlines.
	if r.mode == Pipelined && !p.resume {
		r.deadlines.after = p.options.LockDeadline
	}
	p.resume = false
	r.date(&p.root, Staleness{AsOf: r.began})
	if len(r.batch) > 0 {
		r.stamp.after = time.Time{} // The age of carried updates is not known.
	}
	children := make([]Child, len(anchors))
	for i, id := range anchors {
		children[i] = Child{id, everything}
	}
	p.root.batched = false
	r.replaceChildren(&p.root, children, 0)
	r.limitGraph(&p.root)
	r.advance()
	return r, p.root.children
}

// Resolve supplies all that ca itself issues: its VRPs, and its children, which
// it returns in order for the caller to resolve in turn. A CA that could not be
// validated is resolved with nothing. Children of the last run that are not
// among these lose their whole subtrees.
//
// The pipeline keeps vrps, and has no work to do if it gets the same sorted
// slice again. The caller must change neither it nor the result.
func (r *Run) Resolve(ca *CA, vrps []rov.VRP, children []Child) []*CA {
	return r.resolve(ca, vrps, children, Staleness{AsOf: r.began})
}

func (r *Run) resolve(ca *CA, vrps []rov.VRP, children []Child, s Staleness) []*CA {
	r.p.mu.Lock()
	defer r.p.mu.Unlock()
	if r.ended || ca.lock == nil {
		panic("pipeline: a CA must be resolved once, during the run that gave it")
	}
	now := time.Since(r.start)
	r.date(ca, s)
	covered := r.hold(ca, vrps)
	r.replaceVRPs(ca, vrps, now)
	if ca.mayHaveHandedOver(children) {
		r.noteRestructured(r.batch)
	}
	r.replaceChildren(ca, children, now)
	for _, child := range ca.children {
		child.covered = covered
	}
	r.graph.unlock(ca.lock)
	ca.lock = nil
	r.unresolved--
	r.limitGraph(ca)
	r.advance()
	return ca.children
}

// End finishes the run and commits what is left, except for updates that are held
// for stale CAs. If some CA is unresolved the run is abandoned. Either way,
// updates not yet committed wait for the next run.
//
// The result is always false: nothing calls for a run sooner than usual.
func (r *Run) End() (followUp bool) {
	p := r.p
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.ended {
		return false
	}
	r.ended = true
	for _, timer := range []*time.Timer{r.timer, r.deadlines.timer} {
		if timer != nil {
			timer.Stop()
		}
	}
	r.endBatches()
	if r.unresolved > 0 {
		p.carried = r.batch
		p.leftover = r.graph.drain()
		p.resume = len(p.carried)+len(p.leftover.updates) > 0
		return false
	}
	for _, c := range r.graph.components.All() {
		r.graph.recheck(c) // It may have reached the hold limit.
	}
	r.report(p.cache.endRun(append(r.batch, r.graph.takeFree()...), r.attested))
	r.batch = nil
	p.leftover = r.graph.drain()
	r.held = len(p.leftover.updates)
	for _, ca := range p.reshaped {
		ca.former = nil
	}
	p.reshaped = nil
	return false
}

// replaceVRPs adds the difference between a CA's old and new VRPs to the batch.
func (r *Run) replaceVRPs(ca *CA, vrps []rov.VRP, now time.Duration) {
	if same(ca.vrps, vrps) {
		ca.vrps = vrps
		return
	}
	for i := 1; i < len(vrps); i++ {
		if vrps[i-1].Compare(vrps[i]) >= 0 {
			vrps = slices.Compact(slices.SortedFunc(slices.Values(vrps), rov.VRP.Compare))
			break
		}
	}
	old := ca.vrps
	ca.vrps = vrps
	for len(old) > 0 || len(vrps) > 0 {
		switch {
		case len(old) > 0 && len(vrps) > 0 && old[0] == vrps[0]:
			old = old[1:]
			vrps = vrps[1:]
		case len(vrps) == 0 || (len(old) > 0 && old[0].Compare(vrps[0]) < 0):
			r.batch = append(r.batch, Update{old[0], true, now})
			old = old[1:]
		default:
			r.batch = append(r.batch, Update{vrps[0], false, now})
			vrps = vrps[1:]
		}
	}
}

// replaceChildren locks each child's present and former space (section 4.1.2),
// and withdraws the subtrees of those that are gone.
func (r *Run) replaceChildren(ca *CA, children []Child, now time.Duration) {
	if !slices.EqualFunc(ca.children, children, func(a *CA, b Child) bool { return a.id == b.ID }) {
		known := make(map[string][]*CA, len(ca.children))
		for _, c := range ca.children {
			known[c.id] = append(known[c.id], c)
		}
		ca.children = make([]*CA, len(children))
		for i, c := range children {
			if match := known[c.ID]; len(match) > 0 {
				ca.children[i] = match[0]
				known[c.ID] = match[1:]
			} else {
				ca.children[i] = &CA{id: c.ID}
			}
		}
		first := len(r.batch)
		for _, gone := range known {
			for _, c := range gone {
				r.stamp.after = c.oldestData(r.stamp.after)
			}
			(&CA{children: gone}).subtree(func(v rov.VRP) bool {
				r.batch = append(r.batch, Update{v, true, now})
				return true
			})
		}
		r.noteRestructured(r.batch[first:])
	}
	for i, c := range ca.children {
		changed := !same(c.space, children[i].Space)
		if changed || c.certified.IsZero() {
			r.recertify(c)
		}
		if changed && len(c.space) > 0 {
			c.former = append(c.former, c.space...)
			r.p.reshaped = append(r.p.reshaped, c)
		}
		c.space = children[i].Space
		c.lock = &lock{space: c.space}
		if len(c.former) > 0 {
			c.lock.space = slices.Concat(c.space, c.former)
		}
		c.updates = 0
		c.batched = ca.batched
		if r.mode == Pipelined && !c.batched {
			r.graph.lock(c.lock)
		}
	}
	r.unresolved += len(children)
	r.watch(ca.children)
}

// advance commits what the mode allows now. The modes differ only here.
func (r *Run) advance() {
	switch r.mode {
	case Monolithic:
	case Naive:
		r.commit(r.batch)
		r.batch = r.batch[:0]
	case Pipelined:
		if len(r.batch) > 0 {
			shared := new(r.stamp)
			for _, u := range r.batch {
				r.graph.add(stamped{u, shared})
			}
		}
		r.batch = r.batch[:0]
		r.commitFree()
	}
}

// maxSaved is how many aggregation intervals with no commit a run can make up for.
const maxSaved = 4

// commitFree commits the components that no lock holds. It waits for the end of the aggregation interval only
// if the run has had a commit for each interval so far. Otherwise routers have less work than the interval allows.
func (r *Run) commitFree() {
	if r.timer != nil || !r.graph.mayHaveFree() {
		return
	}
	wait := time.Until(r.nextCommit)
	if wait > 0 && r.saved == 0 {
		r.timer = time.AfterFunc(wait, func() {
			r.p.mu.Lock()
			defer r.p.mu.Unlock()
			r.timer = nil
			if !r.ended {
				r.commitFree()
			}
		})
		return
	}
	interval := r.p.options.Interval
	switch {
	case !r.commit(r.graph.takeFree()) || interval <= 0:
	case wait > 0:
		r.saved--
	default:
		r.saved = min(r.saved+int(-wait/interval), maxSaved)
		r.nextCommit = time.Now().Add(interval)
	}
}

// commit reports whether routers see a change.
func (r *Run) commit(updates []Update) bool { return r.report(r.p.cache.apply(updates)) }

func (r *Run) report(changes []Update) bool {
	if len(changes) > 0 && r.p.options.OnCommit != nil {
		r.p.options.OnCommit(changes)
	}
	return len(changes) > 0
}
