package pipeline

import (
	"net/netip"

	"github.com/rpkilab/rpkilab/rov"
)

// packedVRP is a VRP in 24 bytes and with no pointer, so that a map of a
// million is small and the garbage collector skips it.
type packedVRP struct {
	addr            [16]byte
	asn             rov.ASN
	bits, maxLength uint8
	addrBits        uint16
}

func pack(v rov.VRP) packedVRP {
	a := v.Prefix.Addr()
	return packedVRP{a.As16(), v.ASN, uint8(v.Prefix.Bits()), v.MaxLength, uint16(a.BitLen())}
}

func (p packedVRP) unpack() rov.VRP {
	a := netip.AddrFrom16(p.addr)
	if p.addrBits == 32 {
		a = a.Unmap()
	}
	return rov.VRP{Prefix: netip.PrefixFrom(a, int(p.bits)), MaxLength: p.maxLength, ASN: p.asn}
}
