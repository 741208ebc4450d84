package pipeline

import (
	"maps"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/rov"
)

const (
	refresh = 2 * time.Minute
	// The world changes before each of the busy runs, and then stays as it is.
	busyRuns  = 10
	quietRuns = 12
	never     = 1000
)

// slowWorld describes a changing world in which some syncs span several runs.
type slowWorld struct {
	Seed    uint64
	Changes int // Changes is the number of changes before a busy run.
	// Spans gives the CAs, in turn, the number of runs that a sync outlasts.
	Spans []int
}

func slowWorlds(spans ...int) *rapid.Generator[slowWorld] {
	return rapid.Custom(func(t *rapid.T) slowWorld {
		return slowWorld{
			Seed:    rapid.Uint64().Draw(t, "seed"),
			Changes: rapid.IntRange(2, 8).Draw(t, "changes"),
			Spans:   rapid.SliceOfN(rapid.SampledFrom(spans), 5, 11).Draw(t, "spans"),
		}
	})
}

// slowPlay is a pipeline that follows a slowWorld.
type slowPlay struct {
	slowWorld
	*model
	p       *Pipeline
	router  router
	moments []moment           // moments, valid and began have an entry for each run.
	valid   []map[rov.VRP]bool // valid is what a validator that waits for nothing would have.
	began   []time.Time
	used    map[rov.VRP]bool            // used has every VRP that the pipeline was given.
	spaces  map[*modelCA][]netip.Prefix // spaces has all the space that each CA was given.
}

// tally counts what went wrong, and how much was put to the test.
type tally struct{ flapped, delayed, wrong, prompt, held int }

// fetchedIn returns the run that started the last sync of a CA that has ended by the given run.
func (s *slowPlay) fetchedIn(ca *modelCA, run int) int {
	span := s.Spans[slices.Index(s.all, ca)%len(s.Spans)]
	return max(0, run-run%(span+1)-span)
}

// visit is a CA on a chain.
type visit struct {
	chain []*modelCA
	space []netip.Prefix
	place *CA
}

// run resolves the CAs in a random order. It returns the space of the stale ones.
func (s *slowPlay) run() (stale []netip.Prefix, held int) {
	now := len(s.began)
	run, places := s.p.Begin("0", "1")
	s.began = append(s.began, run.Began())
	s.moments = append(s.moments, s.moment())
	s.valid = append(s.valid, collect(map[rov.VRP]bool{}, s.anchors))
	var open []visit
	for i, ca := range s.anchors {
		open = append(open, visit{[]*modelCA{ca}, ca.space, places[i]})
	}
	for len(open) > 0 {
		i := s.IntN(len(open))
		v := open[i]
		open = slices.Delete(open, i, i+1)
		ca := v.chain[len(v.chain)-1]
		fetched := s.fetchedIn(ca, now)
		at := s.moments[fetched]
		vrps, next := at.published(ca, v.space)
		next = slices.DeleteFunc(next, func(c *modelCA) bool { return slices.Contains(v.chain, c) })
		for _, vrp := range vrps {
			s.used[vrp] = true
		}
		s.spaces[ca] = append(s.spaces[ca], v.space...)
		if fetched < now {
			stale = append(stale, s.spaces[ca]...)
		}
		var children []Child
		for _, c := range next {
			children = append(children, Child{c.id, at[c].space})
		}
		age := Staleness{AsOf: s.began[fetched], NewData: now > 0 && fetched != s.fetchedIn(ca, now-1)}
		for i, place := range run.ResolveStale(v.place, vrps, children, age) {
			open = append(open, visit{append(slices.Clone(v.chain), next[i]), children[i].Space, place})
		}
	}
	run.End()
	return stale, run.Held()
}

func (s *slowPlay) served() map[rov.VRP]bool {
	set := map[rov.VRP]bool{}
	_, all := s.p.Cache().Snapshot()
	for _, v := range all {
		set[v] = true
	}
	return set
}

// countPrompt checks the VRPs that overlap no stale CA, neither themselves nor through another VRP.
func (s *slowPlay) countPrompt(stale []netip.Prefix, t *tally) {
	touched := slices.Clone(stale)
	for v := range s.used {
		if slices.ContainsFunc(stale, v.Prefix.Overlaps) {
			touched = append(touched, v.Prefix)
		}
	}
	served := s.served()
	now := len(s.valid) - 1
	for v := range s.used {
		switch {
		case slices.ContainsFunc(touched, v.Prefix.Overlaps):
		case served[v] != s.valid[now][v]:
			t.delayed++
		case len(stale) > 0 && s.valid[now][v] != s.valid[now-1][v]:
			t.prompt++
		}
	}
}

