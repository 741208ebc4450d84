// Package judge compares what a validator tells a router with the ground truth.
// It sees only the stream of payloads, and uses plain RFC 6811 on it.
//
// A [Judge] applies each response as a router does, and at the end of a round
// replays the commits to find the routes that flapped. A [Ledger] does the same
// bookkeeping for ASPAs or router keys. A [RouterRecord] scores a real router, and
// [Conflicts] counts the overlaps among the ground truth's own updates.
package judge

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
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
	// ASPAs and RouterKeys follow the payloads that have no prefix.
	ASPAs, RouterKeys Ledger

	truth  Truth
	routes []rov.Route // the routing table, sorted
	named  []rov.Route // other routes that the scenario names, sorted
	held   rov.Table
	faults result.Session

	round    int
	start    time.Time
	updated  []rov.Route      // the route that each of the round's updates names
	suspects map[rov.VRP]bool // the VRPs on which held and truth may differ
	// changeLog is that of held in this round. It has no toggles in round 0.
	changeLog
}

// Verdict is one round of one validator.
type Verdict struct {
	VRPs                int
	Missing, Unexpected []rov.VRP
	Transients          []result.Transient
	Effects             result.Effects
	// Commits is when each response that changed a VRP arrived.
	Commits []time.Duration
}

// New makes a judge for a sorted routing table. It also judges the named routes,
// which have no part in the effects on the table.
func New(truth Truth, routes []rov.Route, named ...rov.Route) *Judge {
	named = slices.SortedFunc(slices.Values(named), rov.Route.Compare)
	return &Judge{truth: truth, routes: routes, named: named, round: -1, suspects: map[rov.VRP]bool{}}
}

// Begin prepares for the next round, given the ground truth's updates and all of
// its ASPAs and router keys.
func (j *Judge) Begin(updates []generator.Update, attested rov.Payloads) {
	j.round++
	j.updated = nil
	j.commits = nil
	j.toggles = map[rov.VRP][]int{}
	for _, u := range updates {
		j.suspects[u.VRP] = true
		j.updated = append(j.updated, routeOf(u.VRP))
	}
	j.Attest(attested)
}

// Attest replaces the ground truth's ASPAs and router keys.
func (j *Judge) Attest(attested rov.Payloads) {
	j.ASPAs.begin(j.round, entriesOf(announce(attested.ASPAs), aspaEntry))
	j.RouterKeys.begin(j.round, entriesOf(announce(attested.RouterKeys), routerKeyEntry))
}

// Start sets the moment from which the round's times count.
func (j *Judge) Start(at time.Time) { j.start = at }

func routeOf(v rov.VRP) rov.Route { return rov.Route{Prefix: v.Prefix, Origin: v.ASN} }

// inside returns the sorted routes that a prefix covers.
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
	j.pruneSuspects()
	return len(j.suspects) == 0 && j.ASPAs.Right() && j.RouterKeys.Right()
}

// pruneSuspects leaves in suspects only the VRPs that are missing or unexpected.
func (j *Judge) pruneSuspects() {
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
func (j *Judge) Fate(u generator.Update) (resultdir.Fate, time.Duration) {
	toggles := j.toggles[u.VRP]
	switch {
	case j.held.Has(u.VRP) == u.Withdraw:
		return resultdir.Lost, 0
	case len(toggles) > 0:
		return resultdir.Delivered, j.commits[toggles[len(toggles)-1]]
	default:
		return resultdir.Already, 0
	}
}

// End returns the verdict on the round.
func (j *Judge) End() Verdict {
	v := j.compare()
	past := j.replay()
	v.Effects = past.effects()
	v.Transients = past.transients()
	return v
}

// compare returns the part of a verdict that needs only the present payloads.
func (j *Judge) compare() Verdict {
	j.pruneSuspects()
	j.ASPAs.end()
	j.RouterKeys.end()
	v := Verdict{VRPs: j.held.Len(), Commits: j.commits}
	for _, vrp := range slices.SortedFunc(maps.Keys(j.suspects), rov.VRP.Compare) {
		if j.truth.Has(vrp) {
			v.Missing = append(v.Missing, vrp)
		} else {
			v.Unexpected = append(v.Unexpected, vrp)
		}
	}
	return v
}
