package store

import (
	"sync"
	"time"
)

// Table is a map that knows when each value was last used, and by whom.
type Table[K comparable, V any] struct {
	mu   sync.Mutex
	rows map[K]*row[V]
}

type row[V any] struct {
	value V
	usage
}

// usage is what decides how long a row is kept.
type usage struct {
	used    time.Time
	owner   Branch
	fresh   bool // fresh says that the row was used since the last Save.
	claimed bool // claimed says that it was claimed since the last Save.
}

// Get returns a value, or the zero value.
func (t *Table[K, V]) Get(key K) (value V) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if r := t.rows[key]; r != nil {
		r.fresh = true
		value = r.value
	}
	return value
}

// Claim notes that a branch uses the value, if there is one. What several
// branches use belongs to the smallest branch that has them all.
func (t *Table[K, V]) Claim(key K, b Branch) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.rows[key]
	if r == nil {
		return
	}
	if r.claimed {
		b = b.commonAncestor(r.owner)
	}
	r.owner = b
	r.claimed = true
	r.fresh = true
}

// Has reports whether there is a value, which does not count as using it.
func (t *Table[K, V]) Has(key K) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.rows[key] != nil
}

// Used returns the time of the last Save before which a value was used, or the zero time.
func (t *Table[K, V]) Used(key K) (used time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if r := t.rows[key]; r != nil {
		used = r.used
	}
	return used
}

// Put sets a value.
func (t *Table[K, V]) Put(key K, value V) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.rows[key]
	if r == nil {
		r = t.add(key, value, usage{})
	}
	r.value = value
	r.fresh = true
}

func (t *Table[K, V]) add(key K, value V, u usage) *row[V] {
	if t.rows == nil {
		t.rows = map[K]*row[V]{}
	}
	r := &row[V]{value, u}
	t.rows[key] = r
	return r
}

// expire dates the rows that were used and drops those that have long been unused.
// It returns the number of unused rows that stay.
func (t *Table[K, V]) expire(now time.Time, after time.Duration) (unused int) {
	for key, r := range t.rows {
		switch {
		case r.fresh:
			r.usage = usage{used: now, owner: r.owner}
		case now.Sub(r.used) > after:
			delete(t.rows, key)
		default:
			unused++
		}
	}
	return unused
}
