package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

// otherAnchor is the trust anchor of the VRPs whose real one cannot be determined.
const otherAnchor = "other"

// Dump returns the CAs that some VRP dumps show.
func (m *Importer) Dump(paths ...string) (cas []generator.RealCA, reports []Report, err error) {
	groups := &vrpGroups{}
	for _, file := range paths {
		report, err := m.group(file, groups)
		if err != nil {
			return nil, nil, err
		}
		reports = append(reports, report)
	}
	var rows []VRP
	for _, g := range groups.sorted() {
		rows = groups.take(g, rows)
		ca := generator.RealCA{
			CA:     generator.CA{Name: generator.CAName(fmt.Sprintf("%s-as%d", g.anchor, g.asn))},
			Anchor: g.anchor,
		}
		ca.Country = cmp.Or(m.Registries.OfAS(rows[0].ASN).Country, m.Registries.OfPrefix(rows[0].Prefix).Country)
		if g.directory != "" {
			ca.Name = generator.CAName("ca-" + digest(string(g.anchor)+g.directory, 8))
			ca.Pubpoint = m.point("", g.directory)
		}
		m.InventedCAs = m.InventedCAs || g.directory == ""
		ca.ROAs = roasOf(rows)
		cas = append(cas, ca)
	}
	return cas, reports, nil
}

// group reads one dump, and adds each of its VRPs to its group.
func (m *Importer) group(file string, groups *vrpGroups) (Report, error) {
	var unanchored []VRP
	anchors := map[string]generator.CAName{}
	hosted := map[RIR]bool{}
	report, err := ReadVRPs(file, func(v VRP) Cause {
		switch {
		case v.Prefix.Addr().Is4In6():
			return mappedIPv4
		case v.URI != "" && !strings.HasPrefix(v.URI, "rsync://"):
			return "the URI is not an rsync one"
		case v.Anchor == "":
			unanchored = append(unanchored, v)
			hosted[registryOf(string(registryAt(hostOf(v.URI))))] = true
			return ""
		}
		if anchors[v.Anchor] == "" {
			// An RIR's trust anchor for AS0 is kept apart from its main one.
			name := label(strings.TrimSuffix(strings.ToLower(v.Anchor), ".tal"))
			if rir := registryOf(name); rir != "" && !sideService.MatchString(name) {
				name = string(rir)
			}
			anchors[v.Anchor] = generator.CAName(cmp.Or(name, "anchor-"+digest(v.Anchor, 4)))
		}
		groups.add(v, anchors[v.Anchor])
		return ""
	})
	// The RIPE archive has a file for each trust anchor, and no column for it.
	var only RIR
	delete(hosted, "")
	if len(hosted) == 1 {
		only = slices.Collect(maps.Keys(hosted))[0]
	}
	others := 0
	for _, v := range unanchored {
		rir := cmp.Or(
			registryOf(string(registryAt(hostOf(v.URI)))),
			only,
			m.Registries.OfPrefix(v.Prefix).RIR,
			m.Registries.OfAS(v.ASN).RIR,
			otherAnchor,
		)
		groups.add(v, generator.CAName(rir))
		if rir == otherAnchor {
			others++
		}
	}
	if others > 0 {
		report.note("%d rows name no trust anchor, and go under %q", others, otherAnchor)
	}
	return report, err
}

const mappedIPv4 Cause = "no ROA may have an IPv4-mapped prefix (RFC 9582 section 4.3.1)"

// Table returns the routes of some files that a ROA could make valid, and a
// function that says where a route's origin is registered.
func (m *Importer) Table(paths ...string) (
	table []rov.Route, locate func(rov.Route) (generator.CAName, string), reports []Report, err error,
) {
	countries := map[rov.ASN]string{}
	for _, file := range paths {
		report, err := ReadRoutes(file, func(r Route) Cause {
			switch {
			case r.Local:
				return UnknownOrigin
			case r.Set != "":
				return "the path ends in an AS set, which no ROA matches"
			case r.Origin == 0:
				return "the origin is AS0, which no ROA matches"
			case r.Prefix.Bits() == 0:
				return "it is a default route"
			case r.Prefix.Addr().Is4In6():
				return mappedIPv4
			}
			table = append(table, r.Route)
			if r.Country != "" && countries[r.Origin] == "" {
				countries[r.Origin] = strings.ToUpper(strings.Clone(r.Country))
			}
			return ""
		})
		if err != nil {
			return nil, nil, nil, err
		}
		reports = append(reports, report)
	}
	return table, func(r rov.Route) (generator.CAName, string) {
		holder := cmp.Or(m.Registries.OfAS(r.Origin), m.Registries.OfPrefix(r.Prefix))
		return generator.CAName(holder.RIR), cmp.Or(holder.Country, countries[r.Origin])
	}, reports, nil
}

// IsCache reports whether a path is a directory or a file of RPKI objects.
func IsCache(file string) (is bool) {
	if info, err := os.Stat(file); err == nil && info.IsDir() {
		return true
	}
	_, _ = read(file, func(s *source) error { // whoever reads it next gets the error
		is = s.kind == objects
		return nil
	})
	return is
}
