package scenario

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/analysis/rover"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	maxCases   = 100
	maxWatched = 1000
	// forger is the CA that holds a forged ROA.
	forger generator.CAName = "forger"
)

// A case's faults are in force in ColdRound, when the validator has no cache, and again in
// CachedRound, which follows a round without faults. Its changes come in CachedRound.
const (
	ColdRound   = 0
	CachedRound = 2
)

// Rover compares a written-out hierarchy in the RPKI with the same hierarchy in ROVER.
type Rover struct {
	// OptOut is the CAs whose zones have no RLOC.
	OptOut []generator.CAName `yaml:"opt_out,omitempty,flow"`
	Cases  []rover.Case       `yaml:"cases"`
}

// Zones returns the ROVER zones of the hierarchy. The scenario must have a rover section.
func (s *Scenario) Zones() rover.Zones { return rover.Derive(s.Topology.CAs, s.Rover.OptOut) }

// RoverRoutes returns the route of each ROA and the announced routes, followed by the hijacks. It also
// returns how many routes come before the hijacks.
func (s *Scenario) RoverRoutes() (routes []rov.Route, rightful int) {
	queue := slices.Clone(s.Topology.CAs)
	for len(queue) > 0 {
		ca := queue[0]
		queue = append(queue[1:], ca.Children...)
		for _, v := range ca.ROAs {
			if v.ASN != 0 {
				routes = append(routes, rov.Route{Prefix: v.Prefix, Origin: v.ASN})
			}
		}
	}
	for _, a := range s.Topology.Announce {
		routes = append(routes, a.Route())
	}
	slices.SortFunc(routes, rov.Route.Compare)
	routes = slices.Compact(routes)
	rightful = len(routes)
	for _, h := range s.Hijacks {
		routes = append(routes, h.Route())
	}
	return routes, rightful
}

