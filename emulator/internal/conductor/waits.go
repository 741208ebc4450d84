package conductor

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
)

// clockSlack allows for a point noting a sync's end after the validator has acted on it.
const clockSlack = 10 * time.Millisecond

// lockers has, for the widest prefix of each group of conflicting updates, the
// points with a CA that holds, or has held, addresses in it.
type lockers struct {
	points *bart.Table[map[generator.PointName]bool]
}

func lockersOf(t *generator.Topology, round *plan.Round) lockers {
	l := lockers{&bart.Table[map[generator.PointName]bool]{}}
	if len(round.Updates) == 0 {
		return l
	}
	for _, u := range round.Updates { // sorted, so a prefix comes before those inside it
		if !l.points.OverlapsPrefix(u.VRP.Prefix) {
			l.points.Insert(u.VRP.Prefix, map[generator.PointName]bool{})
		}
	}
	reissued := map[generator.CAName][]netip.Prefix{}
	for _, c := range t.Changes {
		if c.Resources != nil && c.Round <= round.Number {
			reissued[c.CA] = append(reissued[c.CA], c.Resources.Prefixes()...)
		}
	}
	for _, ca := range t.Stays() {
		for _, p := range append(ca.Resources.Prefixes(), reissued[ca.Name]...) {
			if points, ok := l.points.LookupPrefix(p); ok {
				points[ca.Pubpoint] = true
				continue
			}
			for _, points := range l.points.Subnets(p) {
				points[ca.Pubpoint] = true
			}
		}
	}
	return l
}

// attributeWaits names, for each update, the last sync to end between its being
// ready and its arrival, of those that could hold it back: any point's for a
// validator that commits once, and a locker's for a pipelined one. Without the
// validator's word, an update is ready when its own slowest point has answered.
func (v *validatorUnderTest) attributeWaits(rows []resultdir.Update, syncs []resultdir.Sync, l lockers) {
	if v.traits.Waiting == implementation.ForNone {
		return
	}
	type end struct {
		point generator.PointName
		at    time.Duration
	}
	ends := map[generator.PointName]time.Duration{}
	for _, s := range syncs {
		ends[s.Point] = max(ends[s.Point], s.Start+s.Duration)
	}
	var order []end
	for point, at := range ends {
		order = append(order, end{point, at})
	}
	slices.SortFunc(order, func(a, b end) int { return int(a.at - b.at) })
	for i := range rows {
		row := &rows[i]
		ready := max(ends[row.Slowest], ends[row.Cause.Pubpoint])
		if row.Compute != nil {
			ready = *row.Compute
		}
		consider := func(point generator.PointName) {
			at := ends[point]
			beforeArrival := row.Fate == resultdir.Delivered && at <= row.Latency+clockSlack
			if beforeArrival && at-ready > max(row.Held, clockSlack) {
				row.HeldBy = point
				row.Held = at - ready
			}
		}
		if v.traits.Waiting == implementation.ForOverlapping {
			points, _ := l.points.LookupPrefix(row.VRP.Prefix)
			for point := range points {
				consider(point)
			}
			continue
		}
		byTime := func(e end, t time.Duration) int { return int(e.at - t) }
		n, _ := slices.BinarySearchFunc(order, row.Latency+clockSlack, byTime)
		if n > 0 {
			consider(order[n-1].point)
		}
	}
}
