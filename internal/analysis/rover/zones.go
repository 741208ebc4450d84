// Package rover models ROVER, which keeps route origins in the signed reverse DNS,
// by the rules in Malhotra and Goldberg, "RPKI vs ROVER". Nothing is signed or served.
//
// [Derive] makes [Zones], with a [Zone] for each CA and an [SRO] for each ROA.
// [Zones.Validate] returns a route's state in a [Case], and [Effects] what follows from it.
package rover

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

// Zone is the reverse DNS of one CA's addresses.
type Zone struct {
	CA     generator.CAName `json:"ca"`
	Parent generator.CAName `json:"parent,omitempty"`
	// Names holds a DNS name for each of the CA's prefixes.
	Names []string `json:"names"`
	// RLOC opts the zone in: each of its routes then needs an SRO.
	RLOC bool  `json:"rloc"`
	SROs []SRO `json:"sros"`

	resources generator.Resources
}

// SRO authorizes an origin. One with a maximum length stands for a record at each prefix that it allows.
type SRO struct {
	Name string  `json:"name"`
	ROA  rov.VRP `json:"roa"`
}

func (s SRO) answers(p netip.Prefix) bool {
	return s.ROA.Prefix.Bits() <= p.Bits() && p.Bits() <= int(s.ROA.MaxLength) && s.ROA.Prefix.Contains(p.Addr())
}

// Zones has each parent before its children.
type Zones []Zone

// Derive gives each CA a zone, with an RLOC unless it opts out, and an SRO for each of
// its ROAs. A ROA for space that it has delegated gets none: a zone has no say there.
func Derive(cas []generator.WrittenCA, optOut []generator.CAName) (zones Zones) {
	roas := map[generator.CAName][]rov.VRP{}
	var add func(parent generator.CAName, cas []generator.WrittenCA)
	add = func(parent generator.CAName, cas []generator.WrittenCA) {
		for _, ca := range cas {
			z := Zone{
				CA:        ca.Name,
				Parent:    parent,
				RLOC:      !slices.Contains(optOut, ca.Name),
				Names:     []string{},
				SROs:      []SRO{},
				resources: ca.Resources,
			}
			for _, p := range ca.Resources.Prefixes() {
				z.Names = append(z.Names, strings.TrimPrefix(nameOf(p), "m."))
			}
			zones = append(zones, z)
			roas[ca.Name] = ca.ROAs
			add(ca.Name, ca.Children)
		}
	}
	add("", cas)
	for _, z := range zones {
		for _, v := range roas[z.CA] {
			zones.add(z.CA, v)
		}
	}
	return zones
}

func (zones Zones) add(ca generator.CAName, v rov.VRP) {
	if z := zones.Authority(v.Prefix); z != nil && z.CA == ca {
		z.SROs = append(slices.Clip(z.SROs), SRO{nameOf(v.Prefix), v})
	}
}

// nameOf follows draft-gersch-dnsop-revdns-cidr: the whole octets or nibbles in
// reverse as usual, and before them "m" and each bit that is left.
func nameOf(p netip.Prefix) string {
	name := "in-addr.arpa"
	unit := 8
	form := "%d.%s"
	address := p.Addr().AsSlice()
	if p.Addr().Is6() {
		name = "ip6.arpa"
		unit = 4
		form = "%x.%s"
	}
	bits := func(at, n int) byte { return address[at/8] << (at % 8) >> (8 - n) }
	at := 0
	for ; at+unit <= p.Bits(); at += unit {
		name = fmt.Sprintf(form, bits(at, unit), name)
	}
	name = "m." + name
	for ; at < p.Bits(); at++ {
		name = fmt.Sprintf("%d.%s", bits(at, 1), name)
	}
	return name
}

// Of returns a CA's zone, or nil.
func (zones Zones) Of(ca generator.CAName) *Zone {
	if i := slices.IndexFunc(zones, func(z Zone) bool { return z.CA == ca }); i >= 0 {
		return &zones[i]
	}
	return nil
}

// Authority follows delegations down to the zone that answers for a prefix. It gives
// nil if there is none. Of two siblings that hold the prefix, the first has it.
func (zones Zones) Authority(p netip.Prefix) (found *Zone) {
	var parent generator.CAName
	for i, z := range zones {
		if z.Parent == parent && z.resources.ContainsPrefix(p) {
			found = &zones[i]
			parent = z.CA
		}
	}
	return found
}

// Under reports whether a zone is that of a CA, or of one of its descendants.
func (zones Zones) Under(z *Zone, ca generator.CAName) bool {
	for z != nil && z.CA != ca {
		z = zones.Of(z.Parent)
	}
	return z != nil
}
