package asgraph

import (
	"math/rand/v2"

	"github.com/rpkilab/rpkilab/rov"
)

// These bound the sizes that Synthetic takes. No graph has more than MostASes.
const (
	FewestASes = 100
	MostASes   = 500_000
)

// Synthetic draws a graph like the Internet's in outline: a clique with no providers,
// under it a seventh of all ASes that sell transit, and two providers for each on
// average, picked in proportion to the customers that they already have.
func Synthetic(size int, seed uint64) *Graph {
	const clique = 12
	const peeringShare = 0.12
	random := rand.New(rand.NewPCG(seed, uint64(size)))
	transit := max(size/7, 2*clique)
	names := random.Perm(size) // AS numbers are shuffled, so that large ASes do not win all ties.
	linked := map[[2]int]bool{}
	var links []Link
	link := func(a, b int, peers bool) bool {
		pair := [2]int{min(a, b), max(a, b)}
		if a == b || linked[pair] {
			return false
		}
		linked[pair] = true
		links = append(links, Link{rov.ASN(names[a] + 1), rov.ASN(names[b] + 1), peers})
		return true
	}
	var sellers []int // each once, and once more for each customer
	for a := range size {
		for b := 0; a < clique && b < a; b++ {
			link(a, b, true)
		}
		for more := a >= clique; more; more = random.IntN(2) == 0 {
			if provider := sellers[random.IntN(len(sellers))]; link(provider, a, false) {
				sellers = append(sellers, provider)
			}
		}
		if a < transit {
			sellers = append(sellers, a)
		}
	}
	for a := clique; a < size; a++ {
		for more := a < transit || random.Float64() < peeringShare; more; more = random.IntN(10) > 0 {
			link(a, clique+random.IntN(transit-clique), true)
		}
	}
	g, _ := New(links) // providers are always older, so there is no cycle
	return g
}
