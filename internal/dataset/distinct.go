package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

var errTooManyRoutes = fmt.Errorf("it has more than the limit of %d routes", maxRows)

// longestRun is how many routes of one prefix are searched one by one.
const longestRun = 64

// distinctRoutes passes on each route once, so that a table gives the same routes
// whether it has a row for each origin or one for each peer. Most tables are in
// the order of their prefixes, and then need no map.
type distinctRoutes struct {
	visit          func(Route) Cause
	count, repeats int

	inOrder  []routeKey // all routes so far, until one is out of order
	runStart int        // where those of the last prefix begin
	seen     map[routeKey]struct{}
	sets     map[string]uint32 // numbered from 1
}

// routeKey has no pointers, so that the garbage collector need not look at millions of them.
type routeKey struct {
	address [16]byte
	family  uint8 // the address's length in bytes
	bits    uint8
	local   bool
	origin  rov.ASN
	set     uint32
}

func (k routeKey) comparePrefix(other routeKey) int {
	return cmp.Or(
		cmp.Compare(k.family, other.family),
		bytes.Compare(k.address[:], other.address[:]),
		cmp.Compare(k.bits, other.bits),
	)
}

// add visits a route if it is new, and returns the visitor's cause. Past the limit it only counts.
func (d *distinctRoutes) add(r Route) Cause {
	if d.count > maxRows {
		return ""
	}
	if !d.remember(d.keyOf(r)) {
		d.repeats++
		return ""
	}
	d.count++
	return d.visit(r)
}

func (d *distinctRoutes) keyOf(r Route) routeKey {
	if r.Set != "" && d.sets[r.Set] == 0 {
		if d.sets == nil {
			d.sets = map[string]uint32{}
		}
		d.sets[r.Set] = uint32(len(d.sets) + 1)
	}
	address := r.Prefix.Addr()
	return routeKey{address.As16(), uint8(address.BitLen() / 8), uint8(r.Prefix.Bits()), r.Local, r.Origin, d.sets[r.Set]}
}

// remember records a key, and reports whether it is new.
func (d *distinctRoutes) remember(key routeKey) bool {
	if d.seen == nil {
		run := d.inOrder[d.runStart:]
		switch {
		case len(run) == 0 || key.comparePrefix(run[0]) > 0:
			d.runStart = len(d.inOrder)
			d.inOrder = append(d.inOrder, key)
			return true
		case slices.Contains(run, key):
			return false
		case key.comparePrefix(run[0]) == 0 && len(run) < longestRun:
			d.inOrder = append(d.inOrder, key)
			return true
		}
		d.seen = make(map[routeKey]struct{}, len(d.inOrder))
		for _, earlier := range d.inOrder {
			d.seen[earlier] = struct{}{}
		}
		d.inOrder = nil
	}
	before := len(d.seen)
	d.seen[key] = struct{}{}
	return len(d.seen) > before
}
