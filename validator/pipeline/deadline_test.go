package pipeline

import (
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// The slow RIR used 20.0.0.0/8 in the last run, and answers after a minute.
func playSlowRIR(j *journal, quick, slow []string) {
	run, anchors := j.Begin("quick", "slow")
	run.Resolve(anchors[0], vrps(quick...), nil)
	time.Sleep(time.Minute)
	run.Resolve(anchors[1], vrps(append(slow, "20.0.0.0/8 => AS2")...), nil)
	run.End()
}

func TestLockDeadline(t *testing.T) {
	for name, c := range map[string]struct {
		deadline    time.Duration
		quick, slow []string
		want        []string
	}{
		"without one, a trust anchor gates everything": {0, []string{"10.0.0.0/8 => AS1"}, nil, []string{"2m0s +10.0.0.0/8"}},
		"unused space is freed at the deadline": {
			time.Second, []string{"10.0.0.0/8 => AS1", "20.1.0.0/16 => AS1"}, []string{"30.0.0.0/8 => AS2"},
			[]string{"1m1s +10.0.0.0/8", "2m0s +20.1.0.0/16 +30.0.0.0/8"},
		},
		"a late overlap is committed as soon as it is known": {
			time.Second, []string{"10.0.0.0/8 => AS1"}, []string{"10.1.0.0/16 => AS2", "30.0.0.0/8 => AS2"},
			[]string{"1m1s +10.0.0.0/8", "2m0s +10.1.0.0/16 +30.0.0.0/8"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				j := newJournal(Options{LockDeadline: c.deadline})
				playSlowRIR(j, nil, nil)
				j.lines = nil
				playSlowRIR(j, c.quick, c.slow)
				j.want(t, c.want...)
			})
		})
	}
}

func TestNarrowedLocksStillEndRight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := simulate(300, Options{LockDeadline: 2500 * time.Millisecond}, func(*Run) {
			time.Sleep(time.Second)
			synctest.Wait()
		})
		if o.wrong != 0 {
			t.Errorf("%+v", o)
		}
	})
}

// site is a CA of a written-out hierarchy. A slow one takes a minute.
type site struct {
	id, space, roa string
	slow           bool
	children       []site
}

func playSites(p *Pipeline, anchors []site) {
	var resolve func(run *Run, sites []site, cas []*CA, later *[]func())
	resolve = func(run *Run, sites []site, cas []*CA, later *[]func()) {
		for i, s := range sites {
			var children []Child
			for _, c := range s.children {
				children = append(children, child(c.id, c.space))
			}
			var roas []rov.VRP
			if s.roa != "" {
				roas = vrps(s.roa)
			}
			visit := func() { resolve(run, s.children, run.Resolve(cas[i], roas, children), later) }
			if s.slow {
				*later = append(*later, visit)
			} else {
				visit()
			}
		}
	}
	var later []func()
	run, cas := p.Begin("a", "b")
	resolve(run, anchors, cas, &later)
	for i := 0; i < len(later); i++ {
		time.Sleep(time.Minute)
		later[i]()
	}
	run.End()
}

func TestAVRPThatDidNotChangeStays(t *testing.T) {
	const roa, block, all = "10.1.0.0/16 => AS1", "10.1.0.0/16", "0.0.0.0/0"
	member := site{id: "member", space: block, roa: roa}
	empty := site{id: "member", space: block}
	slow := func(s site) site { s.slow = true; return s }
	named := func(id string, s site) site { s.id = id; return s }
	under := func(children ...site) site { return site{space: all, children: children} }
	for name, c := range map[string]struct{ before, after []site }{
		"a slow CA moves":           {[]site{under(member), {}}, []site{{}, under(slow(member))}},
		"a CA moves to a slow RIR":  {[]site{under(member), {}}, []site{{}, slow(under(member))}},
		"a CA moves to a slow NIR":  {[]site{under(member, site{id: "nir", space: block}), {}}, []site{under(site{id: "nir", space: block, slow: true, children: []site{member}}), {}}},
		"a new CA takes a ROA over": {[]site{under(member), {}}, []site{under(empty, slow(named("new", member))), {}}},
		"a key rolls over at once":  {[]site{under(member), {}}, []site{under(slow(named("new", member))), {}}},
		"a staged key takes over":   {[]site{under(member, named("new", empty)), {}}, []site{under(empty, slow(named("new", member))), {}}},
		"an RIR's staged key takes over": {
			[]site{under(site{id: "old", space: all, roa: roa}, site{id: "new", space: all}), {}},
			[]site{under(site{id: "old", space: all}, site{id: "new", space: all, roa: roa, slow: true}), {}},
		},
		"addresses go to a slow RIR": {[]site{under(member), {}}, []site{under(site{id: "member", space: "11.0.0.0/8"}), slow(under(member))}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				j := newJournal(Options{LockDeadline: time.Second})
				playSites(j.Pipeline, c.before)
				j.want(t, "0s +"+block)
				playSites(j.Pipeline, c.after)
				j.want(t)
			})
		})
	}
}