func (s *Scenario) checkRover() error {
	if s.Rover == nil {
		return nil
	}
	routes, _ := s.RoverRoutes()
	switch {
	case len(s.Topology.CAs) == 0:
		return s.Errorf("rover", "this needs a written-out hierarchy, in topology.cas")
	case s.source.Has("sweep") || len(s.Faults)+len(s.Changes)+len(s.Watch)+s.Churn.Updates > 0:
		return s.Errorf("rover",
			"its cases make the sweep, faults, changes and watched routes; leave those out, and churn too")
	case len(s.Rover.Cases) == 0 || len(s.Rover.Cases) > maxCases:
		return s.Errorf("rover.cases", "give from 1 to %d cases; one with only a name changes nothing", maxCases)
	case len(routes) > maxWatched:
		return s.Errorf("rover", "the hierarchy has %d routes, and the limit is %d", len(routes), maxWatched)
	}
	s.Rounds = CachedRound
	zones := s.Zones()
	for _, ca := range s.Rover.OptOut {
		if err := s.checkZone("rover.opt_out", zones, ca); err != nil {
			return err
		}
	}
	for i, c := range s.Rover.Cases {
		path := fmt.Sprintf("rover.cases.%d", i)
		sameName := func(other rover.Case) bool { return other.Name == c.Name }
		if c.Name == "" || slices.ContainsFunc(s.Rover.Cases[:i], sameName) {
			return s.Errorf(path, "give it a name of its own")
		}
		if err := s.checkCase(path, zones, c); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) checkZone(path string, zones rover.Zones, ca generator.CAName) error {
	if zones.Of(ca) != nil {
		return nil
	}
	var names []string
	for _, z := range zones {
		names = append(names, string(z.CA))
	}
	return s.Errorf(path, "no CA is named %q%s", ca, suggest.Nearest(string(ca), slices.Values(names)))
}

func (s *Scenario) checkCase(path string, zones rover.Zones, c rover.Case) error {
	actions := []bool{
		c.Corrupt != "",
		c.Forge != nil,
		c.BreakChain != "",
		c.Issue != nil,
		c.Withdraw != nil,
		c.Takedown != nil,
	}
	actions = slices.DeleteFunc(actions, func(given bool) bool { return !given })
	record := cmp.Or(c.Issue, c.Withdraw)
	if c.Takedown != nil {
		record = &c.Takedown.Record
	}
	switch {
	case len(actions) > 1:
		return s.Errorf(path, "give just one of corrupt, forge, break_chain, issue, withdraw and takedown")
	case c.Corrupt != "" || c.BreakChain != "":
		return s.checkZone(path, zones, cmp.Or(c.Corrupt, c.BreakChain))
	case c.Forge != nil && zones.Authority(c.Forge.Prefix) == nil:
		return s.Errorf(path+".forge", "no CA holds %s", c.Forge.Prefix)
	case c.Forge != nil && zones.Of(forger) != nil:
		return s.Errorf(path+".forge", "this needs the name %q for a CA of its own", forger)
	case record == nil:
		return nil
	case !record.ROA.Prefix.IsValid():
		return s.Errorf(path, "give a ca and a roa")
	}
	if err := s.checkZone(path, zones, record.CA); err != nil {
		return err
	}
	holder := zones.Authority(record.ROA.Prefix)
	if c.Takedown != nil && (holder == nil || !zones.Under(zones.Of(holder.Parent), record.CA)) {
		return s.Errorf(path+".takedown", "%s has not delegated %s", record.CA, record.ROA.Prefix)
	}
	return nil
}

// casePoints returns one sweep point for each rover case.
func (s *Scenario) casePoints() (points []Point) {
	zones := s.Zones()
	routes, _ := s.RoverRoutes()
	for i, c := range s.Rover.Cases {
		lab := *s
		lab.casePath = fmt.Sprintf("rover.cases.%d", i)
		for _, r := range routes {
			lab.Watch = append(lab.Watch, Watch{&Prefix{r.Prefix}, Origin(r.Origin)})
		}
		inject := func(ca generator.CAName, set fault.Set, rounds ...int) {
			lab.Faults = []Fault{{Target: Target{CA: ca}, Rounds: rounds, Set: set}}
		}
		switch {
		case c.Corrupt != "":
			inject(c.Corrupt, fault.Set{Corrupt: "roa"}, ColdRound, CachedRound)
		case c.BreakChain != "":
			inject(c.BreakChain, fault.Set{WrongKey: "certificate"}, ColdRound, CachedRound)
		case c.Forge != nil:
			lab.Topology.CAs = withForger(s.Topology.CAs, zones.Authority(c.Forge.Prefix).CA, *c.Forge)
			inject(forger, fault.Set{WrongKey: "certificate"}, ColdRound, ColdRound+1, CachedRound)
		case c.Issue != nil:
			lab.Changes = []generator.Change{{Round: CachedRound, CA: c.Issue.CA, AddROA: &c.Issue.ROA}}
		case c.Withdraw != nil:
			lab.Changes = []generator.Change{{Round: CachedRound, CA: c.Withdraw.CA, RemoveROA: &c.Withdraw.ROA}}
		case c.Takedown != nil:
			lab.Changes = []generator.Change{{Round: CachedRound, CA: c.Takedown.CA, AddROA: &c.Takedown.ROA}}
			if c.Takedown.Revoke {
				holder := zones.Authority(c.Takedown.ROA.Prefix).CA
				lab.Changes = append(lab.Changes, generator.Change{Round: CachedRound, CA: holder, Revoke: true})
			}
		}
		name, _ := json.Marshal(c.Name) // a string never fails
		points = append(points, Point{[]Swept{{"case", name}}, &lab})
	}
	return points
}

// withForger returns a copy of a hierarchy in which parent has a new child, the forger, with the ROA.
func withForger(cas []generator.WrittenCA, parent generator.CAName, roa rov.VRP) []generator.WrittenCA {
	cas = slices.Clone(cas)
	for i, ca := range cas {
		cas[i].Children = withForger(ca.Children, parent, roa)
		if ca.Name == parent {
			child := generator.WrittenCA{Name: forger, Resources: ca.Resources, ROAs: []rov.VRP{roa}}
			cas[i].Children = append(cas[i].Children, child)
		}
	}
	return cas
}
