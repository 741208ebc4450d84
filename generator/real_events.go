package generator

import (
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// replayedEvents follows the hierarchy through the states of a cache. There a CA is named after
// its key, so a rollover is a new CA and then the revocation of the old one, as a validator sees it.
type replayedEvents struct {
	born    map[CAName]int    // the round of each CA that round 0 lacks
	last    map[CAName]RealCA // each CA in the last state that had it
	adopted []Change          // each parent that a CA gets after its first
}

// noteArrival replays a CA that is new, is back, or has another parent or point.
// A dump has no real CAs, and so no events.
func (b *builder) noteArrival(ca RealCA, round int, known, wasThere bool) {
	e := b.events
	if e == nil || ca.Anchor != "" || ca.Parent == "" {
		return
	}
	last := e.last[ca.Name]
	e.last[ca.Name] = RealCA{CA: CA{Parent: ca.Parent, Pubpoint: ca.Pubpoint}}
	if round == 0 {
		return
	}
	if !known {
		e.born[ca.Name] = round
		b.replayed = append(b.replayed, Change{Round: round, CA: ca.Parent, AddCA: &WrittenCA{Name: ca.Name}})
		return
	}
	if !wasThere || ca.Parent != last.Parent {
		e.adopted = append(e.adopted, Change{CA: ca.Name, Parent: ca.Parent})
		b.replayed = append(b.replayed, Change{Round: round, CA: ca.Name, Parent: ca.Parent})
	}
	if ca.Pubpoint != last.Pubpoint && ca.Pubpoint != "" {
		b.replayed = append(b.replayed, Change{Round: round, CA: ca.Name, Pubpoint: ca.Pubpoint})
	}
}

// noteDepartures revokes the CAs that a state no longer has.
func (b *builder) noteDepartures(before, now map[CAName][]rov.VRP, round int) {
	if b.events == nil {
		return
	}
	for _, ca := range b.CAs {
		_, followed := b.events.last[ca.Name]
		_, was := before[ca.Name]
		_, is := now[ca.Name]
		if followed && was && !is {
			b.replayed = append(b.replayed, Change{Round: round, CA: ca.Name, Revoke: true})
		}
	}
}

// widenLaterParents gives them all that their new children ever hold, and so must follow applyGains.
// It reports whether any had to gain something.
func (b *builder) widenLaterParents() bool {
	clear(b.gains)
	if b.events != nil {
		for _, c := range b.events.adopted {
			b.gain(c.Parent, b.CAs[b.index[c.CA]].Resources)
		}
	}
	return len(b.gains) > 0
}

// postponeNewCAs takes the later CAs out of round 0, now that their resources and points are known.
func (b *builder) postponeNewCAs() {
	if b.events == nil {
		return
	}
	for _, c := range b.replayed {
		if c.AddCA != nil {
			ca := b.CAs[b.index[c.AddCA.Name]]
			c.AddCA.Pubpoint = ca.Pubpoint
			c.AddCA.Resources = ca.Resources
		}
	}
	b.CAs = slices.DeleteFunc(b.CAs, func(ca CA) bool { return b.events.born[ca.Name] > 0 })
}
