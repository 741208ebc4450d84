package generator

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/rov"
)

// autonomousSystem is an AS with its routes and, once deployed, its ROAs.
type autonomousSystem struct {
	asn      rov.ASN
	rir      *rir
	registry *registry
	prefixes []netip.Prefix
	covered  []bool // covered says, for each prefix, whether it has a ROA.
	roas     []ROA
	// otherRoutes are those of other origins whose prefixes the system's CA holds.
	// otherASNs are the further AS numbers of its organisation.
	otherRoutes []rov.Route
	otherASNs   []rov.ASN
	leased      []netip.Prefix // leased holds the CA's further addresses, for which it issues nothing.
}

// firstASN is past the 16-bit and documentation ranges, with none reserved above.
const firstASN = 131_072

// drawTable draws a routing table of exactly n routes, each for another prefix.
func drawTable(root seed.Seed, n int) (systems []*autonomousSystem) {
	total := 0
	for _, r := range rirs {
		for _, reg := range r.registries {
			total += reg.routes
		}
	}
	iana := newIANA(root.Rand("address space"))
	taken := make(map[netip.Prefix]struct{}, n)
	counted := 0
	for i := range rirs {
		region := iana.delegate(8, 12)
		for j := range rirs[i].registries {
			reg := &rirs[i].registries[j]
			quota := (counted+reg.routes)*n/total - counted*n/total
			counted += reg.routes
			d := tableDrawer{Rand: root.Rand("table", reg.name), registry: reg, space: region.delegate(12, 20), taken: taken}
			// No AS takes more of a small table than the largest does of the real one.
			for largest := max(n/80, 20); quota > 0; {
				s := &autonomousSystem{asn: rov.ASN(firstASN + len(systems)), rir: &rirs[i], registry: reg}
				d.drawPrefixes(s, min(d.drawSize(), largest, quota))
				quota -= len(s.prefixes)
				systems = append(systems, s)
			}
		}
	}
	return systems
}

// tableDrawer draws the routes of one registry.
type tableDrawer struct {
	*rand.Rand
	registry *registry
	space    *space
	taken    map[netip.Prefix]struct{}
	drawn    [2][]netip.Prefix // drawn holds the prefixes of the registry's earlier ASes, by family.
}

// drawSize draws the number of routes that an AS originates.
func (d *tableDrawer) drawSize() int {
	u := d.Float64()
	i := 1
	for routesPerAS[i].quantile < u {
		i++
	}
	lo := routesPerAS[i-1]
	hi := routesPerAS[i]
	size := lo.routes * math.Pow(hi.routes/lo.routes, (u-lo.quantile)/(hi.quantile-lo.quantile))
	mean := float64(d.registry.routes) / float64(d.registry.systems)
	return 1 + int(math.Round((size-1)*(mean-1)/(meanRoutesPerAS-1)))
}

func (d *tableDrawer) drawLength(classes []lengthClass) lengthClass {
	total := 0
	for _, c := range classes {
		total += c.routes
	}
	i := 0
	for at := d.IntN(total); at >= classes[i].routes; i++ {
		at -= classes[i].routes
	}
	return classes[i]
}

func (d *tableDrawer) drawPrefixes(s *autonomousSystem, n int) {
	var lengths [2][]lengthClass
	for range n {
		if d.Float64() < ipv6Growth*float64(d.registry.ipv6)/float64(d.registry.routes) {
			lengths[v6] = append(lengths[v6], d.drawLength(ipv6Lengths))
		} else {
			lengths[v4] = append(lengths[v4], d.drawLength(ipv4Lengths))
		}
	}
	for family := range lengths {
		// Short prefixes come first, so that the long ones have something to lie in.
		slices.SortStableFunc(lengths[family], func(a, b lengthClass) int { return a.bits - b.bits })
		var own []netip.Prefix
		shorter := 0
		for _, class := range lengths[family] {
			for shorter < len(own) && own[shorter].Bits() < class.bits {
				shorter++
			}
			p, ok := d.nest(class, own[:shorter], d.drawn[family])
			if !ok {
				p, ok = d.space.take(family, class.bits)
			}
			if !ok { // IPv4 has run out, as it does past the real table's size
				lengths[v6] = append(lengths[v6], d.drawLength(ipv6Lengths))
				continue
			}
			d.taken[p] = struct{}{}
			own = append(own, p)
		}
		d.drawn[family] = append(d.drawn[family], own...)
		s.prefixes = append(s.prefixes, own...)
	}
	s.covered = make([]bool, len(s.prefixes))
}

// nest decides whether a route lies inside another, and if so finds it a place.
// An AS with nothing shorter of its own can only nest in another's route, which
// makes up a part of nestedInOtherAS.
func (d *tableDrawer) nest(class lengthClass, own, others []netip.Prefix) (netip.Prefix, bool) {
	if d.Float64() >= class.nested {
		return netip.Prefix{}, false
	}
	covers := own
	if len(own) == 0 || d.Float64() < nestedInOtherAS/2 {
		covers = others
	}
	for try := 0; try < 12 && len(covers) > 0; try++ {
		if cover := covers[d.IntN(len(covers))]; cover.Bits() < class.bits {
			p := subnet(cover, class.bits, d.Uint64())
			if _, used := d.taken[p]; !used {
				return p, true
			}
		}
	}
	return netip.Prefix{}, false
}
