package generator

import (
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
)

// These constants index arrays by address family.
const (
	v4 = 0
	v6 = 1
)

// space hands out address blocks by halving larger ones, as a buddy allocator
// does, and gets more from its parent when it runs dry.
type space struct {
	parent *space
	grant  [2]int                // grant is the prefix length that it asks its parent for.
	free   [2][49][]netip.Prefix // free is indexed by family and prefix length.
}

// newIANA returns a space with the unicast /8s of IPv4 and the /12s of 2000::/3, shuffled.
func newIANA(rng *rand.Rand) *space {
	s := &space{}
	for _, i := range rng.Perm(224) {
		if i != 0 && i != 10 && i != 127 {
			s.free[v4][8] = append(s.free[v4][8], netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(i)}), 8))
		}
	}
	for _, i := range rng.Perm(512) {
		s.free[v6][12] = append(s.free[v6][12], subnet(netip.MustParsePrefix("2000::/3"), 12, uint64(i)))
	}
	return s
}

func (s *space) delegate(bits4, bits6 int) *space {
	return &space{parent: s, grant: [2]int{bits4, bits6}}
}

// take allocates a prefix of the given length. It reports false if none is left.
func (s *space) take(family, bits int) (netip.Prefix, bool) {
	free := &s.free[family]
	var block netip.Prefix
	for length := bits; length >= 0 && !block.IsValid(); length-- {
		if n := len(free[length]) - 1; n >= 0 {
			block = free[length][n]
			free[length] = free[length][:n]
		}
	}
	if !block.IsValid() && s.parent != nil {
		block, _ = s.parent.take(family, min(bits, s.grant[family]))
	}
	for block.IsValid() && block.Bits() < bits {
		half := block.Bits() + 1
		free[half] = append(free[half], subnet(block, half, 1))
		block = subnet(block, half, 0)
	}
	return block, block.IsValid()
}

// subnet returns the prefix of a length, at most 64, with that index inside p. The
// index wraps around.
func subnet(p netip.Prefix, bits int, index uint64) netip.Prefix {
	var raw [16]byte
	size := copy(raw[:], p.Addr().AsSlice())
	index &= 1<<(bits-p.Bits()) - 1
	binary.BigEndian.PutUint64(raw[:], binary.BigEndian.Uint64(raw[:])|index<<(64-bits))
	addr, _ := netip.AddrFromSlice(raw[:size])
	return netip.PrefixFrom(addr, bits)
}