// play adds what happens in the world to the tally. With undo, a change may undo an earlier one, and
// only ROAs change. A change that is undone between two syncs of a CA cannot be seen, so the property
// holds for it only if the slow CAs are in phase and the hierarchy stays as it is.
func (w slowWorld) play(o Options, undo bool, t *tally) {
	s := &slowPlay{slowWorld: w, model: newModel(w.Seed)}
	s.used = map[rov.VRP]bool{}
	s.spaces = map[*modelCA][]netip.Prefix{}
	s.router.states = map[rov.Route][]rov.State{}
	o.OnCommit = s.router.commit
	s.p = New(o)
	for range 30 {
		s.change()
	}
	s.run()
	for v := range s.served() {
		s.router.table.Add(v)
	}
	s.router.commit(nil)
	made := map[authorization]bool{}
	var stale []netip.Prefix
	var held int
	for run := range busyRuns + quietRuns {
		time.Sleep(refresh)
		for i := 0; run < busyRuns && i < w.Changes; i++ {
			if undo {
				s.changeROAs()
			} else {
				s.changeForGood(made)
			}
		}
		stale, held = s.run()
		t.held += held
		s.countPrompt(stale, t)
	}
	history := statesOf(s.valid[:busyRuns+1])
	for route, states := range s.router.states {
		if !isSubsequence(states, history[route]) {
			t.flapped++
			break
		}
	}
	want := s.valid[busyRuns]
	if slices.Contains(w.Spans, never) {
		want = map[rov.VRP]bool{}
		s.p.root.subtree(func(v rov.VRP) bool {
			want[v] = true
			return true
		})
	}
	if held > 0 || !maps.Equal(s.served(), want) {
		t.wrong++
	}
}

func playSlowWorlds(t *testing.T, worlds *rapid.Generator[slowWorld], o Options, undo bool) (sum tally) {
	for seed := range 40 {
		w := worlds.Example(seed)
		synctest.Test(t, func(*testing.T) { w.play(o, undo, &sum) })
	}
	t.Logf("%+v", sum)
	return sum
}

func TestHoldsKeepEachRouteWithinItsHistory(t *testing.T) {
	for name, c := range map[string]struct {
		spans []int
		undo  bool
	}{
		"one slow repository":            {[]int{0, 0, 0, 2}, false},
		"ROAs that come and go":          {[]int{0, 0, 0, 2}, true},
		"slow repositories out of phase": {[]int{0, 0, 0, 0, 1, 2, 3}, false},
	} {
		t.Run(name, func(t *testing.T) {
			sum := playSlowWorlds(t, slowWorlds(c.spans...), Options{HoldLimit: 24 * time.Hour}, c.undo)
			if sum.flapped+sum.delayed+sum.wrong > 0 || sum.prompt == 0 || sum.held == 0 {
				t.Errorf("%+v", sum)
			}
		})
	}
}

// The property must be able to fail.
func TestRoutesFlapWithoutHolds(t *testing.T) {
	sum := playSlowWorlds(t, slowWorlds(0, 0, 0, 0, 1, 2, 3), Options{HoldLimit: -1}, false)
	if sum.flapped == 0 || sum.delayed+sum.wrong+sum.held > 0 {
		t.Errorf("want flaps and a right end, got %+v", sum)
	}
}

func TestEverythingIsCommittedWhenHoldsGiveWay(t *testing.T) {
	for name, o := range map[string]Options{
		"at the limit":        {HoldLimit: quietRuns / 2 * refresh},
		"with a deadline":     {HoldLimit: quietRuns / 2 * refresh, LockDeadline: refresh},
		"with a little graph": {HoldLimit: quietRuns / 2 * refresh, GraphLimit: 24},
	} {
		t.Run(name, func(t *testing.T) {
			sum := playSlowWorlds(t, slowWorlds(0, 0, 0, 1, never), o, true)
			if sum.wrong > 0 || sum.held == 0 {
				t.Errorf("%+v", sum)
			}
		})
	}
}
