package pipeline

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// moment is a copy of every CA of a model at the start of a run.
type moment map[*modelCA]modelCA

func (m *model) moment() moment {
	now := moment{}
	for _, ca := range m.all {
		now[ca] = modelCA{id: ca.id, space: ca.space, roas: slices.Clone(ca.roas), children: slices.Clone(ca.children)}
	}
	return now
}

// published returns what is valid of a CA's publication at this moment, under a certificate for space.
func (at moment) published(ca *modelCA, space []netip.Prefix) (vrps []rov.VRP, children []*modelCA) {
	certified := modelCA{space: space, roas: at[ca].roas}
	vrps, _ = certified.valid()
	for _, child := range at[ca].children {
		if !slices.ContainsFunc(at[child].space, func(p netip.Prefix) bool { return !certified.holds(p) }) {
			children = append(children, child)
		}
	}
	return vrps, children
}

// authorization is a valid VRP with the chain of CAs that leads to it.
type authorization struct {
	chain string
	vrp   rov.VRP
}

func authorizations(into map[authorization]bool, chain string, cas []*modelCA) map[authorization]bool {
	for _, ca := range cas {
		vrps, children := ca.valid()
		for _, v := range vrps {
			into[authorization{chain + "/" + ca.id, v}] = true
		}
		authorizations(into, chain+"/"+ca.id, children)
	}
	return into
}

// changeForGood makes a random change, unless it would undo one that is in made.
func (m *model) changeForGood(made map[authorization]bool) {
	saved := m.moment()
	before := authorizations(map[authorization]bool{}, "", m.anchors)
	m.change()
	differing := authorizations(map[authorization]bool{}, "", m.anchors)
	for a := range before {
		differing[a] = !differing[a]
	}
	maps.DeleteFunc(differing, func(_ authorization, differs bool) bool { return !differs })
	for a := range differing {
		if made[a] {
			m.restore(saved)
			return
		}
	}
	maps.Copy(made, differing)
}

// changeROAs makes a random change, unless it would alter the hierarchy.
func (m *model) changeROAs() {
	saved := m.moment()
	m.change()
	for ca, old := range saved {
		if !slices.Equal(ca.space, old.space) || !slices.Equal(ca.children, old.children) {
			m.restore(saved)
			return
		}
	}
}

func (m *model) restore(saved moment) {
	m.all = m.all[:len(saved)]
	for ca, old := range saved {
		*ca = old
	}
}

// statesOf returns each route's states under a sequence of VRP sets.
func statesOf(sets []map[rov.VRP]bool) map[rov.Route][]rov.State {
	states := map[rov.Route][]rov.State{}
	for _, set := range sets {
		r := &router{states: states}
		for v := range set {
			r.table.Add(v)
		}
		r.commit(nil)
	}
	return states
}

// isSubsequence reports whether the states, apart from repeats, occur in history in the same order.
func isSubsequence(states, history []rov.State) bool {
	for _, s := range states {
		i := slices.Index(history, s)
		if i < 0 {
			return false
		}
		history = history[i:]
	}
	return true
}
