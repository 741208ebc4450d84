package hijack

import "github.com/rpkilab/rpkilab/internal/dataset/asgraph"

// speaker is one AS's table for an address in the attacked space. The inner prefix
// is the one that the ROA makes invalid for the attacker, and the outer one covers it.
type speaker struct {
	outer, inner route
	// dropped is the best invalid route that it heard and refused.
	dropped route
	// hole says that the neighbour of its outer route also sent an invalid inner one,
	// and flagged that this was so for a v3 adopter on that route.
	hole, flagged bool
	// attackedFromAbove says that a peer or a provider sent an invalid route.
	attackedFromAbove bool
	discards          bool
	// prevents says that it made its inner route out of its outer one.
	prevents bool
}

// network is the state of one trial.
type network struct {
	*asgraph.Graph
	rules
	attack           Attack
	victim, attacker asgraph.AS
	adopts           []bool
	neighbours       []route
	speakers         []speaker

	fates []fate
	path  []asgraph.AS
}

func newNetwork(g *asgraph.Graph) *network {
	n := len(g.ASNs)
	return &network{
		Graph:      g,
		neighbours: neighbourBits(g),
		adopts:     make([]bool, n),
		speakers:   make([]speaker, n),
		fates:      make([]fate, n),
	}
}

// propagate finds the stable routes in three passes, as valley-free routing allows:
// up to providers, across to peers, and down to customers.
func (n *network) propagate(attack Attack, policy Policy) {
	n.attack = attack
	n.rules = rulesOf(policy, attack)
	clear(n.speakers)
	own := originated(honest)
	theft := originated(stolen)
	victim := &n.speakers[n.victim]
	attacker := &n.speakers[n.attacker]
	switch attack {
	case Prefix:
		victim.inner = own
		attacker.inner = theft
	case Subprefix:
		victim.outer = own
		attacker.inner = theft
	case NonRouted:
		attacker.inner = theft
	case Superprefix:
		attacker.outer = theft
	case SuperprefixAndPrefix:
		attacker.outer = theft
		attacker.inner = theft
	}

	var uphill []asgraph.AS
	for a := asgraph.AS(len(n.speakers) - 1); a >= 0; a-- {
		if s := &n.speakers[a]; s.outer|s.inner != 0 {
			uphill = append(uphill, a)
			for _, to := range n.Providers.Of(a) {
				n.offer(a, to, customer)
			}
		}
	}
	for _, a := range uphill {
		for _, to := range n.Peers.Of(a) {
			n.offer(a, to, peer)
		}
	}
	for a := range asgraph.AS(len(n.speakers)) {
		for _, from := range n.Providers.Of(a) {
			n.offer(from, a, provider)
		}
		if n.discardsHoles && n.adopts[a] {
			n.defend(a)
		}
	}
}

// offer passes to an AS the routes that a neighbour exports to it. The argument as says what
// the neighbour is to that AS.
func (n *network) offer(from, to asgraph.AS, as source) {
	sender := &n.speakers[from]
	s := &n.speakers[to]
	least := route(1) // This is the worst route that the neighbour exports.
	if as != provider {
		least = route(customer) << sourceShift
	}
	adopts := n.adopts[to]
	hole := false
	if sender.inner >= least {
		r := sender.inner.passed(n.neighbours[from], as)
		hole = r.claim() >= stolen
		// The victim is taken to refuse a hijack of its own space, whatever its policy.
		switch {
		case ((adopts && n.dropsInvalid) || (to == n.victim && n.attack == Subprefix)) && hole:
			s.attackedFromAbove = s.attackedFromAbove || as != customer
			s.dropped = max(s.dropped, r)
		case s.outer.from() >= customer && r.claim() == preventive && n.onPreventivePath(from, to):
		default:
			s.inner = max(s.inner, r)
		}
	}
	if sender.outer < least {
		return
	}
	r := sender.outer.passed(n.neighbours[from], as)
	if !n.prevents && (!adopts || !n.discardsHoles) { // nothing will ask about its holes
		s.outer = max(s.outer, r)
		return
	}
	better := r > s.outer
	if adopts && n.avoidsHoles && r.from() == s.outer.from() && hole != s.hole {
		better = !hole
	}
	if better {
		s.outer = r
		s.hole = hole
		s.flagged = sender.flagged || (hole && adopts)
	}
}

// onPreventivePath reports whether an AS must not have a neighbour's preventive route:
// it sent that neighbour the covering prefix, or would find itself in the path.
func (n *network) onPreventivePath(from, to asgraph.AS) bool {
	if n.speakers[from].prevents {
		return true
	}
	for !n.speakers[from].prevents {
		from = n.speakers[from].inner.via()
	}
	for from != to && from != n.victim {
		from = n.speakers[from].outer.via()
	}
	return from == to
}

// defend applies ROV++ at an adopter that has chosen its routes. Its peers and providers
// already have those routes, so what it announces here goes to customers alone.
func (n *network) defend(a asgraph.AS) {
	s := &n.speakers[a]
	switch {
	case s.inner.from() != nowhere: // it has taken a preventive route
	case n.underAS0 || s.hole:
		heard := s.dropped
		s.discards = true
		if !n.underAS0 {
			heard = n.speakers[s.outer.via()].inner.passed(n.neighbours[s.outer.via()], s.outer.from())
		}
		if n.exportsBlackholes && (heard.from() == peer || heard.from() == provider) {
			s.inner = heard.claiming(blackhole)
		}
	case n.prevents && s.attackedFromAbove && s.outer.from() != nowhere && !s.flagged:
		s.inner = s.outer.claiming(preventive)
		s.prevents = true
	}
}
