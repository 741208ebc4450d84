package generator

import (
	"maps"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// Place is a CA and the point where it publishes.
type Place struct {
	CA       CAName
	Pubpoint PointName
}

// Publication is all that one CA publishes, from a round until its next publication. It holds what a
// publication point needs to sign it, and must not be modified.
type Publication struct {
	Place
	Round int
	// Parent is zero for a trust anchor.
	Parent Place
	// Resources is what the CA held at the time.
	Resources  Resources
	ROAs       []ROA
	ASPAs      []rov.ASPA
	RouterKeys []Router
	Children   []Certificate
	Flaws      Flaws
	// Lifetime, if set, is how soon the manifest and the CRL go stale: after
	// this round and before the next.
	Lifetime time.Duration
	// Expires, if set, is when they go stale on the clock of [Truth.Advance], whatever the round.
	Expires time.Duration
}

// Certificate is what a parent says about a child.
type Certificate struct {
	Place
	Resources Resources
	Flaws     Flaws // Flaws holds those flaws of the child that are in its certificate.
}

// World steps through a topology's rounds. In a live lab, [World.Apply], [World.SetFlaws] and
// [World.Publish] take over after round 0.
type World struct {
	cas        hierarchy
	changes    []Change // changes holds those that are still to come.
	round      int      // round is the next round to play.
	interludes int      // interludes counts the extra rounds played so far.
	flaws      map[CAName]Flaws
	// pending holds the CAs that have something to publish. A frozen CA stays in it.
	pending map[*liveCA]bool
	last    map[CAName]*Publication
	// frozen holds the CAs that were frozen when Publish last asked them.
	frozen map[CAName]bool
}

// NewWorld returns a world before round 0.
func NewWorld(t *Topology) *World {
	w := &World{cas: newHierarchy(t), changes: t.Changes, pending: map[*liveCA]bool{}, last: map[CAName]*Publication{}}
	for _, ca := range w.cas {
		w.pending[ca] = true
	}
	return w
}

// Next plays the next round, in which the named CAs have the given flaws. It returns the new
// publications, which at round 0 are those of every CA.
func (w *World) Next(flaws map[CAName]Flaws) []*Publication {
	for ; len(w.changes) > 0 && w.changes[0].Round <= w.round-w.interludes; w.changes = w.changes[1:] {
		for _, ca := range w.cas.apply(w.changes[0]) {
			w.pending[ca] = true
		}
	}
	before := w.flaws
	w.flaws = flaws
	for _, names := range []map[CAName]Flaws{before, flaws} {
		for name := range names {
			for _, ca := range w.affected(name, before[name], flaws[name]) {
				w.pending[ca] = true
			}
		}
	}

	var out []*Publication
	for _, ca := range slices.SortedFunc(maps.Keys(w.pending), func(a, b *liveCA) int { return a.order - b.order }) {
		if p := w.publish(ca, before[ca.Name].Frozen); p != nil {
			w.last[ca.Name] = p
			out = append(out, p)
		}
	}
	w.round++
	return out
}

// affected returns the CAs that must publish anew when one's flaws change.
func (w *World) affected(name CAName, was, is Flaws) (cas []*liveCA) {
	ca := w.cas[name]
	if was.inPublication() != is.inPublication() || was.Frozen != is.Frozen {
		cas = append(cas, ca)
	}
	if parent := w.cas[ca.Parent]; parent != nil && was.inCertificate() != is.inCertificate() {
		cas = append(cas, parent)
	}
	return cas
}

// Interlude plays an extra round in which only the flaws change. The topology's
// later rounds come one later.
func (w *World) Interlude(flaws map[CAName]Flaws) []*Publication {
	w.interludes++
	return w.Next(flaws)
}

// publish returns a CA's new publication, or nil if the CA is frozen and has none.
func (w *World) publish(ca *liveCA, wasFrozen bool) *Publication {
	flaws := w.flaws[ca.Name]
	last := w.last[ca.Name]
	if flaws.Frozen && last != nil {
		if wasFrozen || flaws.Lifetime == 0 {
			return nil
		}
		final := *last
		final.Round = w.round
		final.Lifetime = flaws.Lifetime
		return &final
	}
	delete(w.pending, ca)
	p := &Publication{
		Place:      ca.place(),
		Round:      w.round,
		Resources:  ca.Resources,
		ROAs:       ca.ROAs,
		ASPAs:      ca.ASPAs,
		RouterKeys: ca.RouterKeys,
		Flaws:      flaws.inPublication(),
		Lifetime:   flaws.Lifetime,
	}
	if parent := w.cas[ca.Parent]; parent != nil {
		p.Parent = parent.place()
	}
	for _, child := range ca.children {
		c := Certificate{child.place(), child.Resources, w.flaws[child.Name].inCertificate()}
		if c.Flaws.Overclaim {
			c.Resources = overclaim(c.Resources, ca.Resources)
		}
		p.Children = append(p.Children, c)
	}
	return p
}

func (ca *liveCA) place() Place { return Place{ca.Name, ca.Pubpoint} }
