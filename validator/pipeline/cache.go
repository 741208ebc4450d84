package pipeline

import (
	"slices"
	"sync"

	"github.com/rpkilab/rpkilab/rov"
)

// Cache is the VRP set that routers see, with its recent history. It is safe
// for concurrent use, and has no data until a run has ended.
type Cache struct {
	mu sync.RWMutex
	// counts is the global VRP counter (section 4.2): how many CAs authorize each.
	counts  map[packedVRP]int32
	serial  uint32
	runs    int     // complete ones
	keep    int     // runs of history
	history []delta // the last leads to serial
	changed chan struct{}
}

type delta struct {
	run     int
	changes []Update
}

func newCache(keep int) *Cache {
	return &Cache{counts: map[packedVRP]int32{}, keep: keep, changed: make(chan struct{})}
}

// Serial numbers the present VRP set. It wraps around.
func (c *Cache) Serial() (serial uint32, ok bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.serial, c.runs > 0
}

// Changed gives a channel that is closed when there is next new data.
func (c *Cache) Changed() <-chan struct{} {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.changed
}

// Snapshot gives the whole VRP set, in no stated order, and its serial.
func (c *Cache) Snapshot() (serial uint32, vrps []rov.VRP) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	vrps = make([]rov.VRP, 0, len(c.counts))
	for v := range c.counts {
		vrps = append(vrps, v.unpack())
	}
	return c.serial, vrps
}

// Since gives the net changes from an earlier serial to the present one, or
// false if the history does not reach back to it.
func (c *Cache) Since(earlier uint32) (serial uint32, announced, withdrawn []rov.VRP, ok bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	behind := c.serial - earlier
	if c.runs == 0 || uint64(behind) > uint64(len(c.history)) {
		return 0, nil, nil, false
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
			withdrawn = append(withdrawn, v)
		} else {
			announced = append(announced, v)
		}
	}
	return c.serial, announced, withdrawn, true
}

// apply counts per-CA updates as one step, and gives the changes that routers see.
func (c *Cache) apply(updates []Update) (changes []Update) {
	if len(updates) == 0 {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	// Announcements go first, so that a VRP that moves never reaches zero.
	for _, u := range updates {
		if key := pack(u.VRP); !u.Withdraw {
			if c.counts[key]++; c.counts[key] == 1 && c.runs > 0 {
				changes = append(changes, u)
			}
		}
	}
	gone := map[rov.VRP]Update{}
	for _, u := range updates {
		if key := pack(u.VRP); u.Withdraw {
			if c.counts[key]--; c.counts[key] == 0 {
				delete(c.counts, key)
				gone[u.VRP] = u
			}
		}
	}
	changes = slices.DeleteFunc(changes, func(u Update) bool { // came and went unseen
		_, both := gone[u.VRP]
		delete(gone, u.VRP)
		return both
	})
	for _, u := range gone {
		changes = append(changes, u)
	}
	if c.runs == 0 || len(changes) == 0 {
		return nil
	}
	c.serial++
	c.history = append(c.history, delta{c.runs, changes})
	c.notify()
	return changes
}

func (c *Cache) endRun() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.runs++; c.runs == 1 {
		c.notify()
	}
	c.history = slices.DeleteFunc(c.history, func(d delta) bool { return d.run < c.runs-c.keep })
}

func (c *Cache) notify() {
	close(c.changed)
	c.changed = make(chan struct{})
}
