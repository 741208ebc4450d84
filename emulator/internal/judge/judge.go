// Package judge compares what a validator tells a router with the ground truth.
// It sees only the stream of VRPs, and uses plain RFC 6811 on it.
package judge

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/result"
	"github.com/rpkilab/rpkilab/internal/rtr"
	"github.com/rpkilab/rpkilab/rov"
)

// Truth is the right VRP set for the present round.
type Truth interface {
	Has(rov.VRP) bool
	Len() int
	All() iter.Seq[rov.VRP]
}

// Judge follows one validator through the rounds. After round 0 its work grows
// with what changes, and not with the size of the table.
type Judge struct {
	truth  Truth
	routes []rov.Route // sorted
	held   rov.Table

	round     int
	start     time.Time
	own       []rov.Route // of the round's updates; sorted
	suspects  map[rov.VRP]bool
	changed   map[rov.VRP]time.Duration // when each last did
	histories map[rov.Route][]step
	commits   []time.Duration
}

type step struct {
	at    time.Duration
	state rov.State
}

// Verdict is one round of one validator.
type Verdict struct {
	VRPs                int
	Missing, Unexpected []rov.VRP
	Transients          []result.Transient
	Effects             result.Effects
	// Commits is when each response that changed something arrived.
	Commits []time.Duration
}

// New makes a judge for a sorted routing table.
func New(truth Truth, routes []rov.Route) *Judge {
	return &Judge{truth: truth, routes: routes, round: -1, suspects: map[rov.VRP]bool{}}
}

// Begin prepares for the next round.
func (j *Judge) Begin(updates []generator.Update) {
	j.round++
	j.own, j.commits = nil, nil
	j.changed, j.histories = map[rov.VRP]time.Duration{}, map[rov.Route][]step{}
	for _, u := range updates {
		j.suspects[u.VRP] = true
		j.own = append(j.own, routeOf(u.VRP))
	}
	slices.SortFunc(j.own, rov.Route.Compare)
}

// Start gives the moment from which the round's times count.
func (j *Judge) Start(at time.Time) { j.start = at }

func routeOf(v rov.VRP) rov.Route { return rov.Route{Prefix: v.Prefix, Origin: v.ASN} }

// Observe takes a response as one step, as a router does at End of Data.
func (j *Judge) Observe(r rtr.Response) {
	at := r.At.Sub(j.start)
	announced, withdrawn := r.Announced, r.Withdrawn
	if r.Reset && j.held.Len() > 0 {
		announced, withdrawn = j.difference(r.Announced)
	}
	if len(announced)+len(withdrawn) > 0 {
		j.commits = append(j.commits, at)
	}
	affected := map[rov.Route]bool{}
	if j.round > 0 {
		for _, v := range slices.Concat(announced, withdrawn) {
			j.suspects[v], j.changed[v], affected[routeOf(v)] = true, at, true
			for _, route := range slices.Concat(inside(j.routes, v.Prefix), inside(j.own, v.Prefix)) {
				affected[route] = true
			}
		}
	}
	for route := range affected {
		if j.histories[route] == nil {
			j.histories[route] = []step{{0, j.held.Validate(route)}}
		}
	}
	for _, v := range announced {
		j.held.Add(v)
	}
	for _, v := range withdrawn {
		j.held.Remove(v)
	}
	for route := range affected {
		if history, state := j.histories[route], j.held.Validate(route); state != history[len(history)-1].state {
			j.histories[route] = append(history, step{at, state})
		}
	}
}

// difference turns a whole set into a delta.
func (j *Judge) difference(whole []rov.VRP) (announced, withdrawn []rov.VRP) {
	set := make(map[rov.VRP]struct{}, len(whole))
	for _, v := range whole {
		if set[v] = struct{}{}; !j.held.Has(v) {
			announced = append(announced, v)
		}
	}
	for v := range j.held.All() {
		if _, kept := set[v]; !kept {
			withdrawn = append(withdrawn, v)
		}
	}
	return announced, withdrawn
}

// inside gives the sorted routes that a prefix covers.
func inside(routes []rov.Route, p netip.Prefix) []rov.Route {
	first, _ := slices.BinarySearchFunc(routes, rov.Route{Prefix: p}, rov.Route.Compare)
	last := first
	for last < len(routes) && p.Contains(routes[last].Prefix.Addr()) {
		last++
	}
	return routes[first:last]
}

// Right reports whether the validator now holds exactly the ground truth.
func (j *Judge) Right() bool {
	if j.held.Len() != j.truth.Len() {
		return false
	}
	j.settle()
	return len(j.suspects) == 0
}

// settle leaves as suspects just the VRPs that are wrong.
func (j *Judge) settle() {
	if j.round == 0 {
		for _, all := range []iter.Seq[rov.VRP]{j.truth.All(), j.held.All()} {
			for v := range all {
				if j.truth.Has(v) != j.held.Has(v) {
					j.suspects[v] = true
				}
			}
		}
	}
	maps.DeleteFunc(j.suspects, func(v rov.VRP, _ bool) bool { return j.truth.Has(v) == j.held.Has(v) })
}

// Fate says what became of one of the round's updates. If the VRP came and
// went, its latency is that of the last change.
func (j *Judge) Fate(u generator.Update) (result.Fate, time.Duration) {
	at, changed := j.changed[u.VRP]
	switch {
	case j.held.Has(u.VRP) == u.Withdraw:
		return result.Lost, 0
	case changed:
		return result.Delivered, at
	default:
		return result.Already, 0
	}
}

// End gives the verdict on the round.
func (j *Judge) End() Verdict {
	j.settle()
	v := Verdict{VRPs: j.held.Len(), Commits: j.commits, Effects: j.countEffects()}
	for _, vrp := range slices.SortedFunc(maps.Keys(j.suspects), rov.VRP.Compare) {
		if j.truth.Has(vrp) {
			v.Missing = append(v.Missing, vrp)
		} else {
			v.Unexpected = append(v.Unexpected, vrp)
		}
	}
	for route, history := range j.histories {
		first, last := history[0].state, history[len(history)-1].state
		if slices.ContainsFunc(history, func(s step) bool { return s.state != first && s.state != last }) {
			t := result.Transient{Round: j.round, Route: route}
			for _, s := range history {
				t.Steps = append(t.Steps, result.Step{At: result.In(s.at), State: s.state.String()})
			}
			v.Transients = append(v.Transients, t)
		}
	}
	slices.SortFunc(v.Transients, func(a, b result.Transient) int { return a.Route.Compare(b.Route) })
	return v
}
