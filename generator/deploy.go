package generator

import (
	"math"
	"math/rand/v2"
	"net/netip"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/rov"
)

// deploy creates ROAs for a share of the routes (appendix G.1, steps 1 and 2). Up to today's share,
// whole ASes deploy: each RIR gets its present part of the VRPs, in ROAs shaped like its real ones.
// Beyond that share, single routes get minimal ROAs. A higher share covers every route that a lower
// one does.
func deploy(root seed.Seed, systems []*autonomousSystem, share float64) {
	routes := 0
	vrps := 0
	for _, s := range systems {
		routes += len(s.prefixes)
	}
	for _, r := range rirs {
		vrps += r.vrps
	}
	left := max(1, int(math.Round(share*float64(routes))))
	today := int(math.Round(min(share, todaysDeployment) * float64(routes)))
	order := root.Rand("deployment", "systems").Perm(len(systems))
	counted := 0
	for i := range rirs {
		r := &rirs[i]
		quota := (counted+r.vrps)*today/vrps - counted*today/vrps
		counted += r.vrps
		rng := root.Rand("deployment", r.name)
		for _, at := range order {
			if s := systems[at]; s.rir == r && quota > 0 {
				n := min(quota, len(s.prefixes))
				s.coverAsToday(rng, n)
				quota -= n
				left -= n
			}
		}
	}

	type route struct{ as, index int32 }
	var open []route
	for i, s := range systems {
		for j := range s.prefixes {
			if !s.covered[j] {
				open = append(open, route{int32(i), int32(j)})
			}
		}
	}
	root.Rand("deployment", "routes").Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
	for _, r := range open[:left] {
		s := systems[r.as]
		s.covered[r.index] = true
		s.roas = append(s.roas, ROA{minimalVRP(s.prefixes[r.index], s.asn)})
	}
}

// coverAsToday puts the first n prefixes into ROAs of several prefixes.
func (s *autonomousSystem) coverAsToday(rng *rand.Rand, n int) {
	for i, p := range s.prefixes[:n] {
		s.covered[i] = true
		v := minimalVRP(p, s.asn)
		if rng.Float64() < float64(s.rir.longer)/float64(s.rir.vrps)/roomToLengthen {
			v.MaxLength = longestRouted(p)
		}
		if i == 0 || rng.Float64()*s.rir.vrpsPerROA < 1 {
			s.roas = append(s.roas, nil)
		}
		s.roas[len(s.roas)-1] = append(s.roas[len(s.roas)-1], v)
	}
}

// minimalVRP returns the VRP for one route and no other (RFC 9319).
func minimalVRP(p netip.Prefix, origin rov.ASN) rov.VRP {
	return rov.VRP{Prefix: p, MaxLength: uint8(p.Bits()), ASN: origin}
}

// longestRouted returns the longest length inside p that networks accept in BGP.
func longestRouted(p netip.Prefix) uint8 {
	if p.Addr().Is4() {
		return uint8(max(24, p.Bits()))
	}
	return uint8(max(48, p.Bits()))
}
