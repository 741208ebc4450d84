package store

import (
	"cmp"
	"crypto/sha256"
	"iter"
	"maps"
	"slices"
	"time"
)

// Branch names a subtree of the hierarchy by the steps that lead to it. The
// zero Branch is everything.
type Branch string

const stepBytes = 8

// Below returns a branch inside b. The name distinguishes it from its siblings.
func (b Branch) Below(name []byte) Branch {
	step := sha256.Sum256(name)
	return b + Branch(step[:stepBytes])
}

// lineage yields every branch that has b in it, the largest first.
func (b Branch) lineage() iter.Seq[Branch] {
	return func(yield func(Branch) bool) {
		for end := 0; end <= len(b); end += stepBytes {
			if !yield(b[:end]) {
				return
			}
		}
	}
}

// commonAncestor returns the smallest branch that contains both branches.
func (b Branch) commonAncestor(other Branch) (common Branch) {
	for above := range b.lineage() {
		if len(above) <= len(other) && above == other[:len(above)] {
			common = above
		}
	}
	return common
}

// overhead is about what a row or an entry takes besides the objects' bytes.
const overhead = 200

func (d *Dir) bytes() int64 {
	return overhead*int64(1+d.Len()) + d.objectBytes
}

func (r *Repository) bytes() int64 {
	size := int64(overhead)
	for _, d := range r.dirs {
		size += d.bytes()
	}
	return size
}

// leftover is a row that the last run did not use.
type leftover struct {
	usage
	bytes   int64
	drop    func()
	dropped bool
}

// ledger holds the bytes that each branch uses, with all below it, and the rows that nothing uses.
type ledger struct {
	inUse     map[Branch]int64
	leftovers []*leftover
}

func (t *Table[K, V]) account(l *ledger, now time.Time, bytes func(V) int64) {
	for key, r := range t.rows {
		size := bytes(r.value)
		if !r.used.Equal(now) {
			l.leftovers = append(l.leftovers, &leftover{usage: r.usage, bytes: size, drop: func() { delete(t.rows, key) }})
			continue
		}
		for b := range r.owner.lineage() {
			l.inUse[b] += size
		}
	}
}

// leastAnchorRoom is what a trust anchor may keep unused in any case. While the CA below it fails it uses next to
// nothing, and would lose the last good publications that a second failure left behind.
const leastAnchorRoom = 256 << 10

// capLeftovers bounds what each branch keeps and does not use. The smallest branches
// go first, so that one which churns loses its own rows and not its neighbours'.
func (s *Store) capLeftovers(now time.Time) {
	l := &ledger{inUse: map[Branch]int64{}}
	s.Repositories.account(l, now, (*Repository).bytes)
	s.Accepted.account(l, now, func(a Accepted) int64 { return a.Dir.bytes() })
	slices.SortFunc(l.leftovers, func(a, b *leftover) int { return b.used.Compare(a.used) })

	within := map[Branch][]*leftover{}
	for _, r := range l.leftovers {
		for b := range r.owner.lineage() {
			if l.inUse[b] > 0 {
				within[b] = append(within[b], r)
			}
		}
	}
	smallestFirst := func(a, b Branch) int { return cmp.Compare(len(b), len(a)) }
	for _, b := range slices.SortedFunc(maps.Keys(within), smallestFirst) {
		room := l.inUse[b]
		if len(b) <= stepBytes {
			room = max(room, leastAnchorRoom)
		}
		keepWithin(room, within[b])
	}
}

// keepWithin keeps the newest rows that fit in room bytes. It also keeps the largest group of rows
// that fell out of use in one run: that is the subtree of a CA which has failed, and may well come
// back.
func keepWithin(room int64, newestFirst []*leftover) {
	kept := slices.DeleteFunc(newestFirst, func(r *leftover) bool { return r.dropped })
	groups := map[int64]int64{} // groups maps a time of last use to bytes.
	var largest int64
	for _, r := range kept {
		group := r.used.UnixNano()
		groups[group] += r.bytes
		if groups[group] > groups[largest] {
			largest = group
		}
	}
	for _, r := range kept {
		if r.used.UnixNano() == largest {
			continue
		}
		room -= r.bytes
		if room < 0 {
			r.drop()
			r.dropped = true
		}
	}
}
