package generator

import (
	"cmp"
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// Data is the real RPKI and a real routing table. Either may be missing.
type Data struct {
	// States yields the CAs at round 0, and then at each replayed round, parents first. A CA has the
	// same name in every state. The sequence is iterated once.
	States iter.Seq[[]RealCA]
	Routes []rov.Route
	// Locate, if set, returns the trust anchor and the country of a route's origin.
	// Either may be empty.
	Locate func(rov.Route) (anchor CAName, country string)
}

// RealCA is a CA as far as the data shows it.
type RealCA struct {
	CA
	// Anchor is set for a CA of which only the ROAs are known. Such a CA gets a parent under that
	// trust anchor, chosen by its Country, and the resources that its ROAs need. If its Pubpoint is
	// unknown too, its VRPs are also repacked into ROAs of a typical size.
	Anchor  CAName
	Country string
}

// builder adds real CAs to a topology (appendix G.1).
type builder struct {
	*Topology
	root   seed.Seed
	index  map[CAName]int
	points map[PointName]bool
	// gains holds the resources that each CA, and so every CA above it, must be given.
	gains       map[CAName]*Resources
	attachments map[registryKey]*attachment
	// knowsPoints says that the data names its publication points.
	knowsPoints bool
	// replayed holds the differences between states, in the order of their rounds.
	replayed []Change
	// events is nil unless the replay keeps the changes to the hierarchy too.
	events *replayedEvents
}

// addData adds the CAs of real data. It returns the routing table, and the changes that replay the
// later states.
func (t *Topology) addData(root seed.Seed, s Settings) ([]heldRoute, []Change, error) {
	b := &builder{
		Topology:    t,
		root:        root,
		index:       map[CAName]int{},
		points:      map[PointName]bool{},
		gains:       map[CAName]*Resources{},
		attachments: map[registryKey]*attachment{},
	}
	if s.Deployment == 0 && s.Churn.Updates == 0 && len(s.Changes) == 0 { // these would change CAs that are not there
		b.events = &replayedEvents{born: map[CAName]int{}, last: map[CAName]RealCA{}}
	}
	if s.Data.States != nil {
		if err := b.addStates(s.Data.States); err != nil {
			return nil, nil, err
		}
	}
	routes := s.Data.Routes
	if routes == nil {
		routes = t.ownRoutes()
	}
	routes = slices.Compact(slices.SortedFunc(slices.Values(routes), rov.Route.Compare))
	if len(routes) > maxRoutes {
		return nil, nil, badSetting("topology.data", "its %d routes are more than the limit of %d", len(routes), maxRoutes)
	}
	if s.Deployment > 0 {
		if err := b.grow(routes, s.Deployment, s.Data.Locate); err != nil {
			return nil, nil, err
		}
	}
	if len(t.CAs) == 0 {
		return nil, nil, badSetting("topology.data", "the data has no VRP and no route to make one for")
	}
	b.applyGains()
	for b.widenLaterParents() {
		b.applyGains()
	}
	var err error
	if s.Pubpoints != 0 && s.Pubpoints < len(t.Pubpoints) {
		err = badSetting("topology.pubpoints", "%d is fewer than the %d that the data has", s.Pubpoints, len(t.Pubpoints))
	} else if s.Pubpoints != 0 || !b.knowsPoints {
		err = t.placePubpoints(root, s.Pubpoints)
	}
	held := b.assignRoutes(routes)
	b.postponeNewCAs()
	return held, b.replayed, err
}

func (b *builder) addStates(states iter.Seq[[]RealCA]) error {
	var before map[CAName][]rov.VRP
	round := 0
	for state := range states {
		now := make(map[CAName][]rov.VRP, len(state))
		for _, ca := range state {
			_, known := b.index[ca.Name]
			if err := b.addReal(ca, round == 0); err != nil {
				return err
			}
			_, wasThere := before[ca.Name]
			b.noteArrival(ca, round, known, wasThere)
			now[ca.Name] = slices.Compact(slices.SortedFunc(slices.Values(slices.Concat(ca.ROAs...)), rov.VRP.Compare))
		}
		earlier := len(b.replayed)
		for i := 0; i < len(b.CAs) && round > 0; i++ {
			name := b.CAs[i].Name
			for _, v := range without(now[name], before[name]) {
				b.replayed = append(b.replayed, Change{Round: round, CA: name, AddROA: &v})
			}
			for _, v := range without(before[name], now[name]) {
				b.replayed = append(b.replayed, Change{Round: round, CA: name, RemoveROA: &v})
			}
		}
		if n := len(b.replayed) - earlier; n > maxUpdates {
			path := fmt.Sprintf("topology.data.replay.%d", round)
			return badSetting(path, "it differs from the one before by %d VRPs, and a round may have %d", n, maxUpdates)
		}
		b.noteDepartures(before, now, round)
		before = now
		round++
		if round > b.Rounds {
			break
		}
	}
	return nil
}

// without returns the VRPs of all that are not in others. Both lists must be sorted.
func without(all, others []rov.VRP) (missing []rov.VRP) {
	for _, v := range all {
		for len(others) > 0 && others[0].Compare(v) < 0 {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != v {
			missing = append(missing, v)
		}
	}
	return missing
}

// addReal adds a CA of a state. One that first appears in a later state starts with no ROAs.
func (b *builder) addReal(real RealCA, first bool) error {
	ca := real.CA
	if real.Anchor != "" {
		ca.Resources = resourcesFor(slices.Concat(ca.ROAs...))
	}
	if _, known := b.index[ca.Name]; known {
		b.gain(ca.Name, ca.Resources)
		return nil
	}
	b.knowsPoints = b.knowsPoints || ca.Pubpoint != ""
	if !first {
		ca.ROAs = nil
		ca.ASPAs = nil
		ca.RouterKeys = nil
	}
	if real.Anchor != "" {
		if ca.Pubpoint == "" {
			ca.ROAs = b.pack(ca.Name, rirNamed(real.Anchor), ca.ROAs)
		}
		ca.Parent = b.parentFor(real.Anchor, real.Country)
	}
	_, hasParent := b.index[ca.Parent]
	orphan := ca.Parent != "" && !hasParent
	point := cmp.Or(ca.Pubpoint, PointName(ca.Parent))
	if orphan || !validName.MatchString(string(ca.Name)) || !validName.MatchString(string(point)) {
		return badSetting("topology.data",
			"the CA %q comes before its parent, or it or its point has a bad name: %s", ca.Name, nameRule)
	}
	b.add(ca)
	return nil
}

// add appends a CA to the topology. A CA that names no point publishes at its parent's.
func (b *builder) add(ca CA) CAName {
	if ca.Parent != "" {
		ca.Pubpoint = cmp.Or(ca.Pubpoint, b.CAs[b.index[ca.Parent]].Pubpoint)
		b.gain(ca.Parent, ca.Resources)
	}
	if !b.points[ca.Pubpoint] {
		b.points[ca.Pubpoint] = true
		b.Pubpoints = append(b.Pubpoints, Pubpoint{ca.Pubpoint, tierOf(ca)})
	}
	b.index[ca.Name] = len(b.CAs)
	b.CAs = append(b.CAs, ca)
	return ca.Name
}

// tierOf returns the tier of a publication point, judged by the first CA that publishes there.
func tierOf(first CA) Tier {
	for _, r := range rirs {
		i := slices.IndexFunc(r.registries, func(g registry) bool { return g.name == string(first.Pubpoint) })
		if i == 0 {
			return RIR
		}
		if i > 0 {
			return NIR
		}
	}
	if first.Parent == "" {
		return RIR
	}
	return Delegated
}

// pack splits ROAs so that they have as many VRPs, on average, as the RIR's real ROAs.
func (b *builder) pack(name CAName, r *rir, whole []ROA) (roas []ROA) {
	rng := b.root.Rand("packing", string(name))
	for _, roa := range whole {
		from := 0
		for i := 1; i <= len(roa); i++ {
			if i == len(roa) || rng.Float64()*r.vrpsPerROA < 1 {
				roas = append(roas, roa[from:i:i])
				from = i
			}
		}
	}
	return roas
}

// resourcesFor returns the addresses of some VRPs, and their AS number if they all have the same one.
func resourcesFor(vrps []rov.VRP) Resources {
	ranges := make([]resources.IPRange, len(vrps))
	for i, v := range vrps {
		ranges[i] = resources.RangeOf(v.Prefix)
	}
	held := resources.New(ranges, nil)
	mixed := slices.ContainsFunc(vrps, func(v rov.VRP) bool { return v.ASN != vrps[0].ASN })
	if len(vrps) > 0 && vrps[0].ASN != 0 && !mixed {
		held.AS = resources.OneAS(vrps[0].ASN).AS
	}
	return held
}

// gain notes that a CA must hold more resources. They are added by applyGains.
func (b *builder) gain(name CAName, more Resources) {
	if _, lacks := more.Outside(b.CAs[b.index[name]].Resources); !lacks {
		return
	}
	if b.gains[name] == nil {
		b.gains[name] = &Resources{}
	}
	g := b.gains[name]
	g.IP = append(g.IP, more.IP...)
	g.AS = append(g.AS, more.AS...)
}

// applyGains adds the noted resources to each CA and to the CAs above it, children first.
func (b *builder) applyGains() {
	for i := len(b.CAs) - 1; i >= 0; i-- {
		ca := &b.CAs[i]
		if g := b.gains[ca.Name]; g != nil {
			ca.Resources = resources.Union(ca.Resources, *g)
			if ca.Parent != "" {
				b.gain(ca.Parent, ca.Resources)
			}
		}
	}
}

// ownRoutes returns the route of each VRP.
func (t *Topology) ownRoutes() (routes []rov.Route) {
	for v := range t.countVRPs() {
		if v.ASN != 0 {
			routes = append(routes, rov.Route{Prefix: v.Prefix, Origin: v.ASN})
		}
	}
	return routes
}

// issuers maps each AS to the indexes of the CAs that have a ROA for it.
func (t *Topology) issuers() map[rov.ASN][]int {
	byAS := map[rov.ASN][]int{}
	for i, ca := range t.CAs {
		for _, roa := range ca.ROAs {
			if list := byAS[roa[0].ASN]; len(list) == 0 || list[len(list)-1] != i {
				byAS[roa[0].ASN] = append(list, i)
			}
		}
	}
	return byAS
}

// indexOfHolder returns the position in cas of the first CA that holds a prefix, or -1.
func (b *builder) indexOfHolder(cas []int, p netip.Prefix) int {
	return slices.IndexFunc(cas, func(ca int) bool { return b.CAs[ca].Resources.ContainsPrefix(p) })
}

// assignRoutes pairs each route with a CA that holds its addresses and has a ROA for its origin.
func (b *builder) assignRoutes(routes []rov.Route) []heldRoute {
	byAS := b.issuers()
	held := make([]heldRoute, len(routes))
	for i, r := range routes {
		held[i].Route = r
		if at := b.indexOfHolder(byAS[r.Origin], r.Prefix); at >= 0 {
			held[i].ca = b.CAs[byAS[r.Origin][at]].Name
		}
	}
	return held
}
