package dataset

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/crypto/cryptobyte"

	"github.com/rpkilab/rpkilab/rov"
)

// These are the types of MRT records (RFC 6396).
const (
	tableDump      = 12
	tableDumpV2    = 13
	bgp4mp         = 16
	bgp4mpExtended = 17
)

// These are the subtypes of TABLE_DUMP_V2 (RFC 6396 and RFC 8050).
const (
	peerIndex      = 1
	ribIPv4        = 2
	ribIPv6        = 4
	ribIPv4AddPath = 8
	ribIPv6AddPath = 10
)

const maxRecordBytes = 16 << 20

// mrtReader takes only the origin from each entry. A full dump has some fifty
// million entries, too many to decode whole.
type mrtReader struct {
	*source
	table   *distinctRoutes
	records int
	peers   []rov.ASN
	// The entries of a prefix come together.
	prefix   netip.Prefix
	prefixes int
}

func (s *source) mrt(table *distinctRoutes) error {
	m := &mrtReader{source: s, table: table}
	var header [12]byte
	var body []byte
	for table.count <= maxRows {
		m.records++
		_, err := io.ReadFull(s, header[:])
		if err == io.EOF {
			s.note("%d prefixes, %d routes", m.prefixes, table.count)
			return nil
		}
		if size := int(binary.BigEndian.Uint32(header[8:])); err == nil && size > maxRecordBytes {
			return fmt.Errorf("record %d: the file is damaged: the record claims %d bytes", m.records, size)
		} else if err == nil {
			body = slices.Grow(body[:0], size)[:size]
			_, err = io.ReadFull(s, body)
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errTruncated
		}
		if err != nil {
			return fmt.Errorf("record %d: %w", m.records, err)
		}
		if m.records == 1 {
			s.Date = time.Unix(int64(binary.BigEndian.Uint32(header[:])), 0).UTC()
		}
		if !m.record(binary.BigEndian.Uint16(header[4:]), binary.BigEndian.Uint16(header[6:]), body) {
			m.skip("the record is malformed", m.where)
		}
	}
	return errTooManyRoutes
}

func (m *mrtReader) where() string { return fmt.Sprintf("record %d", m.records) }

func (m *mrtReader) record(kind, subtype uint16, body cryptobyte.String) bool {
	switch {
	case kind == tableDump && (subtype == 1 || subtype == 2): // the address family
		return m.version1(body, map[uint16]int{1: 4, 2: 16}[subtype])
	case kind == tableDumpV2 && subtype == peerIndex:
		return m.readPeers(body)
	case kind == tableDumpV2 && (subtype == ribIPv4 || subtype == ribIPv4AddPath):
		return m.version2(body, 4, subtype == ribIPv4AddPath)
	case kind == tableDumpV2 && (subtype == ribIPv6 || subtype == ribIPv6AddPath):
		return m.version2(body, 16, subtype == ribIPv6AddPath)
	}
	m.skip("the record is no unicast table entry", m.where)
	return true
}

func (m *mrtReader) version1(body cryptobyte.String, size int) bool {
	var address []byte
	var bits uint8
	var peer uint16
	var attributes cryptobyte.String
	return body.Skip(4) && body.ReadBytes(&address, size) && body.ReadUint8(&bits) && body.Skip(5+size) &&
		body.ReadUint16(&peer) &&
		body.ReadUint16LengthPrefixed(&attributes) && m.begin(address, size, bits) && m.entry(attributes, 2, rov.ASN(peer))
}

func (m *mrtReader) readPeers(body cryptobyte.String) bool {
	var view cryptobyte.String
	var count uint16
	ok := body.Skip(4) && body.ReadUint16LengthPrefixed(&view) && body.ReadUint16(&count)
	for m.peers = nil; ok && count > 0; count-- {
		var flags uint8 // for an IPv6 address, and for an AS number of four bytes
		var asn []byte
		ok = body.ReadUint8(&flags) && body.Skip(4+4+12*int(flags&1)) && body.ReadBytes(&asn, 2+int(flags&2))
		m.peers = append(m.peers, asnOf(asn))
	}
	return ok
}

func (m *mrtReader) version2(body cryptobyte.String, size int, addPath bool) bool {
	var address []byte
	var bits uint8
	var count, peer uint16
	ok := body.Skip(4) && body.ReadUint8(&bits) && body.ReadBytes(&address, (int(bits)+7)/8) &&
		body.ReadUint16(&count) && m.begin(address, size, bits)
	for ; ok && count > 0; count-- {
		var attributes cryptobyte.String
		ok = body.ReadUint16(&peer) && body.Skip(4) && (!addPath || body.Skip(4)) &&
			body.ReadUint16LengthPrefixed(&attributes)
		var from rov.ASN
		if int(peer) < len(m.peers) {
			from = m.peers[peer]
		}
		ok = ok && m.entry(attributes, 4, from)
	}
	return ok
}

func (m *mrtReader) begin(address []byte, size int, bits uint8) bool {
	var padded [16]byte
	copy(padded[:], address)
	addr, _ := netip.AddrFromSlice(padded[:size])
	prefix, err := addr.Prefix(int(bits))
	if err == nil && prefix != m.prefix {
		m.prefix = prefix
		m.prefixes++
	}
	return err == nil
}

// entry finds the origin as RFC 6811 section 2 does: a route with no path is the peer's own.
func (m *mrtReader) entry(attributes cryptobyte.String, asnBytes int, peer rov.ASN) bool {
	const (
		extendedLength = 0x10 // an attribute flag
		asPath         = 2
		as4Path        = 17
		asTrans        = 23456
	)
	r := Route{Route: rov.Route{Prefix: m.prefix, Origin: peer}}
	for !attributes.Empty() {
		var flags, code uint8
		var value cryptobyte.String
		ok := attributes.ReadUint8(&flags) && attributes.ReadUint8(&code)
		if flags&extendedLength != 0 {
			ok = ok && attributes.ReadUint16LengthPrefixed(&value)
		} else {
			ok = ok && attributes.ReadUint8LengthPrefixed(&value)
		}
		if !ok || (code == asPath && !r.endOf(value, asnBytes)) ||
			(code == as4Path && r.Origin == asTrans && !r.endOf(value, 4)) {
			return false
		}
		if code == asPath && r.Origin != asTrans {
			break
		}
	}
	m.Rows++
	if cause := m.table.add(r); cause != "" {
		m.skip(cause, m.where)
	}
	return true
}

// endOf takes the origin or the set from the last segment of a path.
func (r *Route) endOf(path cryptobyte.String, asnBytes int) bool {
	const set = 1
	const sequence = 2
	var kind, count uint8
	var segment []byte
	for !path.Empty() {
		if !path.ReadUint8(&kind) || !path.ReadUint8(&count) || count == 0 ||
			!path.ReadBytes(&segment, int(count)*asnBytes) {
			return false
		}
	}
	switch kind {
	case sequence:
		r.Origin = asnOf(segment[len(segment)-asnBytes:])
	case set:
		var members []string
		for member := range slices.Chunk(segment, asnBytes) {
			members = append(members, strconv.FormatUint(uint64(asnOf(member)), 10))
		}
		r.Origin = 0
		r.Set = "{" + strings.Join(members, ",") + "}"
	}
	return true
}

func asnOf(b []byte) (asn rov.ASN) {
	for _, octet := range b {
		asn = asn<<8 | rov.ASN(octet)
	}
	return asn
}
