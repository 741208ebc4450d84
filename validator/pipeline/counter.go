package pipeline

import (
	"net/netip"

	"github.com/rpkilab/rpkilab/rov"
)

// counter says how many CAs authorize each VRP. Its keys are packed and have no pointer, so that a million are
// small and the garbage collector skips them.
type counter struct {
	ipv4 map[packedVRP[[4]byte]]int32
	ipv6 map[packedVRP[[16]byte]]int32
}

type packedVRP[Address comparable] struct {
	address Address
	asn     rov.ASN
	// bits and maxLength leave no padding, so that the key is hashed as plain memory.
	bits, maxLength int16
}

func newCounter() counter {
	return counter{map[packedVRP[[4]byte]]int32{}, map[packedVRP[[16]byte]]int32{}}
}

// add changes a VRP's count, and returns the new one.
func (c counter) add(v rov.VRP, change int32) int32 {
	address := v.Prefix.Addr()
	if address.Is4() {
		return addTo(c.ipv4, address.As4(), v, change)
	}
	return addTo(c.ipv6, address.As16(), v, change)
}

func addTo[Address comparable](counts map[packedVRP[Address]]int32, address Address, v rov.VRP, change int32) int32 {
	key := pack(address, v)
	count := counts[key] + change
	if count == 0 {
		delete(counts, key)
	} else {
		counts[key] = count
	}
	return count
}

func (c counter) has(v rov.VRP) bool {
	address := v.Prefix.Addr()
	if address.Is4() {
		return c.ipv4[pack(address.As4(), v)] != 0
	}
	return c.ipv6[pack(address.As16(), v)] != 0
}

// all yields each VRP that has a count.
func (c counter) all(yield func(rov.VRP) bool) {
	for key := range c.ipv4 {
		if !yield(key.unpack(netip.AddrFrom4(key.address))) {
			return
		}
	}
	for key := range c.ipv6 {
		if !yield(key.unpack(netip.AddrFrom16(key.address))) {
			return
		}
	}
}

func pack[Address comparable](address Address, v rov.VRP) packedVRP[Address] {
	return packedVRP[Address]{address, v.ASN, int16(v.Prefix.Bits()), int16(v.MaxLength)}
}

func (p packedVRP[_]) unpack(address netip.Addr) rov.VRP {
	return rov.VRP{Prefix: netip.PrefixFrom(address, int(p.bits)), MaxLength: uint8(p.maxLength), ASN: p.asn}
}
