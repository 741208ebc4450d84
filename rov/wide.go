package rov

import "math/bits"

const wordBits = 32

// wideMatcher matches routes against a family's wide VRPs, with one probe for each
// prefix length at which the route's origin has any.
type wideMatcher struct {
	// lengths has a bit for each such length, by AS and the length's word.
	lengths counted
	// ends has, by prefix and AS, one more than the longest maxLength.
	ends slots
}

// change follows a change to the table of wide VRPs.
func (w *wideMatcher) change(wide *Table, v VRP, address uint64, add bool) {
	length := uint(v.Prefix.Bits())
	end := uint32(0)
	w.lengths.change(key{uint64(length / wordBits), v.ASN}, 1<<(length%wordBits), add)
	held, _ := wide.grants.Get(v.Prefix)
	for _, g := range held {
		if g.asn == v.ASN {
			end = max(end, uint32(g.maxLength)+1)
		}
	}
	w.ends.set(key{node(address, length), v.ASN}, end)
}

func (w *wideMatcher) match(address uint64, length uint, origin ASN) bool {
	for first := uint(0); first <= length; first += wordBits {
		for rest := w.lengths.get(key{uint64(first / wordBits), origin}); rest != 0; rest &= rest - 1 {
			at := first + uint(bits.TrailingZeros32(rest))
			if at > length {
				return false
			}
			if uint(w.ends.get(key{node(address, at), origin})) > length {
				return true
			}
		}
	}
	return false
}
