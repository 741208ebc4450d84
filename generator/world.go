package generator

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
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
	// Key counts the CA's earlier keys. During a rollover or a move, each key has publications of its own.
	Key int
	// Retired says that the key is no longer in use, and that its files are withdrawn.
	Retired bool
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
	// FirstRound is the round that first had the publication, if its flaws say that it is a replay.
	FirstRound int
}

// issuedIn returns the round in which the publication was signed.
func (p *Publication) issuedIn() int {
	if p.Flaws.Replay {
		return p.FirstRound
	}
	return p.Round
}

// Certificate is what a parent says about a child.
type Certificate struct {
	Place
	Key       int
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
	// last and beforeLast hold each key's two latest publications, apart from replays.
	last, beforeLast map[instance]*Publication
	// rolling holds the CAs whose rollovers began in the last round.
	rolling  []*liveCA
	topology *Topology
	// frozen holds the CAs that were frozen when Publish last asked them.
	frozen map[instance]bool
}

// NewWorld returns a world before round 0.
func NewWorld(t *Topology) *World {
	w := &World{
		cas:        newHierarchy(t),
		changes:    t.Changes,
		pending:    map[*liveCA]bool{},
		last:       map[instance]*Publication{},
		beforeLast: map[instance]*Publication{},
		topology:   t,
	}
	for _, ca := range w.cas {
		w.pending[ca] = true
	}
	return w
}

// Next plays the next round, in which the named CAs have the given flaws. It returns the new
// publications, which at round 0 are those of every CA.
func (w *World) Next(flaws map[CAName]Flaws) []*Publication {
	for _, ca := range w.rolling {
		w.notePending(w.cas.finishHandover(ca))
	}
	w.rolling = nil
	round := w.round - w.interludes
	for ; len(w.changes) > 0 && w.changes[0].Round <= round; w.changes = w.changes[1:] {
		c := w.changes[0]
		w.notePending(w.cas.apply(c))
		if c.Rollover {
			w.rolling = append(w.rolling, w.cas[c.CA])
		}
	}
	w.drawReissues(round)
	return w.publishPending(flaws)
}

func (w *World) notePending(cas []*liveCA) {
	for _, ca := range cas {
		w.pending[ca] = true
	}
}

// drawReissues has a share of the CAs of round 0 renew their manifests and CRLs.
func (w *World) drawReissues(round int) {
	t := w.topology
	if t.Reissued == 0 {
		return
	}
	random := seed.Seed(t.Seed).Rand("reissued", strconv.Itoa(round))
	for _, ca := range t.CAs {
		if random.Float64() < t.Reissued {
			w.pending[w.cas[ca.Name]] = true
		}
	}
}

func (w *World) publishPending(flaws map[CAName]Flaws) []*Publication {
	flaws = maps.Clone(flaws)
	maps.DeleteFunc(flaws, func(name CAName, _ Flaws) bool { return w.cas[name] == nil }) // it is yet to come
	before := w.flaws
	w.flaws = flaws
	for _, names := range []map[CAName]Flaws{before, flaws} {
		for name := range names {
			w.notePending(w.affected(name, before[name], flaws[name]))
		}
	}

	var out []*Publication
	for _, ca := range slices.SortedFunc(maps.Keys(w.pending), func(a, b *liveCA) int { return a.order - b.order }) {
		out = append(out, w.retire(ca, "")...)
		for _, i := range ca.instances() {
			if flaws[ca.Name].Replay && w.last[i] != nil {
				if !before[ca.Name].Replay && w.beforeLast[i] != nil {
					out = append(out, w.replay(i))
				}
			} else if p := w.publish(ca, i, before[ca.Name].Frozen); p != nil {
				w.beforeLast[i] = w.last[i]
				w.last[i] = p
				out = append(out, p)
			}
		}
	}
	w.round++
	return out
}

// replay returns a key's publication before its last as one of this round.
func (w *World) replay(i instance) *Publication {
	earlier := w.beforeLast[i]
	p := *earlier
	p.Round = w.round
	p.FirstRound = earlier.Round
	p.Flaws.Replay = true
	if p.Parent.CA == "" { // A trust anchor's certificate is not in its directory, and stays as it is.
		last := w.last[i]
		p.Resources = last.Resources
		p.Flaws.Edits += Pack(Edit{Object: AnchorObject, Valid: !last.Flaws.AllEdits().Of(AnchorObject).spoils()})
	}
	if p.Lifetime > 0 { // It has gone stale since.
		p.Lifetime = 0
		p.Expires = 0
		p.Flaws.Expired |= Manifest
	}
	return &p
}

// affected returns the CAs that must publish anew when one's flaws change.
func (w *World) affected(name CAName, was, is Flaws) (cas []*liveCA) {
	ca := w.cas[name]
	if was.inPublication() != is.inPublication() || was.Frozen != is.Frozen || was.Replay != is.Replay {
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
	return w.publishPending(flaws)
}

// retire returns a last publication for each of a CA's retired keys at a point, or at any if none is named.
func (w *World) retire(ca *liveCA, point PointName) (out []*Publication) {
	ca.retired = slices.DeleteFunc(ca.retired, func(i instance) bool {
		if point != "" && i.Pubpoint != point {
			return false
		}
		if last := w.last[i]; last != nil {
			out = append(out, &Publication{Place: i.Place, Round: w.round, Key: i.key, Retired: true, Parent: last.Parent})
		}
		delete(w.last, i)
		delete(w.beforeLast, i)
		delete(w.frozen, i)
		return true
	})
	return out
}

// publish returns a new publication under one of a CA's keys, or nil if the CA is frozen and has none.
func (w *World) publish(ca *liveCA, i instance, wasFrozen bool) *Publication {
	flaws := w.flaws[ca.Name]
	last := w.last[i]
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
		Place:     i.Place,
		Round:     w.round,
		Key:       i.key,
		Resources: ca.Resources,
		Flaws:     flaws.inPublication(),
		Lifetime:  flaws.Lifetime,
	}
	if parent := w.cas[ca.Parent]; parent != nil {
		p.Parent = parent.inCharge().Place
	}
	if !ca.hasProducts(i) {
		return p
	}
	p.ROAs = ca.ROAs
	p.ASPAs = ca.ASPAs
	p.RouterKeys = ca.RouterKeys
	for _, child := range ca.children {
		for _, key := range child.certified() {
			c := Certificate{
				Place:     key.Place,
				Key:       key.key,
				Resources: child.Resources,
				Flaws:     w.flaws[child.Name].inCertificate(),
			}
			if c.Flaws.Overclaim {
				c.Resources = overclaim(c.Resources, ca.Resources)
			}
			p.Children = append(p.Children, c)
		}
	}
	return p
}

func (ca *liveCA) place() Place { return Place{ca.Name, ca.Pubpoint} }