// lateCA is a CA whose lock has narrowed, with the prefixes that it kept.
type lateCA struct {
	*CA
	used []netip.Prefix
}

// announcesOver reports whether the CA's subtree now has a VRP that covers a
// prefix and lies outside what it had used: the case that a deadline gives up.
func (l lateCA) announcesOver(p netip.Prefix) bool {
	covers := func(outer, inner netip.Prefix) bool { return outer.Bits() <= inner.Bits() && outer.Overlaps(inner) }
	return slices.ContainsFunc(slices.Collect(func(yield func(rov.VRP) bool) { l.subtree(yield) }), func(v rov.VRP) bool {
		return covers(v.Prefix, p) && !slices.ContainsFunc(l.used, func(u netip.Prefix) bool { return covers(u, v.Prefix) })
	})
}

// deadlineOutcome counts transient routes, and VRPs that were withdrawn and came back.
type deadlineOutcome struct{ givenUp, otherTransients, underLateAnchor, otherWithdrawals int }

func simulateDeadline(seeds uint64, tamper func(*Run)) (o deadlineOutcome) {
	for seed := range seeds {
		m := newModel(seed)
		r := &router{}
		var withdrawn []rov.VRP
		p := New(Options{LockDeadline: 1500 * time.Millisecond, OnCommit: func(changes []Update) {
			r.commit(changes)
			for _, u := range changes {
				if u.Withdraw {
					withdrawn = append(withdrawn, u.VRP)
				}
			}
		}})
		for round := range 6 {
			before := collect(map[rov.VRP]bool{}, m.anchors)
			for i := 0; round > 0 && i < 15; i++ {
				m.change()
			}
			withdrawn = nil
			r.states = map[rov.Route][]rov.State{}
			r.commit(nil)
			late := map[*CA]lateCA{}
			m.play(p, -1, func(run *Run) {
				p.mu.Lock() // The deadline's timer uses the graph too.
				tamper(run)
				p.mu.Unlock()
				time.Sleep(time.Second)
				synctest.Wait()
				eachUnresolved(&p.root, func(c *CA) {
					if c.lock.claimed != nil {
						late[c] = lateCA{c, c.lock.space}
					}
				})
			})
			givenUp := func(p netip.Prefix, among func(*CA) bool) bool {
				for _, l := range late {
					if among(l.CA) && l.announcesOver(p) {
						return true
					}
				}
				return false
			}
			for route, seen := range r.states {
				switch {
				case !isTransient(seen):
				case givenUp(route.Prefix, func(*CA) bool { return true }):
					o.givenUp++
				default:
					o.otherTransients++
				}
			}
			for _, v := range withdrawn {
				switch {
				case !before[v] || !r.table.Has(v):
				case givenUp(v.Prefix, func(c *CA) bool { return slices.Contains(p.root.children, c) }):
					o.underLateAnchor++
				default:
					o.otherWithdrawals++
				}
			}
		}
	}
	return o
}

func TestADeadlineGivesUpOneCaseAndNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := simulateDeadline(1500, untouched)
		if o.otherTransients != 0 || o.otherWithdrawals != 0 || o.givenUp == 0 {
			t.Errorf("%+v", o)
		}
		// The property must be able to fail.
		noClaims := simulateDeadline(300, func(r *Run) {
			eachUnresolved(&r.p.root, func(c *CA) {
				for _, p := range c.lock.claimed {
					r.graph.claims.release(p)
					r.graph.eachOverlapping(p, r.graph.recheck)
				}
				c.lock.claimed = c.lock.claimed[:0]
			})
			r.advance()
		})
		if noClaims.otherWithdrawals == 0 {
			t.Errorf("with no claims: %+v", noClaims)
		}
		noLocks := simulateDeadline(100, relock(func(*CA) []netip.Prefix { return nil }))
		if noLocks.otherTransients == 0 {
			t.Errorf("with no locks: %+v", noLocks)
		}
	})
}
