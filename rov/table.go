package rov

import (
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/gaissmai/bart"
)

// State is a route's validity (RFC 6811 section 2).
type State uint8

// These are the three states of a route.
const (
	NotFound State = iota
	Valid
	Invalid
)

func (s State) String() string { return [...]string{"not-found", "valid", "invalid"}[s] }

// MarshalText returns [State.String].
func (s State) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what [State.String] gives.
func (s *State) UnmarshalText(text []byte) error {
	for *s = range Invalid + 1 {
		if s.String() == string(text) {
			return nil
		}
	}
	return fmt.Errorf("%q is not valid, invalid or not-found", text)
}

// Table is a set of VRPs in a trie, which validates as RFC 6811 words it: it finds
// those that cover a route, and then a match among them. The zero value is empty.
// Readers may share a table, but a writer needs it alone.
type Table struct {
	grants bart.Table[[]grant]
	size   int
}

type grant struct {
	asn       ASN
	maxLength uint8
}

// Add inserts v and reports whether it was new.
func (t *Table) Add(v VRP) bool {
	g := grant{v.ASN, v.MaxLength}
	held, _ := t.grants.Get(v.Prefix)
	if slices.Contains(held, g) {
		return false
	}
	t.grants.Insert(v.Prefix, append(held, g))
	t.size++
	return true
}

// Remove deletes v and reports whether it was there.
func (t *Table) Remove(v VRP) bool {
	held, _ := t.grants.Get(v.Prefix)
	i := slices.Index(held, grant{v.ASN, v.MaxLength})
	switch {
	case i < 0:
		return false
	case len(held) == 1:
		t.grants.Delete(v.Prefix)
	default:
		t.grants.Insert(v.Prefix, slices.Delete(held, i, i+1))
	}
	t.size--
	return true
}

// Has reports whether v is in the table.
func (t *Table) Has(v VRP) bool {
	held, _ := t.grants.Get(v.Prefix)
	return slices.Contains(held, grant{v.ASN, v.MaxLength})
}

// Len returns the number of VRPs.
func (t *Table) Len() int { return t.size }

// All yields every VRP, in no stated order.
func (t *Table) All() iter.Seq[VRP] { return vrpsOf(t.grants.All()) }

// Covering yields the VRPs that cover p, the longest first.
func (t *Table) Covering(p netip.Prefix) iter.Seq[VRP] { return vrpsOf(t.grants.Supernets(p)) }

// Inside yields the VRPs whose prefixes p covers, in no stated order.
func (t *Table) Inside(p netip.Prefix) iter.Seq[VRP] { return vrpsOf(t.grants.Subnets(p)) }

func vrpsOf(grants iter.Seq2[netip.Prefix, []grant]) iter.Seq[VRP] {
	return func(yield func(VRP) bool) {
		for prefix, held := range grants {
			for _, g := range held {
				if !yield(VRP{prefix, g.maxLength, g.asn}) {
					return
				}
			}
		}
	}
}

// Validate returns the state of r. A VRP for AS0 covers routes and matches none
// (RFC 7607).
func (t *Table) Validate(r Route) State {
	state := NotFound
	for _, held := range t.grants.Supernets(r.Prefix) {
		state = Invalid
		for _, g := range held {
			if g.asn == r.Origin && g.asn != 0 && r.Prefix.Bits() <= int(g.maxLength) {
				return Valid
			}
		}
	}
	return state
}
