package judge

import (
	"slices"

	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// State returns a route's validation state under the VRPs that the validator has sent.
func (j *Judge) State(r rov.Route) rov.State { return j.held.Validate(r) }

// effects counts the table's routes that changed state in the round, and those that became
// unreachable.
func (p *replay) effects() (e result.Effects) {
	before := func(r rov.Route) rov.State { return p.history(r)[0].state }
	for _, route := range p.touched(p.routes) {
		history := p.history(route)
		last := history[len(history)-1].state
		if history[0].state != last {
			e.ChangedRoutes++
		}
		if last == rov.Invalid && !p.reachable(route, p.State) && p.reachable(route, before) {
			e.UnreachableRoutes++
		}
	}
	return e
}

// reachable reports whether the table has a route for r's prefix, or for a covering one, that is not
// invalid. A default route does not count.
func (j *Judge) reachable(r rov.Route, state func(rov.Route) rov.State) bool {
	for bits := r.Prefix.Bits(); bits > 0; bits-- {
		prefix, _ := r.Prefix.Addr().Prefix(bits) // the length is in range
		i, _ := slices.BinarySearchFunc(j.routes, rov.Route{Prefix: prefix}, rov.Route.Compare)
		for ; i < len(j.routes) && j.routes[i].Prefix == prefix; i++ {
			if state(j.routes[i]) != rov.Invalid {
				return true
			}
		}
	}
	return false
}
