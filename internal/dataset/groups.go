package dataset

import (
	"cmp"
	"maps"
	"net/netip"
	"path"
	"slices"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

// group identifies the VRPs of one directory or, with no URIs, of one AS under one trust anchor.
type group struct {
	anchor    generator.CAName
	directory string
	asn       rov.ASN
}

// vrpGroups collects the rows of dumps by group. The zero value is empty.
type vrpGroups struct {
	rows map[group]*[]packedVRP
	uris []string
}

// packedVRP is a row of a dump in 28 bytes. It has no pointers, so that the garbage
// collector need not scan millions of rows, or keep the lines that they came from.
type packedVRP struct {
	address   [16]byte
	asn       rov.ASN
	uri       uint32 // an index of vrpGroups.uris
	bits      uint8
	maxLength uint8
	is4       bool
}

// add puts a VRP into its group under a trust anchor.
func (s *vrpGroups) add(v VRP, anchor generator.CAName) {
	g := group{anchor: anchor, asn: v.ASN}
	if v.URI != "" {
		g.directory, _ = path.Split(v.URI)
		g.asn = 0
	}
	rows := s.rows[g]
	if rows == nil {
		if s.rows == nil {
			s.rows = map[group]*[]packedVRP{}
		}
		rows = new([]packedVRP)
		s.rows[g] = rows
	}
	if len(s.uris) == 0 || s.uris[len(s.uris)-1] != v.URI {
		s.uris = append(s.uris, v.URI)
	}
	*rows = append(*rows, packedVRP{
		address:   v.Prefix.Addr().As16(),
		asn:       v.ASN,
		uri:       uint32(len(s.uris) - 1),
		bits:      uint8(v.Prefix.Bits()),
		maxLength: v.MaxLength,
		is4:       v.Prefix.Addr().Is4(),
	})
}

// sorted returns the groups in the order of trust anchor, directory and AS.
func (s *vrpGroups) sorted() []group {
	return slices.SortedFunc(maps.Keys(s.rows), func(a, b group) int {
		return cmp.Or(cmp.Compare(a.anchor, b.anchor), cmp.Compare(a.directory, b.directory), cmp.Compare(a.asn, b.asn))
	})
}

// take removes a group, and returns its distinct rows in the order of URI, AS and
// prefix. The rows have no Anchor. They overwrite buffer, if that has room.
func (s *vrpGroups) take(g group, buffer []VRP) []VRP {
	rows := buffer[:0]
	for _, p := range *s.rows[g] {
		address := netip.AddrFrom16(p.address)
		if p.is4 {
			address = address.Unmap()
		}
		v := rov.VRP{Prefix: netip.PrefixFrom(address, int(p.bits)), MaxLength: p.maxLength, ASN: p.asn}
		rows = append(rows, VRP{VRP: v, URI: s.uris[p.uri]})
	}
	delete(s.rows, g)
	slices.SortFunc(rows, func(a, b VRP) int {
		if order := cmp.Or(cmp.Compare(a.URI, b.URI), cmp.Compare(a.ASN, b.ASN)); order != 0 {
			return order
		}
		return a.Compare(b.VRP)
	})
	return slices.Compact(rows)
}

// roasOf splits sorted rows into a ROA for each URI and AS. The ROAs share one
// array, but appending to one cannot overwrite the next.
func roasOf(rows []VRP) (roas []generator.ROA) {
	all := make([]rov.VRP, len(rows))
	start := 0
	for i, v := range rows {
		all[i] = v.VRP
		end := i + 1
		if end == len(rows) || rows[end].URI != v.URI || rows[end].ASN != v.ASN {
			roas = append(roas, all[start:end:end])
			start = end
		}
	}
	return roas
}
