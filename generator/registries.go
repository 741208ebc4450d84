package generator

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// clusterSize is the number of CAs at a delegated point (appendix G.2).
const clusterSize = 3

// MostPubpoints as [Settings].Pubpoints asks for as many as the CAs can fill, which depends on the seed.
const MostPubpoints = math.MaxInt

// addHierarchy creates one CA for each AS that has a ROA, under its registry and at its RIR's
// publication point (appendix G.1, steps 3 and 4). It returns the routing table.
func (t *Topology) addHierarchy(systems []*autonomousSystem) (routes []heldRoute) {
	members := map[*registry][]CA{}
	for _, s := range systems {
		ca := CA{ROAs: s.roas}
		if len(s.roas) > 0 {
			ca.Name = CAName(fmt.Sprintf("as%d", s.asn))
			ca.Resources = s.holdings()
			members[s.registry] = append(members[s.registry], ca)
		}
		for _, p := range s.prefixes {
			routes = append(routes, heldRoute{rov.Route{Prefix: p, Origin: s.asn}, ca.Name})
		}
		for _, r := range s.otherRoutes {
			routes = append(routes, heldRoute{r, ca.Name})
		}
	}
	for i := range rirs {
		t.addRIR(&rirs[i], members)
	}
	return routes
}

// holdings returns the resources of the system's CA.
func (s *autonomousSystem) holdings() Resources {
	addresses := make([]resources.IPRange, 0, len(s.prefixes)+len(s.otherRoutes))
	for _, p := range slices.Concat(s.prefixes, s.leased) {
		addresses = append(addresses, resources.RangeOf(p))
	}
	for _, r := range s.otherRoutes {
		addresses = append(addresses, resources.RangeOf(r.Prefix))
	}
	numbers := []resources.ASRange{{From: s.asn, To: s.asn}}
	for _, asn := range s.otherASNs {
		numbers = append(numbers, resources.ASRange{From: asn, To: asn})
	}
	return resources.New(addresses, numbers)
}

// top returns the RIR's own CAs, from its trust anchor down.
func (r *rir) top() (chain []CA) {
	names := []string{r.name, r.name + "-online"}
	parent := CAName("")
	if r.model == centralized {
		names = append(names, r.name+"-members")
	}
	for _, name := range names {
		chain = append(chain, CA{
			Name:      CAName(name),
			Parent:    parent,
			Pubpoint:  PointName(r.name),
			Resources: resources.All(),
		})
		parent = CAName(name)
	}
	return chain
}

func (t *Topology) addRIR(r *rir, members map[*registry][]CA) {
	point := PointName(r.name)
	t.Pubpoints = append(t.Pubpoints, Pubpoint{point, RIR})
	add := func(parent CAName, cas ...CA) CAName {
		for _, ca := range cas {
			ca.Parent = parent
			ca.Pubpoint = point
			t.CAs = append(t.CAs, ca)
		}
		return t.CAs[len(t.CAs)-1].Name
	}
	// addGroup adds a CA that holds just what its members do, and the members.
	addGroup := func(parent CAName, name string, group []CA) {
		held := make([]Resources, len(group))
		for i, ca := range group {
			held[i] = ca.Resources
		}
		add(add(parent, CA{Name: CAName(name), Resources: resources.Union(held...)}), group...)
	}

	var top CAName
	for _, ca := range r.top() {
		top = add(ca.Parent, ca)
	}
	own := members[&r.registries[0]]
	switch r.model {
	case direct, centralized:
		add(top, own...)
	case structured:
		for i, group := range slices.Collect(slices.Chunk(own, membersPerIntermediate)) {
			addGroup(top, fmt.Sprintf("%s-group-%d", r.name, i+1), group)
		}
	}
	for i := 1; i < len(r.registries); i++ {
		if nir := &r.registries[i]; len(members[nir]) > 0 {
			addGroup(top, nir.name, members[nir])
		}
	}
}

// placePubpoints brings the number of publication points up to n. It first moves NIRs to the points
// that they run, and then makes delegated points from clusters of member CAs (appendix G.2).
func (t *Topology) placePubpoints(root seed.Seed, n int) error {
	var members []int
	registries := map[CAName]bool{}
	tiers := map[PointName]Tier{}
	for _, p := range t.Pubpoints {
		tiers[p.Name] = p.Tier
	}
	for _, ca := range t.CAs {
		registries[ca.Parent] = true
	}
	for i, ca := range t.CAs {
		if !registries[ca.Name] && len(ca.ROAs) > 0 && ca.Parent != "" && tiers[ca.Pubpoint] != Delegated {
			members = append(members, i)
		}
	}
	var nirs []CAName
	for _, r := range rirs {
		for _, nir := range r.registries[1:] {
			if nir.ownPubpoint && registries[CAName(nir.name)] && tiers[PointName(nir.name)] == "" {
				nirs = append(nirs, CAName(nir.name))
			}
		}
	}
	most := len(t.Pubpoints) + len(nirs) + len(members)/clusterSize
	switch n {
	case 0:
		n = max(len(t.Pubpoints), min(todaysPubpoints, most))
	case MostPubpoints:
		n = most
	}
	if n > most {
		return badSetting("topology.pubpoints",
			"%d publication points are more than the CAs can fill: %d member CAs in clusters of %d, "+
				"with the registries' own points, fill %d; "+
				"lower it, or raise topology.routes or topology.deployment", n, len(members), clusterSize, most)
	}

	for _, nir := range nirs[:min(len(nirs), n-len(t.Pubpoints))] {
		t.Pubpoints = append(t.Pubpoints, Pubpoint{PointName(nir), NIR})
		for i := range t.CAs {
			if ca := &t.CAs[i]; ca.Name == nir || ca.Parent == nir {
				ca.Pubpoint = PointName(nir)
			}
		}
	}

	root.Rand("clusters").Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	moved := members[:clusterSize*(n-len(t.Pubpoints))]
	// A cluster shares a parent where it can.
	slices.SortStableFunc(moved, func(a, b int) int { return cmp.Compare(t.CAs[a].Parent, t.CAs[b].Parent) })
	for i, at := range moved {
		name := PointName(fmt.Sprintf("pp-%d", 1+i/clusterSize))
		t.CAs[at].Pubpoint = name
		if i%clusterSize == 0 {
			t.Pubpoints = append(t.Pubpoints, Pubpoint{name, Delegated})
		}
	}
	return nil
}
