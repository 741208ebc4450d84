package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// runs is a store in which each run uses some repositories, all of one size.
type runs struct {
	*Store
	t   *testing.T
	now time.Time
}

func newRuns(t *testing.T) *runs {
	s, err := Open("")
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, s.Close()) })
	return &runs{s, t, time.Now()}
}

func (r *runs) use(b Branch, names ...string) {
	for _, name := range names {
		r.Repositories.Put(name, &Repository{})
		r.Repositories.Claim(name, b)
	}
}

func (r *runs) end() string {
	r.now = r.now.Add(time.Minute)
	rig.Must(r.t, r.Save(r.now, func() bool { return true }))
	return fmt.Sprint(slices.Sorted(maps.Keys(r.Repositories.rows)))
}

func TestAFailedSubtreeIsKeptBesideABranchThatChurns(t *testing.T) {
	r := newRuns(t)
	trunk := Branch("").Below([]byte("anchor"))
	failing := trunk.Below([]byte("failing"))
	restless := trunk.Below([]byte("restless"))
	r.use(failing.Below([]byte("child")), "a", "b", "c", "d", "e")
	var kept string
	for run := range 10 {
		r.use(trunk, "trunk")
		r.use(restless, fmt.Sprint("r", run))
		kept = r.end()
	}
	if want := "[a b c d e r7 r8 r9 trunk]"; kept != want {
		t.Errorf("got %s, want %s", kept, want)
	}
}

func TestOnlyATrustAnchorKeepsMoreThanItUses(t *testing.T) {
	const fitInLeastRoom = leastAnchorRoom / overhead // Each repository here is empty, and takes only the overhead.
	anchor := Branch("").Below([]byte("anchor"))
	for name, c := range map[string]struct {
		branch           Branch
		unused, wantKept int
	}{
		"an anchor keeps all that fits":   {anchor, 10, 10},
		"an anchor drops what is past it": {anchor, fitInLeastRoom + 10, fitInLeastRoom},
		"a CA keeps as much as it uses":   {anchor.Below([]byte("ca")), 10, 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRuns(t)
			// The largest group that falls out of use is kept in any case, so it has to be another one.
			for i := range c.unused + 1 {
				r.use(c.branch, fmt.Sprint("largest", i))
			}
			r.end()
			for i := range c.unused {
				r.use(c.branch, fmt.Sprint("unused", i))
			}
			r.end()
			r.use(c.branch, "used")
			if kept := strings.Count(r.end(), "unused"); kept != c.wantKept {
				t.Errorf("kept %d of %d unused repositories, want %d", kept, c.unused, c.wantKept)
			}
		})
	}
}

func TestWhatBranchesShareBelongsAboveThem(t *testing.T) {
	r := newRuns(t)
	trunk := Branch("").Below([]byte("anchor"))
	r.use(trunk.Below([]byte("a")).Below([]byte("x")), "shared")
	r.use(trunk.Below([]byte("b")).Below([]byte("x")), "shared")
	if owner := r.Repositories.rows["shared"].owner; owner != trunk {
		t.Errorf("got %x, want %x", owner, trunk)
	}
}

// An index may have a row for each URI at which a CA has had its manifest.
func TestTheNewestManifestOfAKeyIsRestored(t *testing.T) {
	key := object.KeyID{1}
	saved := func(uri string, thisUpdate int64) savedAccepted {
		return savedAccepted{Key: string(key[:]) + uri, Manifest: make([]byte, len(object.Hash{})), Number: make([]byte, len(object.Number{})), ThisUpdate: time.Unix(thisUpdate, 0)}
	}
	var s Store
	for _, row := range []savedAccepted{saved("first", 1), saved("newest", 3), saved("second", 2)} {
		s.restoreAccepted(row, &Dir{}, Note{})
	}
	if got := s.Accepted.Get(key).URI; got != "newest" {
		t.Errorf("got %s", got)
	}
}
