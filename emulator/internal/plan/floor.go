package plan

import (
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/generator"
)

// Floor is the longest wait, for injected delay and for distance, on an update's chain.
type Floor struct {
	Wait    time.Duration
	Slowest generator.PointName
	Cause   generator.Place
}

// Floor takes, where several chains make the update, the first to announce or the
// last to withdraw.
func (r *Round) Floor(u generator.Update) (best Floor) {
	for i, chain := range u.Causes {
		f := Floor{Cause: chain[0], Slowest: chain[0].Pubpoint}
		for _, place := range chain {
			if wait := r.waitAt(place); wait > f.Wait {
				f.Wait = wait
				f.Slowest = place.Pubpoint
			}
		}
		if i == 0 || u.Withdraw == (f.Wait > best.Wait) {
			best = f
		}
	}
	return best
}

// Bounds returns, for each update of the last round given, the longest such
// wait at the points of all CAs whose resources overlap it. None is under its floor.
func (s *Schedule) Bounds(r *Round) []time.Duration {
	if len(r.Updates) == 0 {
		return nil
	}
	var longest bart.Table[*time.Duration]
	for _, u := range r.Updates {
		longest.Insert(u.VRP.Prefix, new(time.Duration))
	}
	for holder := range s.Truth.Holders() {
		wait := r.waitAt(holder.Place)
		for _, p := range holder.Resources.Prefixes() {
			if !longest.OverlapsPrefix(p) {
				continue
			}
			for _, bound := range longest.Supernets(p) {
				*bound = max(*bound, wait)
			}
			for _, bound := range longest.Subnets(p) {
				*bound = max(*bound, wait)
			}
		}
	}
	bounds := make([]time.Duration, len(r.Updates))
	for i, u := range r.Updates {
		bound, _ := longest.Get(u.VRP.Prefix)
		bounds[i] = max(*bound, r.Floor(u).Wait)
	}
	return bounds
}
