package generator

import (
	"net/netip"
	"slices"
	"sort"

	"github.com/rpkilab/rpkilab/rov"
)

// The ground truth has its own tests of containment. With those of [Resources],
// which the built-in validator uses, one mistake would make both wrong alike.

// holdsPrefix reports whether every address of a prefix is held.
func holdsPrefix(held Resources, p netip.Prefix) bool {
	last := p.Addr().As16()
	hostBits := p.Addr().BitLen() - p.Bits()
	for i := len(last) - 1; hostBits > 0; i-- {
		last[i] |= byte(1<<min(hostBits, 8) - 1)
		hostBits -= 8
	}
	to := netip.AddrFrom16(last)
	if p.Addr().Is4() {
		to = to.Unmap()
	}
	return holdsAddresses(held, p.Addr(), to)
}

// holdsAddresses relies on the held ranges being sorted and merged: only the
// last one that starts at or before the first address can hold them all.
func holdsAddresses(held Resources, from, to netip.Addr) bool {
	i := countWhile(len(held.IP), func(i int) bool { return held.IP[i].From.Compare(from) <= 0 })
	return i > 0 && held.IP[i-1].To.Compare(to) >= 0
}

func holdsASes(held Resources, from, to rov.ASN) bool {
	i := countWhile(len(held.AS), func(i int) bool { return held.AS[i].From <= from })
	return i > 0 && held.AS[i-1].To >= to
}

func holdsAS(held Resources, asn rov.ASN) bool { return holdsASes(held, asn, asn) }

// holdsAll reports whether a certificate claims nothing beyond its issuer's resources.
func holdsAll(held, claimed Resources) bool {
	for _, r := range claimed.IP {
		if !holdsAddresses(held, r.From, r.To) {
			return false
		}
	}
	for _, r := range claimed.AS {
		if !holdsASes(held, r.From, r.To) {
			return false
		}
	}
	return true
}

func sameHoldings(a, b Resources) bool { return slices.Equal(a.IP, b.IP) && slices.Equal(a.AS, b.AS) }

// countWhile returns the length of the run of true answers at the start of n items.
func countWhile(n int, is func(int) bool) int {
	return sort.Search(n, func(i int) bool { return !is(i) })
}
