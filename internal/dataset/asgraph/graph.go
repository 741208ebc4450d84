// Package asgraph models the Internet's ASes and their business relationships.
//
// [New] builds a [Graph] from [Link]s, and [Synthetic] makes one up. A Graph numbers
// each [AS], assigns it a [Tier], and lists its providers, customers and peers as [Neighbours].
package asgraph

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// Link joins two ASes. A is the provider of B, unless they are peers.
type Link struct {
	A, B  rov.ASN
	Peers bool
}

// AS is a position in a graph. Every provider comes before its customers.
type AS int32

// Tier is a class of AS.
type Tier uint8

// These are the tiers.
const (
	// Edge has no customers and no peers.
	Edge Tier = iota
	// Transit holds the ASes that are neither Edge nor Top.
	Transit
	// Top holds the ASes with the largest customer cones: 100, or a hundredth of a smaller graph.
	Top
	Tiers = iota
)

func (t Tier) String() string { return [Tiers]string{"edge", "transit", "top"}[t] }

// Graph is never changed once made. Its lists are indexed by AS.
type Graph struct {
	ASNs                        []rov.ASN
	Tiers                       []Tier
	Providers, Customers, Peers Neighbours
}

// Neighbours has the lists of all ASes in one array, in order.
type Neighbours struct {
	starts []int32
	all    []AS
}

// Of returns the neighbours of one AS.
func (n *Neighbours) Of(a AS) []AS { return n.all[n.starts[a]:n.starts[a+1]] }

// Len returns the total length of all ASes' lists.
func (n *Neighbours) Len() int { return len(n.all) }

// New builds a graph. It refuses one in which an AS is its own provider, directly or indirectly.
func New(links []Link) (*Graph, error) {
	providers := map[rov.ASN][]rov.ASN{}
	customers := map[rov.ASN][]rov.ASN{}
	peers := map[rov.ASN][]rov.ASN{}
	unplaced := map[rov.ASN]int{} // This counts each AS's providers that have no position yet.
	for _, l := range links {
		unplaced[l.A] += 0
		if l.Peers {
			unplaced[l.B] += 0
			peers[l.A] = append(peers[l.A], l.B)
			peers[l.B] = append(peers[l.B], l.A)
		} else {
			unplaced[l.B]++
			customers[l.A] = append(customers[l.A], l.B)
			providers[l.B] = append(providers[l.B], l.A)
		}
	}
	if len(unplaced) == 0 || len(unplaced) > MostASes {
		return nil, fmt.Errorf("the graph has %d ASes, which is not from 2 to %d", len(unplaced), MostASes)
	}
	g := &Graph{}
	position := make(map[rov.ASN]AS, len(unplaced))
	all := slices.Sorted(maps.Keys(unplaced))
	g.ASNs = slices.DeleteFunc(slices.Clone(all), func(a rov.ASN) bool { return unplaced[a] > 0 })
	for i := 0; i < len(g.ASNs); i++ {
		position[g.ASNs[i]] = AS(i)
		for _, c := range slices.Sorted(slices.Values(customers[g.ASNs[i]])) {
			unplaced[c]--
			if unplaced[c] == 0 {
				g.ASNs = append(g.ASNs, c)
			}
		}
	}
	if len(g.ASNs) < len(all) {
		stuck := func(a rov.ASN) bool { return unplaced[a] > 0 }
		a := all[slices.IndexFunc(all, stuck)]
		for seen := map[rov.ASN]bool{}; !seen[a]; a = providers[a][slices.IndexFunc(providers[a], stuck)] {
			seen[a] = true
		}
		return nil, fmt.Errorf("%s is its own provider, through a cycle of provider links", a)
	}
	index := func(lists map[rov.ASN][]rov.ASN) Neighbours {
		n := Neighbours{starts: []int32{0}}
		for _, asn := range g.ASNs {
			for _, other := range lists[asn] {
				n.all = append(n.all, position[other])
			}
			n.starts = append(n.starts, int32(len(n.all)))
		}
		return n
	}
	g.Providers = index(providers)
	g.Customers = index(customers)
	g.Peers = index(peers)
	g.classify()
	return g, nil
}

func (g *Graph) classify() {
	g.Tiers = make([]Tier, len(g.ASNs))
	cones := map[AS]int{}
	reachedFrom := slices.Repeat([]AS{-1}, len(g.ASNs))
	for a := range AS(len(g.ASNs)) {
		if len(g.Customers.Of(a))+len(g.Peers.Of(a)) > 0 {
			g.Tiers[a] = Transit
		}
		cone := slices.Clone(g.Customers.Of(a))
		for i := 0; i < len(cone); i++ {
			if c := cone[i]; reachedFrom[c] != a {
				reachedFrom[c] = a
				cone = append(cone, g.Customers.Of(c)...)
				cones[a]++
			}
		}
	}
	largest := slices.SortedFunc(maps.Keys(cones), func(a, b AS) int {
		return cmp.Or(cones[b]-cones[a], cmp.Compare(g.ASNs[a], g.ASNs[b]))
	})
	for _, a := range largest[:min(len(largest), 100, max(1, len(g.ASNs)/100))] {
		g.Tiers[a] = Top
	}
}
