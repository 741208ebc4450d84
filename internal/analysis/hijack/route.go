package hijack

import (
	"slices"

	"github.com/rpkilab/rpkilab/internal/dataset/asgraph"
)

// source is where a route was learned, the best last.
type source uint8

const (
	nowhere source = iota
	provider
	peer
	customer
	self
)

// claim is what a route stands for.
type claim uint8

const (
	honest     claim = iota // the victim's
	preventive              // the victim's, announced for the subprefix by a v3 adopter
	stolen                  // the attacker's
	blackhole               // the attacker's, passed on by an adopter that discards the traffic
)

// route is packed so that BGP prefers the greater, and zero is none. From the top it has
// its source, how short it is, how low its neighbour's number is, that neighbour, and its
// claim. Choosing is then one comparison, which is most of a trial's work.
type route uint64

const (
	// fieldBits has room for asgraph.MostASes, and so for any length.
	fieldBits = 19
	fieldMax  = 1<<fieldBits - 1

	viaShift    = 2
	rankShift   = viaShift + fieldBits
	lengthShift = rankShift + fieldBits
	sourceShift = lengthShift + fieldBits

	claimMask     route = 1<<viaShift - 1
	neighbourMask route = (1<<lengthShift - 1) &^ claimMask
	sourceMask    route = 7 << sourceShift
	oneHop        route = 1 << lengthShift
)

func originated(c claim) route { return route(self)<<sourceShift | fieldMax<<lengthShift | route(c) }

// neighbourBits gives, for each AS, the bits of a route that is learned from it.
func neighbourBits(g *asgraph.Graph) []route {
	bits := make([]route, len(g.ASNs))
	numbers := slices.Sorted(slices.Values(g.ASNs))
	for a, asn := range g.ASNs {
		rank, _ := slices.BinarySearch(numbers, asn)
		bits[a] = route(fieldMax-rank)<<rankShift | route(a)<<viaShift
	}
	return bits
}

// passed returns the route as the next AS has it.
func (r route) passed(neighbour route, as source) route {
	return (r&^(sourceMask|neighbourMask) - oneHop) | route(as)<<sourceShift | neighbour
}

func (r route) claiming(c claim) route { return r&^claimMask | route(c) }

func (r route) from() source    { return source(r >> sourceShift) }
func (r route) via() asgraph.AS { return asgraph.AS(r >> viaShift & fieldMax) }
func (r route) claim() claim    { return claim(r & claimMask) }
