package judge

import (
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// History is how a set of VRPs changed over a timeline.
type History struct {
	*replay
	firstSize int
}

// Change is a route's state from a time on.
type Change struct {
	At    time.Duration
	State rov.State
}

// States returns a route's first state, at time zero, and each change of it.
func (h History) States(r rov.Route) (changes []Change) {
	for _, s := range h.history(r) {
		changes = append(changes, Change{h.timeOf(s), s.state})
	}
	return changes
}

func (p *replay) timeOf(s step) time.Duration {
	if s.commit < 0 {
		return 0
	}
	return p.commits[s.commit]
}

// Size is the number of VRPs from a time on.
type Size struct {
	At   time.Duration
	VRPs int
}

// Sizes returns the size at time zero and after each change.
func (h History) Sizes() []Size {
	growth := make([]int, len(h.commits))
	for vrp, toggles := range h.toggles {
		n := -1
		if h.final.Has(vrp) {
			n = +1
		}
		for _, commit := range slices.Backward(toggles) {
			growth[commit] += n
			n = -n
		}
	}
	sizes := []Size{{0, h.firstSize}}
	for i, n := range growth {
		if n != 0 {
			sizes = append(sizes, Size{h.commits[i], sizes[len(sizes)-1].VRPs + n})
		}
	}
	return sizes
}

// finalTruth is the ground truth at the end, as the VRPs at the probe with the wrong ones put right.
type finalTruth struct {
	judge   *Judge
	missing rov.Table
}

func (f *finalTruth) Has(v rov.VRP) bool { return f.judge.truth.Has(v) }

func (f *finalTruth) Covering(p netip.Prefix) iter.Seq[rov.VRP] {
	return func(yield func(rov.VRP) bool) {
		for _, table := range []*rov.Table{&f.judge.held, &f.missing} {
			for v := range table.Covering(p) {
				if f.Has(v) && !yield(v) {
					return
				}
			}
		}
	}
}

// unpublishedStates returns the routes whose states are not a subsequence of their published ones.
// It leaves out the first state, which is the cold load's, and those that a fault explains.
func (p *replay) unpublishedStates(published *replay, excuses excuses) (list []result.Transient) {
	routes := slices.Concat(p.touched(p.routes), p.touched(p.named))
	for _, v := range p.sorted {
		routes = append(routes, routeOf(v))
	}
	slices.SortFunc(routes, rov.Route.Compare)
	for _, r := range slices.Compact(routes) {
		history := p.history(r)
		left := published.history(r)
		for _, s := range history[1:] {
			if excuses.explain(r.Prefix, p.timeOf(s)) {
				continue
			}
			next := slices.IndexFunc(left, func(other step) bool { return other.state == s.state })
			if next < 0 {
				list = append(list, p.transient(r, history))
				break
			}
			left = left[next:]
		}
	}
	return list
}

// excuses knows where and when faults kept a validator from the ground truth.
type excuses struct {
	catchUp     time.Duration
	disruptions []disruption
}

type disruption struct {
	from, until time.Duration
	space       *bart.Lite
}

func newExcuses(a Allowances) excuses {
	e := excuses{catchUp: a.CatchUp}
	for _, d := range a.Disruptions {
		space := &bart.Lite{}
		for _, p := range d.Space {
			space.Insert(p)
		}
		e.disruptions = append(e.disruptions, disruption{d.From, d.Until, space})
	}
	return e
}

func (e excuses) during(p netip.Prefix, from, until time.Duration) bool {
	return slices.ContainsFunc(e.disruptions, func(d disruption) bool {
		return d.from <= until && from <= d.until && d.space.OverlapsPrefix(p)
	})
}

// explain reports whether a fault can be the cause of what reached the probe at some time.
func (e excuses) explain(p netip.Prefix, at time.Duration) bool { return e.during(p, at-e.catchUp, at) }

// hinder reports whether a fault can have kept from a validator what was served at some time.
func (e excuses) hinder(p netip.Prefix, at time.Duration) bool { return e.during(p, at, at+e.catchUp) }
