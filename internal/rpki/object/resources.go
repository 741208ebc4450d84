package object

import (
	"math/bits"
	"net/netip"
	"slices"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// Inherit says which kinds of resources a certificate takes from its issuer.
type Inherit struct{ IPv4, IPv6, AS bool }

// Any reports whether anything is inherited.
func (in Inherit) Any() bool { return in.IPv4 || in.IPv6 || in.AS }

// Apply returns a certificate's effective resources, given those that it lists and those of its issuer.
func (in Inherit) Apply(own, issuer resources.Set) resources.Set {
	if !in.Any() {
		return own
	}
	v4, v6 := own.Families()
	issuer4, issuer6 := issuer.Families()
	if in.IPv4 {
		v4 = issuer4
	}
	if in.IPv6 {
		v6 = issuer6
	}
	if in.AS {
		own.AS = issuer.AS
	}
	return resources.Set{IP: slices.Concat(v4, v6), AS: own.AS}
}

// family is an address family identifier.
type family byte

const (
	ipv4 family = 1
	ipv6 family = 2
)

func (f family) der() []byte { return octets([]byte{0, byte(f)}) }

func familyOf(a netip.Addr) family {
	if a.Is4() {
		return ipv4
	}
	return ipv6
}

func readFamily(s *cryptobyte.String, out *family) bool {
	var b cryptobyte.String
	if !s.ReadASN1(&b, asn1.OCTET_STRING) || len(b) != 2 || b[0] != 0 {
		return false
	}
	*out = family(b[1])
	return *out == ipv4 || *out == ipv6
}

// addressBits encodes the first n bits of an address as a BIT STRING.
func addressBits(a netip.Addr, n int) []byte {
	b := netip.PrefixFrom(a, n).Masked().Addr().AsSlice()[:(n+7)/8]
	return tlv(asn1.BIT_STRING, []byte{byte(len(b)*8 - n)}, b)
}

// significantBits returns an address's length without its trailing zeros, or with
// flip 0xff without its trailing ones (RFC 3779 section 2.1.2).
func significantBits(a netip.Addr, flip byte) int {
	b := a.AsSlice()
	for i := len(b) - 1; i >= 0; i-- {
		if b[i] != flip {
			return 8*(i+1) - bits.TrailingZeros8(b[i]^flip)
		}
	}
	return 0
}

func readPrefix(s *cryptobyte.String, f family, out *netip.Prefix) bool {
	var b cryptobyte.String
	if !s.ReadASN1(&b, asn1.BIT_STRING) || len(b) == 0 || b[0] > 7 {
		return false
	}
	var raw [16]byte
	copy(raw[:], b[1:])
	addr := netip.AddrFrom16(raw)
	if f == ipv4 {
		addr = netip.AddrFrom4([4]byte(raw[:4]))
	}
	*out = netip.PrefixFrom(addr, 8*(len(b)-1)-int(b[0]))
	return out.IsValid() && *out == out.Masked()
}

func ipResources(set resources.Set, in Inherit) []byte {
	v4, v6 := set.Families()
	return sequence(ipFamily(ipv4, v4, in.IPv4), ipFamily(ipv6, v6, in.IPv6))
}

func ipFamily(f family, ranges []resources.IPRange, inherit bool) []byte {
	if inherit {
		return sequence(f.der(), null)
	}
	if len(ranges) == 0 {
		return nil
	}
	items := make([][]byte, len(ranges))
	for i, r := range ranges {
		if p, ok := r.Prefix(); ok {
			items[i] = addressBits(p.Addr(), p.Bits())
		} else {
			from := addressBits(r.From, significantBits(r.From, 0))
			to := addressBits(r.To, significantBits(r.To, 0xff))
			items[i] = sequence(from, to)
		}
	}
	return sequence(f.der(), sequence(items...))
}

func asResources(set resources.Set, in Inherit) []byte {
	if in.AS {
		return sequence(tlv(tagExplicit0, null))
	}
	items := make([][]byte, len(set.AS))
	for i, r := range set.AS {
		items[i] = integer(uint64(r.From))
		if r.To != r.From {
			items[i] = sequence(items[i], integer(uint64(r.To)))
		}
	}
	return sequence(tlv(tagExplicit0, sequence(items...)))
}

func (c *Certificate) parseIPResources(value cryptobyte.String) error {
	var families cryptobyte.String
	if !readSole(value, &families, asn1.SEQUENCE) || families.Empty() {
		return Violation(6487, "4.8.10", "the IP resources are malformed or empty")
	}
	for last := family(0); !families.Empty(); {
		var block, items cryptobyte.String
		var f family
		if !families.ReadASN1(&block, asn1.SEQUENCE) || !readFamily(&block, &f) || f <= last {
			return Violation(3779, "2.2.3.3", "the address families must be IPv4 then IPv6, each once and with no SAFI")
		}
		last = f
		if string(block) == string(null) {
			c.Inherit.IPv4 = c.Inherit.IPv4 || f == ipv4
			c.Inherit.IPv6 = c.Inherit.IPv6 || f == ipv6
			continue
		}
		if !readSole(block, &items, asn1.SEQUENCE) || items.Empty() {
			return Violation(6487, "4.8.10", "an address family lists no addresses")
		}
		for !items.Empty() {
			r, ok := readIPRange(&items, f)
			if !ok {
				return Violation(3779, "2.2.3.7", "an address prefix or range is malformed")
			}
			if n := len(c.Resources.IP) - 1; n >= 0 {
				if end := c.Resources.IP[n].To; !end.Less(r.From) || end.Next() == r.From {
					return Violation(3779, "2.2.3.6", "%s is out of order or not merged with its neighbour", r)
				}
			}
			c.Resources.IP = append(c.Resources.IP, r)
		}
	}
	return nil
}

func readIPRange(s *cryptobyte.String, f family) (resources.IPRange, bool) {
	var low, high netip.Prefix
	if s.PeekASN1Tag(asn1.BIT_STRING) {
		if !readPrefix(s, f, &low) {
			return resources.IPRange{}, false
		}
		return resources.RangeOf(low), true
	}
	var pair cryptobyte.String
	if !s.ReadASN1(&pair, asn1.SEQUENCE) || !readPrefix(&pair, f, &low) || !readPrefix(&pair, f, &high) || !pair.Empty() {
		return resources.IPRange{}, false
	}
	r := resources.IPRange{From: low.Addr(), To: resources.RangeOf(high).To}
	_, isPrefix := r.Prefix()
	return r, r.From.Less(r.To) && !isPrefix
}

func (c *Certificate) parseASResources(value cryptobyte.String) error {
	var outer, choice, items cryptobyte.String
	if !readSole(value, &outer, asn1.SEQUENCE) || !readSole(outer, &choice, tagExplicit0) {
		return Violation(6487, "4.8.11", "the AS resources must hold AS numbers and no routing domain identifiers")
	}
	if string(choice) == string(null) {
		c.Inherit.AS = true
		return nil
	}
	if !readSole(choice, &items, asn1.SEQUENCE) || items.Empty() {
		return Violation(6487, "4.8.11", "the AS resources are malformed or empty")
	}
	for !items.Empty() {
		var from, to uint32
		var pair cryptobyte.String
		if items.PeekASN1Tag(asn1.INTEGER) {
			if !items.ReadASN1Integer(&from) {
				return Violation(3779, "3.2.3.10", "an AS number is out of range")
			}
			to = from
		} else if !items.ReadASN1(&pair, asn1.SEQUENCE) || !pair.ReadASN1Integer(&from) || !pair.ReadASN1Integer(&to) ||
			!pair.Empty() || to < from {
			return Violation(3779, "3.2.3.8", "an AS range is malformed")
		}
		r := resources.ASRange{From: rov.ASN(from), To: rov.ASN(to)}
		if n := len(c.Resources.AS) - 1; n >= 0 && uint64(c.Resources.AS[n].To)+1 >= uint64(from) {
			return Violation(3779, "3.2.3.4", "%s is out of order or not merged with its neighbour", r)
		}
		c.Resources.AS = append(c.Resources.AS, r)
	}
	return nil
}
