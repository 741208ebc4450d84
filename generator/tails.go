package generator

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/rov"
)

// Profile says how closely a world follows the real RPKI. The zero value means [BasicProfile].
type Profile string

const (
	// BasicProfile has short names and empty CRLs, and no outliers.
	BasicProfile Profile = "basic"
	// RealProfile has the object sizes and CRLs of the real RPKI and, in a generated topology, its long tails.
	RealProfile Profile = "real"
)

// UnmarshalText reads basic or real.
func (p *Profile) UnmarshalText(text []byte) error {
	*p = Profile(strings.ToLower(string(text)))
	if *p != BasicProfile && *p != RealProfile {
		return fmt.Errorf("%q is not a profile; use basic or real", text)
	}
	return nil
}

const (
	// RealASPAs is the share for [Settings].ASPAs in a validator's cache of 2026-07-27.
	RealASPAs = 2552.0 / 55_396
	// RealReissued is the share for [Churn].Reissued that makes a round about half an hour of the real RPKI.
	RealReissued = 0.04
)

// These sizes are for a full table, and shrink with a smaller one.
const (
	// mostPrefixesInROA is that of the largest real ROA.
	mostPrefixesInROA = 3870
	// mostROAsInCA is a little under the 48,949 objects of the largest real CA, so that with any point's
	// file names its manifest stays under the 4,000,000 bytes that rpki-client 8.2 reads.
	mostROAsInCA = 47_000
	// mostLeases is fitted to the size of the largest real certificate.
	mostLeases = 16_000
)

const (
	// manyROAs is the number from which a member of RIPE packs its ROAs. It is fitted to the sizes of manifests.
	manyROAs = 10
	// leastPacked is how many prefixes such a ROA takes in the smallest table.
	leastPacked = 50
)

// These shares have no source.
const (
	// secondOrigins is the share of prefixes that another AS also originates, with the holder's consent.
	secondOrigins = 0.008
	// misoriginations is the share of the prefixes with a ROA that another AS originates without it.
	misoriginations = 0.004
	// authorizedCustomers is the share of ASes whose routes inside another AS's ROAs get ROAs from that AS.
	authorizedCustomers = 0.8
)

// slowPace is how many times longer than RIPE's the CAs of the other RIRs take between reissues.
// It is fitted to the real RPKI's two new objects a second.
const slowPace = 6

// addTails adds the outliers of the real RPKI to deployed systems, and returns those that may then
// have a CA. It takes no route and no VRP away.
func addTails(root seed.Seed, systems []*autonomousSystem, routes int) []*autonomousSystem {
	scaled := func(full int) int { return int(int64(full) * int64(min(routes, FullTable)) / FullTable) }
	ripe := inRIR(systems, "ripe")
	packROAs(ripe, max(leastPacked, scaled(mostPrefixesInROA)))
	if len(ripe) > 1 {
		ripe[1].lease(systems, scaled(mostLeases))
	}
	addHostROA(root.Rand("tails", "hosts"), inRIR(systems, "apnic"), scaled(mostPrefixesInROA))
	authorizeCustomers(root, systems)
	addOrigins(root, systems)
	absorbed := mergeLargest(inRIR(systems, "arin"), scaled(mostROAsInCA))
	return slices.DeleteFunc(systems, func(s *autonomousSystem) bool { return absorbed[s] })
}

// inRIR returns an RIR's systems that have ROAs, from the one with most to the one with fewest.
func inRIR(systems []*autonomousSystem, name string) (found []*autonomousSystem) {
	for _, s := range systems {
		if s.rir.name == name && len(s.roas) > 0 {
			found = append(found, s)
		}
	}
	slices.SortStableFunc(found, func(a, b *autonomousSystem) int { return len(b.roas) - len(a.roas) })
	return found
}

// packROAs puts the VRPs of each system that has many ROAs into as few of some size as will hold them.
func packROAs(systems []*autonomousSystem, size int) {
	for _, s := range systems {
		if len(s.roas) >= manyROAs {
			s.roas = slices.Collect(slices.Chunk(slices.Concat(s.roas...), size))
		}
	}
}

