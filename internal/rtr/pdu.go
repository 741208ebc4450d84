// Package rtr speaks the RPKI-to-Router protocol (RFC 8210): a [Server] for a
// validator's cache, and a [Client] that follows one as a router does.
package rtr

import (
	"encoding/binary"
	"fmt"
	"io"
	"net/netip"

	"github.com/rpkilab/rpkilab/rov"
)

type pduType uint8

const (
	serialNotify  pduType = 0
	serialQuery   pduType = 1
	resetQuery    pduType = 2
	cacheResponse pduType = 3
	ipv4Prefix    pduType = 4
	ipv6Prefix    pduType = 6
	endOfData     pduType = 7
	cacheReset    pduType = 8
	routerKey     pduType = 9
	errorReport   pduType = 10
)

// Error codes (RFC 8210 section 12).
const (
	corruptData        uint16 = 0
	noData             uint16 = 2
	invalidRequest     uint16 = 3
	unsupportedVersion uint16 = 4
	unsupportedType    uint16 = 5
	unexpectedVersion  uint16 = 8
)

const (
	highestVersion = 1
	headerBytes    = 8
	maxPDUBytes    = 1 << 16
)

type pdu struct {
	version uint8
	kind    pduType
	field   uint16 // the session id or the error code
	body    []byte
}

// lengthError is a PDU whose length field cannot be right.
type lengthError uint32

func (e lengthError) Error() string { return fmt.Sprintf("a PDU claims a length of %d", uint32(e)) }

func readPDU(r io.Reader) (pdu, error) {
	var h [headerBytes]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return pdu{}, err
	}
	p := pdu{version: h[0], kind: pduType(h[1]), field: binary.BigEndian.Uint16(h[2:])}
	length := binary.BigEndian.Uint32(h[4:])
	if length < headerBytes || length > maxPDUBytes {
		return p, lengthError(length)
	}
	p.body = make([]byte, length-headerBytes)
	_, err := io.ReadFull(r, p.body)
	return p, err
}

func (p pdu) appendTo(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, p.version, byte(p.kind)), p.field)
	return append(binary.BigEndian.AppendUint32(b, uint32(headerBytes+len(p.body))), p.body...)
}

func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, v)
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
		return v, false, lengthError(headerBytes + len(p.body))
	}
	addr, _ := netip.AddrFromSlice(p.body[4 : 4+size])
	v = rov.VRP{Prefix: netip.PrefixFrom(addr, int(p.body[1])).Masked(), MaxLength: p.body[2], ASN: rov.ASN(binary.BigEndian.Uint32(p.body[4+size:]))}
	if !v.Prefix.IsValid() || v.MaxLength < p.body[1] || int(v.MaxLength) > 8*size {
		return v, false, fmt.Errorf("the prefix %s/%d-%d is impossible", addr, p.body[1], p.body[2])
	}
	return v, p.body[0]&1 == 1, nil
}
