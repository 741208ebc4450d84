package hijack

import "github.com/rpkilab/rpkilab/internal/dataset/asgraph"

// fate is where an AS's traffic to the attacked address ends.
type fate uint8

const (
	unknown fate = iota
	hijacked
	delivered
	disconnected // at a blackhole, with no route, or in a loop
)

// entry returns an AS's most specific route.
func (s *speaker) entry() route {
	if s.inner.from() != nowhere {
		return s.inner
	}
	return s.outer
}

// forward follows every AS's traffic hop by hop.
func (n *network) forward() {
	clear(n.fates)
	n.fates[n.attacker] = hijacked
	if n.attack == Prefix || n.attack == Subprefix {
		n.fates[n.victim] = delivered
	}
	for start := range asgraph.AS(len(n.fates)) {
		a := start
		path := n.path[:0]
		for n.fates[a] == unknown {
			s := &n.speakers[a]
			n.fates[a] = disconnected // This stands if the traffic loops back here.
			path = append(path, a)
			if r := s.entry(); !s.discards && r.from() != nowhere {
				a = r.via()
			}
		}
		for _, on := range path {
			n.fates[on] = n.fates[a]
		}
		n.path = path
	}
}

// hidden reports whether an AS is hijacked while its own table names the victim.
func (n *network) hidden(a asgraph.AS) bool {
	return n.fates[a] == hijacked && n.speakers[a].entry().claim() < stolen
}
