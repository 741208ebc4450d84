package plan

import (
	"fmt"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/rov"
)

// maxWatchedRoutes is above the number that any AS announces.
const maxWatchedRoutes = 20_000

// addWatch lists the watched routes in the scenario's order, an AS standing for its routes in the table.
func (p *Plan) addWatch(s *scenario.Scenario) error {
	routesOf := map[rov.ASN][]rov.Route{}
	for _, w := range s.Watch {
		if w.Prefix == nil {
			routesOf[rov.ASN(w.Origin)] = nil
		}
	}
	for i := 0; len(routesOf) > 0 && i < len(p.Topology.Routes); i++ {
		r := p.Topology.Routes[i]
		if routes, wanted := routesOf[r.Origin]; wanted {
			routesOf[r.Origin] = append(routes, r)
		}
	}
	for i, w := range s.Watch {
		path := fmt.Sprintf("watch.%d", i)
		origin := rov.ASN(w.Origin)
		routes := routesOf[origin]
		if w.Prefix != nil {
			routes = []rov.Route{{Prefix: w.Prefix.Prefix, Origin: origin}}
		}
		if len(routes) == 0 {
			return s.Errorf(
				path,
				"the routing table has no route from %s; give a prefix too, or add it to topology.announce",
				origin,
			)
		}
		p.Watch = append(p.Watch, routes...)
		if len(p.Watch) > maxWatchedRoutes {
			return s.Errorf(path, "this makes more than the limit of %d watched routes", maxWatchedRoutes)
		}
	}
	return nil
}
