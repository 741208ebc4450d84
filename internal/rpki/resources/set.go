// Package resources holds sets of IP addresses and AS numbers, as RFC 3779
// puts them in certificates.
//
// A [Set] is a list of [IPRange]s and a list of [ASRange]s. [New] and [Parse]
// bring ranges into the canonical form on which its methods rely.
package resources

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"sort"

	"go4.org/netipx"

	"github.com/rpkilab/rpkilab/rov"
)

// IPRange is the addresses From to To, both included and of one family.
type IPRange struct{ From, To netip.Addr }

// RangeOf returns the addresses of a prefix.
func RangeOf(p netip.Prefix) IPRange { return IPRange{p.Addr(), netipx.PrefixLastIP(p)} }

// Prefix returns the range as one prefix, if it is one.
func (r IPRange) Prefix() (netip.Prefix, bool) { return netipx.IPRangeFrom(r.From, r.To).Prefix() }

// ASRange is the AS numbers From to To, both included.
type ASRange struct{ From, To rov.ASN }

// Set is an immutable set of resources. Its ranges are sorted, IPv4 first, and
// neither overlap nor touch, which is RFC 3779's canonical form.
type Set struct {
	IP []IPRange
	AS []ASRange
}

// All returns every address and every AS number but the reserved AS0.
func All() Set {
	return Set{
		IP: []IPRange{RangeOf(netip.MustParsePrefix("0.0.0.0/0")), RangeOf(netip.MustParsePrefix("::/0"))},
		AS: []ASRange{{1, math.MaxUint32}},
	}
}

// OneAS returns the set that holds only one AS number.
func OneAS(asn rov.ASN) Set { return Set{AS: []ASRange{{asn, asn}}} }

// New sorts and merges ranges into a set. It takes ownership of the slices.
func New(ip []IPRange, as []ASRange) Set {
	slices.SortFunc(ip, func(a, b IPRange) int { return a.From.Compare(b.From) })
	slices.SortFunc(as, func(a, b ASRange) int { return cmp.Compare(a.From, b.From) })
	s := Set{IP: ip[:0], AS: as[:0]}
	for _, r := range ip {
		n := len(s.IP) - 1
		if n < 0 || (s.IP[n].To.Less(r.From) && s.IP[n].To.Next() != r.From) {
			s.IP = append(s.IP, r)
		} else if s.IP[n].To.Less(r.To) {
			s.IP[n].To = r.To
		}
	}
	for _, r := range as {
		n := len(s.AS) - 1
		if n < 0 || uint64(s.AS[n].To)+1 < uint64(r.From) {
			s.AS = append(s.AS, r)
		} else {
			s.AS[n].To = max(s.AS[n].To, r.To)
		}
	}
	return s
}

// Union returns everything in any of the sets.
func Union(sets ...Set) Set {
	var all Set
	for _, s := range sets {
		all.IP = append(all.IP, s.IP...)
		all.AS = append(all.AS, s.AS...)
	}
	return New(all.IP, all.AS)
}

// IsZero reports whether the set is empty.
func (s Set) IsZero() bool { return len(s.IP)+len(s.AS) == 0 }

// Equal reports whether the sets hold the same resources.
func (s Set) Equal(t Set) bool { return slices.Equal(s.IP, t.IP) && slices.Equal(s.AS, t.AS) }

// Families splits the addresses into IPv4 and IPv6.
func (s Set) Families() (v4, v6 []IPRange) {
	n := sort.Search(len(s.IP), func(i int) bool { return s.IP[i].From.Is6() })
	return s.IP[:n:n], s.IP[n:]
}

// ContainsPrefix reports whether the set holds all of p.
func (s Set) ContainsPrefix(p netip.Prefix) bool { return s.containsIP(RangeOf(p)) }

func (s Set) containsIP(r IPRange) bool {
	i := sort.Search(len(s.IP), func(i int) bool { return !s.IP[i].To.Less(r.To) })
	return i < len(s.IP) && !r.From.Less(s.IP[i].From)
}

func (s Set) containsAS(r ASRange) bool {
	i := sort.Search(len(s.AS), func(i int) bool { return s.AS[i].To >= r.To })
	return i < len(s.AS) && s.AS[i].From <= r.From
}

// Outside names a range of s that holder does not wholly hold, if there is one.
func (s Set) Outside(holder Set) (string, bool) {
	for _, r := range s.IP {
		if !holder.containsIP(r) {
			return r.String(), true
		}
	}
	for _, r := range s.AS {
		if !holder.containsAS(r) {
			return r.String(), true
		}
	}
	return "", false
}

// Prefixes returns the addresses as the fewest prefixes.
func (s Set) Prefixes() []netip.Prefix {
	out := make([]netip.Prefix, 0, len(s.IP))
	for _, r := range s.IP {
		out = netipx.IPRangeFrom(r.From, r.To).AppendPrefixes(out)
	}
	return out
}
