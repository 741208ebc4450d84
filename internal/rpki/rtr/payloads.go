package rtr

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// appendPayloads appends the payload PDUs of a response, leaving out the kinds that the
// version lacks. It reorders the lists.
func appendPayloads(b []byte, version uint8, announced, withdrawn rov.Payloads) []byte {
	b = slices.Grow(b, 24*(len(announced.VRPs)+len(withdrawn.VRPs)))
	if version < 2 {
		b = appendPrefixes(b, version, announced.VRPs, withdrawn.VRPs, byMaxLength)
	} else {
		announced4, announced6 := splitFamilies(announced.VRPs)
		withdrawn4, withdrawn6 := splitFamilies(withdrawn.VRPs)
		b = appendPrefixes(b, version, announced4, withdrawn4, byAddress)
		b = appendPrefixes(b, version, announced6, withdrawn6, byAddress)
	}
	for i, p := range []rov.Payloads{announced, withdrawn} {
		slices.SortFunc(p.RouterKeys, rov.RouterKey.Compare)
		for j := 0; version >= 1 && j < len(p.RouterKeys); j++ {
			k := p.RouterKeys[j]
			body := slices.Concat(k.SKI[:], words(uint32(k.ASN)), []byte(k.SPKI))
			b = pdu{version, routerKey, flags(i == 0), body}.appendTo(b)
		}
	}
	for i, p := range []rov.Payloads{announced, withdrawn} {
		slices.SortFunc(p.ASPAs, rov.ASPA.Compare)
		for j := 0; version >= 2 && j < len(p.ASPAs); j++ {
			body := words(uint32(p.ASPAs[j].Customer))
			for k := 0; i == 0 && k < len(p.ASPAs[j].Providers); k++ { // a withdrawal names none
				body = binary.BigEndian.AppendUint32(body, uint32(p.ASPAs[j].Providers[k]))
			}
			b = pdu{version, aspa, flags(i == 0), body}.appendTo(b)
		}
	}
	return b
}

// flags returns the header field of a Router Key or an ASPA PDU.
func flags(announce bool) uint16 {
	if announce {
		return 1 << 8
	}
	return 0
}

// byMaxLength is the order of the cc-pipe paper's appendix C, for the sake of
// routers that act on each PDU. Updates for different origins that must be atomic
// rely on sharing one End of Data.
func byMaxLength(a, b rov.VRP) int {
	if order := cmp.Compare(a.MaxLength, b.MaxLength); order != 0 {
		return order
	}
	return a.Compare(b)
}

// byAddress is the order that version 2 lays down, in section 11.2 of its draft.
func byAddress(a, b rov.VRP) int {
	if order := a.Prefix.Addr().Compare(b.Prefix.Addr()); order != 0 {
		return order
	}
	return byMaxLength(a, b)
}

func splitFamilies(vrps []rov.VRP) (v4, v6 []rov.VRP) {
	n := 0
	for i, v := range vrps {
		if v.Prefix.Addr().Is4() {
			vrps[i], vrps[n] = vrps[n], vrps[i]
			n++
		}
	}
	return vrps[:n], vrps[n:]
}

// appendPrefixes puts announcements first, from high to low, and then withdrawals, from low to high.
func appendPrefixes(b []byte, version uint8, announced, withdrawn []rov.VRP, order func(a, b rov.VRP) int) []byte {
	slices.SortFunc(announced, order)
	slices.SortFunc(withdrawn, order)
	for _, v := range slices.Backward(announced) {
		b = appendPrefix(b, version, v, true)
	}
	for _, v := range withdrawn {
		b = appendPrefix(b, version, v, false)
	}
	return b
}

func appendPrefix(b []byte, version uint8, v rov.VRP, announce bool) []byte {
	p := pdu{version: version, kind: ipv6Prefix}
	if v.Prefix.Addr().Is4() {
		p.kind = ipv4Prefix
	}
	body := append(make([]byte, 0, 24), 0, byte(v.Prefix.Bits()), v.MaxLength, 0)
	if announce {
		body[0] = 1
	}
	body, _ = v.Prefix.Addr().AppendBinary(body) // never fails
	p.body = binary.BigEndian.AppendUint32(body, uint32(v.ASN))
	return p.appendTo(b)
}

func (p pdu) prefix() (v rov.VRP, announce bool, err error) {
	size := 16
	if p.kind == ipv4Prefix {
		size = 4
	}
	if len(p.body) != size+8 {
		return v, false, p.badLength()
	}
	addr, _ := netip.AddrFromSlice(p.body[4 : 4+size])
	v = rov.VRP{
		Prefix:    netip.PrefixFrom(addr, int(p.body[1])).Masked(),
		MaxLength: p.body[2],
		ASN:       rov.ASN(binary.BigEndian.Uint32(p.body[4+size:])),
	}
	if !v.Prefix.IsValid() || v.MaxLength < p.body[1] || int(v.MaxLength) > 8*size {
		return v, false, fmt.Errorf("the prefix %s/%d-%d is impossible", addr, p.body[1], p.body[2])
	}
	return v, p.body[0]&1 == 1, nil
}

// addTo adds a Prefix, a Router Key or an ASPA PDU to a response.
func (p pdu) addTo(r *Response) error {
	const skiBytes = len(rov.RouterKey{}.SKI)
	withdraw := p.field&flags(true) == 0
	switch {
	case p.kind == ipv4Prefix, p.kind == ipv6Prefix:
		v, announce, err := p.prefix()
		if err != nil {
			return err
		}
		r.VRPs = append(r.VRPs, Change[rov.VRP]{v, !announce})
	case p.kind == routerKey && len(p.body) > skiBytes+4:
		key := rov.RouterKey{
			SKI:  [skiBytes]byte(p.body),
			ASN:  rov.ASN(binary.BigEndian.Uint32(p.body[skiBytes:])),
			SPKI: string(p.body[skiBytes+4:]),
		}
		r.RouterKeys = append(r.RouterKeys, Change[rov.RouterKey]{key, withdraw})
	case p.kind != aspa || len(p.body) < 4 || len(p.body)%4 != 0:
		return p.badLength()
	case withdraw != (len(p.body) == 4):
		return errors.New("an ASPA PDU must list providers if it announces, and none if it withdraws")
	default:
		a := rov.ASPA{Customer: rov.ASN(binary.BigEndian.Uint32(p.body))}
		for word := range slices.Chunk(p.body[4:], 4) {
			a.Providers = append(a.Providers, rov.ASN(binary.BigEndian.Uint32(word)))
		}
		r.ASPAs = append(r.ASPAs, Change[rov.ASPA]{a, withdraw})
	}
	return nil
}
