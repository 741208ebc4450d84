package audit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"go4.org/netipx"

	"github.com/rpkilab/rpkilab/internal/dataset"
)

// Space is an amount of addresses, each counted once.
type Space struct {
	IPv4 float64 `json:"ipv4_addresses"`
	IPv6 float64 `json:"ipv6_48s"`
}

// Coverage is the space under the VRPs of one registry, or of another trust anchor.
type Coverage struct {
	RIR     dataset.RIR `json:"rir"`
	Covered Space       `json:"covered"`
	// Delegated is what the registry has given out, and DelegatedCovered the part of
	// that under its VRPs. They are nil without its statistics file.
	Delegated        *Space `json:"delegated"`
	DelegatedCovered *Space `json:"delegated_covered"`
}

type spaceByRIR map[dataset.RIR]*netipx.IPSetBuilder

func (a spaceByRIR) add(v dataset.VRP, registries *dataset.Registries) {
	rir := cmp.Or(v.RIR(), dataset.RIR(v.Anchor), registries.OfPrefix(v.Prefix).RIR, "unknown")
	if a[rir] == nil {
		a[rir] = &netipx.IPSetBuilder{}
	}
	a[rir].AddPrefix(v.Prefix)
}

func (a spaceByRIR) coverage(registries *dataset.Registries) []Coverage {
	delegated := registries.Delegated()
	for rir := range delegated {
		a[rir] = cmp.Or(a[rir], &netipx.IPSetBuilder{})
	}
	list := []Coverage{}
	for _, rir := range slices.Sorted(maps.Keys(a)) {
		c := Coverage{RIR: rir, Covered: measure(a[rir])}
		if given := delegated[rir]; given != nil {
			set, _ := given.IPSet() // its prefixes are valid
			a[rir].Intersect(set)
			c.Delegated = new(measure(given))
			c.DelegatedCovered = new(measure(a[rir]))
		}
		list = append(list, c)
	}
	return list
}

func measure(b *netipx.IPSetBuilder) (s Space) {
	set, _ := b.IPSet() // its prefixes are valid
	for _, p := range set.Prefixes() {
		if p.Addr().Is4() {
			s.IPv4 += math.Ldexp(1, 32-p.Bits())
		} else {
			s.IPv6 += math.Ldexp(1, 48-p.Bits())
		}
	}
	return s
}
