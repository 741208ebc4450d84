package generator

import (
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// roundGrants maps each CA to its grants in one round.
type roundGrants map[*truthCA][]*grant

// follow finds what has become of an earlier round's chain. It returns the
// present grant of the lowest CA down to which the chain still holds, or nil.
func (r roundGrants) follow(old *grant) *grant {
	var issuer *grant
	if old.issuer != nil {
		issuer = r.follow(old.issuer)
		if issuer == nil || issuer.ca != old.issuer.ca {
			return issuer
		}
	}
	for _, g := range r[old.ca] {
		if g.issuer == issuer {
			return g
		}
	}
	return issuer
}

func (g *grant) passesThrough(ca *truthCA) bool {
	return g != nil && (g.ca == ca || g.issuer.passesThrough(ca))
}

// chain returns the places from the grant's CA up to its trust anchor.
func (g *grant) chain() (places []Place) {
	for ; g != nil; g = g.issuer {
		places = append(places, g.ca.place())
	}
	return places
}

func (g *grant) root() CAName {
	for g.issuer != nil {
		g = g.issuer
	}
	return g.ca.place().CA
}

// causeFinder tells which publications reveal the changes of one CA's VRPs. A
// validator walks down from a trust anchor, so it can learn of a change at the
// highest CA whose publication tells, and need not wait for those below.
type causeFinder struct {
	before, after []*grant // These are the CA's grants in the last round and in this one.
	grants        roundGrants
	sets          map[vrpSetKey]map[rov.VRP]bool
}

// vrpSetKey identifies a publication as it is read under the certificate of some grant.
type vrpSetKey struct {
	publication *Publication
	under       *grant
}

// authorizes reports whether a publication has a valid ROA for v under a grant's resources.
func (f *causeFinder) authorizes(p *Publication, under *grant, v rov.VRP) bool {
	key := vrpSetKey{p, under}
	if f.sets[key] == nil {
		if f.sets == nil {
			f.sets = map[vrpSetKey]map[rov.VRP]bool{}
		}
		f.sets[key] = map[rov.VRP]bool{}
		for v := range (&grant{publication: p, resources: under.resources}).vrps {
			f.sets[key][v] = true
		}
	}
	return f.sets[key][v]
}

// of returns a chain of places for each of the CA's grants that makes the update.
func (f *causeFinder) of(u *Update) (chains [][]Place) {
	grants := f.after
	cause := f.announced
	if u.Withdraw {
		grants = f.before
		cause = f.withdrawn
	}
	for _, g := range grants {
		if len(grants) == 1 || f.authorizes(g.publication, g, u.VRP) {
			chains = append(chains, cause(g, u.VRP))
		}
	}
	return chains
}

func (f *causeFinder) announced(g *grant, v rov.VRP) []Place {
	// A ROA that was already published has become valid through the certificate.
	byCertificate := g.issuer != nil && slices.ContainsFunc(f.before, func(old *grant) bool {
		return !sameHoldings(old.resources, g.resources) && f.authorizes(old.publication, g, v)
	})
	if byCertificate {
		return g.issuer.chain()
	}
	return g.chain()
}

func (f *causeFinder) withdrawn(old *grant, v rov.VRP) []Place {
	g := f.grants.follow(old)
	switch {
	case g == nil: // The trust anchor itself has no valid publication.
		chain := old.chain()
		return chain[len(chain)-1:]
	case g.ca == old.ca && g.issuer != nil &&
		!sameHoldings(old.resources, g.resources) && !f.authorizes(old.publication, g, v):
		return g.issuer.chain() // The new certificate no longer covers the ROA.
	default:
		return g.chain()
	}
}
