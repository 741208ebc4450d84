package pipeline

import (
	"testing"
	"testing/synctest"
	"time"
)

// family is a trust anchor with a child on 10.1.0.0/16, which has a ROA for 10.1.0.0/24.
type family struct {
	*journal
	began []time.Time // began has an entry for each run.
}

func newFamily(o Options) *family {
	f := &family{journal: newJournal(o)}
	f.run(0, nil)
	f.lines = nil
	return f
}

// run makes a run in which the child's data is from the run numbered fetched, and then waits a minute.
func (f *family) run(fetched int, parent []string, slow ...string) (held int) {
	run, anchors := f.Begin("rir")
	f.began = append(f.began, run.Began())
	cas := run.Resolve(anchors[0], vrps(parent...), []Child{child("slow", "10.1.0.0/16")})
	age := Staleness{AsOf: f.began[fetched], NewData: true}
	run.ResolveStale(cas[0], vrps(append(slow, "10.1.0.0/24 => AS2")...), nil, age)
	run.End()
	time.Sleep(time.Minute)
	return run.Held()
}

func TestAnUpdateWaitsForASyncThatBeganAfterIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFamily(Options{})
		parent := []string{"10.0.0.0/8 => AS1", "11.0.0.0/8 => AS1"}
		f.run(0, nil)
		f.run(0, parent)
		if held := f.run(1, parent); held != 1 {
			t.Errorf("%d updates are held, want 1", held)
		}
		f.run(4, parent, "10.1.0.0/16 => AS2")
		f.want(t, "2m0s +11.0.0.0/8", "4m0s +10.0.0.0/8 +10.1.0.0/16")
	})
}

func TestAHoldEndsAtTheLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFamily(Options{})
		var obtained time.Duration
		record := f.options.OnCommit
		f.options.OnCommit = func(changes []Update) {
			obtained = changes[0].Obtained
			record(changes)
		}
		for range 40 {
			f.run(0, []string{"10.0.0.0/8 => AS1"})
		}
		f.want(t, "31m0s +10.0.0.0/8")
		if obtained != -DefaultHoldLimit {
			t.Errorf("the update was obtained at %v, want %v", obtained, -DefaultHoldLimit)
		}
	})
}

func TestABusyParentIsNotStarved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFamily(Options{})
		parent := []string{"10.0.0.0/8 => AS1", "10.0.0.0/9 => AS1", "10.0.0.0/10 => AS1", "10.0.0.0/11 => AS1"}
		for i, fetched := range []int{0, 1, 1, 3} {
			f.run(fetched, parent[:i+1])
		}
		f.want(t, "2m0s +10.0.0.0/8", "4m0s +10.0.0.0/10 +10.0.0.0/9")
	})
}

// The sync of run 1 reads the server as late as run 2, and brings a change that needs the parent's.
func TestASlowSyncMayBringDataNewerThanItsRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFamily(Options{})
		parent := []string{"10.1.1.0/24 => AS1"}
		f.run(0, nil)
		f.run(0, parent)
		f.run(1, parent, "10.1.0.0/16 => AS2")
		f.run(4, parent, "10.1.0.0/16 => AS2")
		f.want(t, "4m0s +10.1.0.0/16 +10.1.1.0/24")
	})
}

func TestAHoldNarrowsAtTheLockDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFamily(Options{LockDeadline: 90 * time.Second})
		f.run(1, []string{"10.1.9.0/24 => AS1"})
		f.lines = nil
		parent := []string{"10.1.0.0/25 => AS1", "10.1.1.0/24 => AS1"}
		for _, fetched := range []int{1, 1, 1, 5} {
			f.run(fetched, parent)
		}
		f.want(t, "4m0s +10.1.1.0/24", "5m0s +10.1.0.0/25 -10.1.9.0/24")
	})
}
