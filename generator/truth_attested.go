package generator

import (
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// ASPAs returns the ground truth's ASPAs as routers get them: in order, and one for
// each customer, with AS0 only where there is no other provider.
func (t *Truth) ASPAs() (merged []rov.ASPA) {
	providers := map[rov.ASN]map[rov.ASN]bool{}
	for _, ca := range t.order {
		for _, g := range ca.grants {
			for _, a := range withoutSpoiled(g.publication.ASPAs, g.publication, ASPAObject) {
				if !holdsAS(g.resources, a.Customer) {
					continue
				}
				if providers[a.Customer] == nil {
					providers[a.Customer] = map[rov.ASN]bool{}
				}
				for _, provider := range a.Providers {
					providers[a.Customer][provider] = true
				}
			}
		}
	}
	for _, customer := range slices.Sorted(maps.Keys(providers)) {
		set := providers[customer]
		if len(set) > 1 {
			delete(set, 0)
		}
		merged = append(merged, rov.ASPA{Customer: customer, Providers: slices.Sorted(maps.Keys(set))})
	}
	return merged
}

// Routers maps each CA to the ASes whose router keys are in the ground truth.
func (t *Truth) Routers() map[CAName][]Router {
	routers := map[CAName][]Router{}
	for _, ca := range t.order {
		name := ca.place().CA
		for _, g := range ca.grants {
			for _, r := range withoutSpoiled(g.publication.RouterKeys, g.publication, RouterObject) {
				if holdsAS(g.resources, rov.ASN(r)) && !slices.Contains(routers[name], r) {
					routers[name] = append(routers[name], r)
				}
			}
		}
	}
	return routers
}
