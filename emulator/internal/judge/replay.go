package judge

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// replay tells the states that any route had during a round that has ended.
type replay struct {
	*Judge
	final vrpSet
	changeLog
	changed rov.Table // the VRPs that came or went
	sorted  []rov.VRP // the same VRPs, sorted
}

// step is a route's state from a commit on. The first step has commit -1.
type step struct {
	commit int
	state  rov.State
}

// changeLog is how a set of VRPs has changed.
type changeLog struct {
	commits []time.Duration
	// toggles has, for each VRP that came or went, the indexes of the commits in which it did.
	toggles map[rov.VRP][]int
}

// vrpSet is a set of VRPs as it is after its changes.
type vrpSet interface {
	Has(rov.VRP) bool
	Covering(netip.Prefix) iter.Seq[rov.VRP]
}

// replay returns that of the VRPs at the probe.
func (j *Judge) replay() *replay { return j.replayOf(&j.held, j.changeLog) }

func (j *Judge) replayOf(final vrpSet, log changeLog) *replay {
	p := &replay{
		Judge:     j,
		final:     final,
		changeLog: log,
		sorted:    slices.SortedFunc(maps.Keys(log.toggles), rov.VRP.Compare),
	}
	for _, v := range p.sorted {
		p.changed.Add(v)
	}
	return p
}

// touched returns those of some sorted routes that a changed VRP covers.
func (p *replay) touched(routes []rov.Route) (found []rov.Route) {
	var widest netip.Prefix
	for _, v := range p.sorted { // a prefix comes before those inside it
		if !widest.Contains(v.Prefix.Addr()) {
			widest = v.Prefix
			found = append(found, inside(routes, widest)...)
		}
	}
	return found
}

// tally counts the VRPs that cover a route, and those among them that match it.
type tally struct{ covering, matching int }

// add adds a covering VRP to the tally if n is +1, and removes it if n is -1.
func (t *tally) add(v rov.VRP, r rov.Route, n int) {
	t.covering += n
	if v.ASN == r.Origin && v.ASN != 0 && r.Prefix.Bits() <= int(v.MaxLength) {
		t.matching += n
	}
}

func (t tally) state() rov.State {
	switch {
	case t.matching > 0:
		return rov.Valid
	case t.covering > 0:
		return rov.Invalid
	}
	return rov.NotFound
}

// history returns a route's first state, and each change of it.
func (p *replay) history(r rov.Route) []step {
	type event struct {
		commit int
		vrp    rov.VRP
		n      int
	}
	var now tally
	for v := range p.final.Covering(r.Prefix) {
		now.add(v, r, +1)
	}
	// Undoing each VRP's changes, the last first, gives the tally at the start.
	var events []event
	for v := range p.changed.Covering(r.Prefix) {
		n := -1
		if p.final.Has(v) {
			n = +1
		}
		for _, commit := range slices.Backward(p.toggles[v]) {
			events = append(events, event{commit, v, n})
			now.add(v, r, -n)
			n = -n
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.commit, b.commit) })
	steps := []step{{-1, now.state()}}
	for i, e := range events {
		now.add(e.vrp, r, e.n)
		lastOfCommit := i == len(events)-1 || events[i+1].commit != e.commit
		if lastOfCommit && now.state() != steps[len(steps)-1].state {
			steps = append(steps, step{e.commit, now.state()})
		}
	}
	return steps
}
