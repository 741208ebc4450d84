package pipeline

import (
	"maps"
	"slices"
	"sync"

	"github.com/rpkilab/rpkilab/rov"
)

// Cache is the payloads that routers see, with its recent history. It is safe
// for concurrent use, and has no data until a run has ended.
type Cache struct {
	mu sync.RWMutex
	// counts is the global VRP counter (section 4.2): how many CAs authorize each.
	counts            counter
	exceptions        exceptions
	vrps              int // vrps is the number of VRPs served.
	validated, served attested

	// The history is bounded by keepDeltas if that is above zero, and else by keepRuns.
	keepRuns, keepDeltas int

	serial  uint32
	runs    int     // runs counts complete runs.
	history []delta // The last delta of history leads to serial.
	changed chan struct{}
}

type delta struct {
	run     int
	changes []Update
	before  attested
}

func newCache(o Options) *Cache {
	return &Cache{
		counts:     newCounter(),
		keepRuns:   o.History,
		keepDeltas: o.HistoryDeltas,
		serial:     o.FirstSerial,
		changed:    make(chan struct{}),
	}
}

// Serial returns the serial number of the current data, which wraps around. The result ok is false
// until a run has ended.
func (c *Cache) Serial() (serial uint32, ok bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.serial, c.runs > 0
}

// Changed returns a channel that is closed when there is next new data.
func (c *Cache) Changed() <-chan struct{} {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.changed
}

// Size counts the payloads.
func (c *Cache) Size() (vrps, aspas, routerKeys int) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.vrps, len(c.served.aspas), len(c.served.keys)
}

// Snapshot is [Cache.All] for VRPs alone.
func (c *Cache) Snapshot() (serial uint32, vrps []rov.VRP) {
	serial, all := c.All()
	return serial, all.VRPs
}

// All returns every payload, in no stated order, and their serial. The caller
// must not change an ASPA's providers.
func (c *Cache) All() (serial uint32, all rov.Payloads) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	all = rov.Payloads{
		VRPs:       make([]rov.VRP, 0, c.vrps),
		ASPAs:      slices.Clone(c.served.aspas),
		RouterKeys: slices.Clone(c.served.keys),
	}
	all.VRPs = slices.AppendSeq(all.VRPs, c.eachVRP)
	return c.serial, all
}

func (c *Cache) eachVRP(yield func(rov.VRP) bool) {
	for v := range c.counts.all {
		if !c.exceptions.decides(v) && !yield(v) {
			return
		}
	}
	maps.Keys(c.exceptions.asserted)(yield)
}

// Since is [Cache.Changes] for VRPs alone.
func (c *Cache) Since(earlier uint32) (serial uint32, announced, withdrawn []rov.VRP, ok bool) {
	serial, plus, minus, ok := c.Changes(earlier)
	return serial, plus.VRPs, minus.VRPs, ok
}

// Changes returns the net changes from an earlier serial to the present one, or
// false if the history does not reach back to it.
func (c *Cache) Changes(earlier uint32) (serial uint32, announced, withdrawn rov.Payloads, ok bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	behind := c.serial - earlier
	if c.runs == 0 || uint64(behind) > uint64(len(c.history)) {
		return 0, announced, withdrawn, false
	}
	if behind > 0 {
		announced, withdrawn = c.served.since(c.history[len(c.history)-int(behind)].before)
	}
	net := map[rov.VRP]bool{}
	for _, d := range c.history[len(c.history)-int(behind):] {
		for _, u := range d.changes {
			if _, undone := net[u.VRP]; undone {
				delete(net, u.VRP)
			} else {
				net[u.VRP] = u.Withdraw
			}
		}
	}
	for v, withdraw := range net {
		if withdraw {
			withdrawn.VRPs = append(withdrawn.VRPs, v)
		} else {
			announced.VRPs = append(announced.VRPs, v)
		}
	}
	return c.serial, announced, withdrawn, true
}

// apply counts per-CA updates as one step, and returns the changes that routers see.
func (c *Cache) apply(updates []Update) (changes []Update) {
	if len(updates) == 0 {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	changes = c.count(updates)
	c.record(changes, c.served)
	return changes
}

// count updates the VRP counter, and returns the changes that routers see. It returns none during the
// first run.
func (c *Cache) count(updates []Update) (changes []Update) {
	// Announcements go first, so that a VRP that moves never reaches zero.
	for _, u := range updates {
		if !u.Withdraw {
			count := c.counts.add(u.VRP, 1)
			if count == 1 && c.runs > 0 {
				changes = append(changes, u)
			}
		}
	}
	gone := map[rov.VRP]Update{}
	for _, u := range updates {
		if u.Withdraw {
			count := c.counts.add(u.VRP, -1)
			if count == 0 {
				gone[u.VRP] = u
			}
		}
	}
	// Routers never see a VRP that came and went within one step.
	changes = slices.DeleteFunc(changes, func(u Update) bool {
		_, both := gone[u.VRP]
		delete(gone, u.VRP)
		return both
	})
	for _, u := range gone {
		changes = append(changes, u)
	}
	if c.runs == 0 {
		return nil
	}
	return slices.DeleteFunc(changes, func(u Update) bool { return c.exceptions.decides(u.VRP) })
}

// record makes the next serial, if routers have anything to learn.
func (c *Cache) record(changes []Update, served attested) {
	same := served.equal(c.served)
	if c.runs == 0 || (len(changes) == 0 && same) {
		return
	}
	if same {
		served = c.served // The history then shares one copy.
	}
	for _, u := range changes {
		if u.Withdraw {
			c.vrps--
		} else {
			c.vrps++
		}
	}
	c.history = append(c.history, delta{c.runs, changes, c.served})
	if c.keepDeltas > 0 && len(c.history) > c.keepDeltas {
		c.history[0] = delta{} // The array would keep its changes alive.
		c.history = c.history[1:]
	}
	c.serial++
	c.served = served
	c.notify()
}

// endRun is apply for a run's last commit.
func (c *Cache) endRun(updates []Update, validated attested) (changes []Update) {
	c.mu.Lock()
	defer c.mu.Unlock()
	served := c.exceptions.serve(validated)
	changes = c.count(updates)
	c.validated = validated
	c.record(changes, served)
	c.runs++
	if c.runs == 1 {
		for range c.eachVRP {
			c.vrps++
		}
		c.served = served
		c.notify()
	}
	if c.keepDeltas <= 0 {
		c.history = slices.DeleteFunc(c.history, func(d delta) bool { return d.run < c.runs-c.keepRuns })
	}
	return changes
}

func (c *Cache) notify() {
	close(c.changed)
	c.changed = make(chan struct{})
}
