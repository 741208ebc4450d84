package judge

import (
	"net/netip"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/result"
)

// Conflicts counts the ground truth's updates by what they conflict with.
type Conflicts struct{ counts result.Conflicts }

// prefixUpdates is a round's updates of one prefix.
type prefixUpdates struct {
	prefix     netip.Prefix
	updates    int
	ca         generator.CAName
	severalCAs bool // more than one CA causes the updates
	overlaps   bool // another update has an overlapping prefix
	crossesCAs bool // the overlapping updates come from more than one CA
}

// Add takes a round's updates, sorted by VRP.
func (c *Conflicts) Add(updates []generator.Update) {
	var groups []*prefixUpdates
	for _, u := range updates {
		if len(groups) == 0 || groups[len(groups)-1].prefix != u.VRP.Prefix {
			groups = append(groups, &prefixUpdates{prefix: u.VRP.Prefix, ca: u.Causes[0][0].CA})
		}
		g := groups[len(groups)-1]
		g.updates++
		for _, chain := range u.Causes {
			g.severalCAs = g.severalCAs || chain[0].CA != g.ca
		}
	}
	var covers []*prefixUpdates
	for _, g := range groups {
		for len(covers) > 0 && !covers[len(covers)-1].prefix.Contains(g.prefix.Addr()) {
			covers = covers[:len(covers)-1]
		}
		g.overlaps = g.updates > 1
		g.crossesCAs = g.updates > 1 && g.severalCAs
		for _, cover := range covers {
			g.overlaps = true
			cover.overlaps = true
			if g.severalCAs || cover.severalCAs || g.ca != cover.ca {
				g.crossesCAs = true
				cover.crossesCAs = true
			}
		}
		covers = append(covers, g)
	}
	for _, g := range groups {
		c.counts.Updates += g.updates
		if g.overlaps {
			c.counts.Conflicting += g.updates
		}
		if g.crossesCAs {
			c.counts.CrossCA += g.updates
		}
	}
}

// Result returns the counts, or nil if there was no update. It leaves out the figures that depend on
// invented CAs, and marks those that only reflect the settings of random churn.
func (c *Conflicts) Result(source plan.UpdateSource) *result.Conflicts {
	r := c.counts
	if r.Updates == 0 {
		return nil
	}
	r.Free = 1 - float64(r.Conflicting)/float64(r.Updates)
	if r.Conflicting > 0 {
		r.WithinCA = new(1 - float64(r.CrossCA)/float64(r.Conflicting))
	}
	r.Setting = source.RandomChurn
	if source.InventedCAs {
		r.CrossCA = 0
		r.WithinCA = nil
		r.NullBecause = "a VRP dump has no URIs, so its CAs are invented, one for each origin"
	}
	return &r
}