// lease makes the system the holder of a prefix of each of up to n systems that have no CA. Such
// scattered addresses make a large certificate.
func (s *autonomousSystem) lease(systems []*autonomousSystem, n int) {
	for _, tenant := range systems {
		if len(tenant.roas) == 0 && len(tenant.prefixes) > 0 && len(s.leased) < n {
			s.leased = append(s.leased, tenant.prefixes[0])
		}
	}
}

// addHostROA gives the first system that has an IPv6 VRP a ROA for single addresses inside it, as
// for black-holing. It changes the state of no route.
func addHostROA(rng *rand.Rand, systems []*autonomousSystem, size int) {
	for _, s := range systems {
		vrps := slices.Concat(s.roas...)
		i := slices.IndexFunc(vrps, func(v rov.VRP) bool { return v.Prefix.Addr().Is6() })
		if i < 0 || size == 0 {
			continue
		}
		roa := make(ROA, size)
		for host := range roa {
			address := subnet(vrps[i].Prefix, 64, uint64(host)).Addr().As16()
			address[15] = byte(1 + rng.IntN(255))
			roa[host] = minimalVRP(netip.PrefixFrom(netip.AddrFrom16(address), 128), s.asn)
		}
		s.roas = append(s.roas, roa)
		return
	}
}

// authorizeCustomers has the holder of a prefix issue a ROA for each customer that announces parts
// of it, and whose routes the holder's own ROA would otherwise make invalid.
func authorizeCustomers(root seed.Seed, systems []*autonomousSystem) {
	var holders bart.Table[*autonomousSystem]
	for _, s := range systems {
		for i, p := range s.prefixes {
			if s.covered[i] {
				holders.Insert(p, s)
			}
		}
	}
	for _, customer := range systems {
		if root.Rand("tails", "customer", customer.asn.String()).Float64() >= authorizedCustomers {
			continue
		}
		for _, p := range customer.prefixes {
			holder, found := holders.LookupPrefix(p)
			if !found || holder == customer {
				continue
			}
			if holder.roas[len(holder.roas)-1][0].ASN != customer.asn {
				holder.roas = append(holder.roas, nil)
			}
			last := &holder.roas[len(holder.roas)-1]
			*last = append(*last, minimalVRP(p, customer.asn))
		}
	}
}

// addOrigins has the next AS also originate some of each system's prefixes, with a ROA or without.
func addOrigins(root seed.Seed, systems []*autonomousSystem) {
	for i := 1; i < len(systems); i++ {
		s := systems[i-1]
		other := systems[i].asn
		rng := root.Rand("tails", "origins", s.asn.String())
		var roa ROA
		for j, p := range s.prefixes {
			x := rng.Float64()
			if x < secondOrigins && s.covered[j] {
				roa = append(roa, minimalVRP(p, other))
			}
			if x < secondOrigins || (x < secondOrigins+misoriginations && s.covered[j]) {
				s.otherRoutes = append(s.otherRoutes, rov.Route{Prefix: p, Origin: other})
			}
		}
		if roa != nil {
			s.roas = append(s.roas, roa)
		}
	}
}

// mergeLargest makes one organisation of the first systems, with up to some number of ROAs under the
// CA of the very first. It returns the others.
func mergeLargest(systems []*autonomousSystem, roas int) map[*autonomousSystem]bool {
	absorbed := map[*autonomousSystem]bool{}
	for i := 1; i < len(systems) && len(systems[0].roas)+len(systems[i].roas) <= roas; i++ {
		owner := systems[0]
		s := systems[i]
		absorbed[s] = true
		owner.roas = append(owner.roas, s.roas...)
		owner.otherASNs = append(owner.otherASNs, s.asn)
		owner.otherRoutes = append(owner.otherRoutes, s.otherRoutes...)
		for _, p := range s.prefixes {
			owner.otherRoutes = append(owner.otherRoutes, rov.Route{Prefix: p, Origin: s.asn})
		}
	}
	return absorbed
}

// realPaces returns the [Topology].Paces of a generated topology with the real profile.
func realPaces() map[CAName]int {
	paces := map[CAName]int{}
	for _, r := range rirs {
		if r.name != "ripe" {
			paces[CAName(r.name)] = slowPace
		}
	}
	return paces
}
