package generator

import (
	"fmt"
	"math"
	"slices"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// grow adds minimal ROAs for sampled routes until the given share of all routes is valid. It takes the
// routes that no VRP covers first, and invalid routes only once those are used up.
func (b *builder) grow(routes []rov.Route, share float64, locate func(rov.Route) (CAName, string)) error {
	var table rov.Table
	for v := range b.countVRPs() {
		table.Add(v)
	}
	byState := map[rov.State][]rov.Route{}
	for _, r := range routes {
		state := table.Validate(r)
		byState[state] = append(byState[state], r)
	}
	valid := len(byState[rov.Valid])
	left := max(1, int(math.Round(share*float64(len(routes))))) - valid
	if left < 0 {
		return badSetting("topology.deployment",
			"%v is below the %.4f of routes that the real VRPs make valid; leave it out to keep them as they are",
			share, float64(valid)/float64(len(routes)))
	}
	for _, state := range []rov.State{rov.NotFound, rov.Invalid} {
		list := byState[state]
		b.root.Rand("deployment", state.String()).Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	}
	open := slices.Concat(byState[rov.NotFound], byState[rov.Invalid])
	chosen := open[:min(left, len(open))]
	slices.SortFunc(chosen, rov.Route.Compare)

	byAS := b.issuers()
	for _, r := range chosen {
		v := minimalVRP(r.Prefix, r.Origin)
		if len(byAS[r.Origin]) == 0 {
			anchor, country := b.registryOf(r, locate)
			name := CAName(fmt.Sprintf("%s-as%d", anchor, r.Origin))
			if _, known := b.index[name]; !known { // A replayed state may have added it already.
				b.add(CA{Name: name, Parent: b.parentFor(anchor, country), Resources: resourcesFor([]rov.VRP{v})})
			}
			byAS[r.Origin] = []int{b.index[name]}
		}
		issuers := byAS[r.Origin]
		holder := b.indexOfHolder(issuers, r.Prefix)
		ca := &b.CAs[issuers[max(0, holder)]]
		ca.ROAs = append(ca.ROAs, ROA{v})
		b.gain(ca.Name, Resources{IP: []resources.IPRange{resources.RangeOf(r.Prefix)}})
	}
	return nil
}

// registryOf returns the trust anchor and the country of a route's origin. If the data does not tell
// the RIR, it draws one, weighted by each RIR's share of today's ASes.
func (b *builder) registryOf(r rov.Route, locate func(rov.Route) (CAName, string)) (anchor CAName, country string) {
	if locate != nil {
		anchor, country = locate(r)
		if anchor != "" {
			return anchor, country
		}
	}
	rng := b.root.Rand("registry", r.Origin.String())
	systems := 0
	for _, rir := range rirs {
		if country != "" && slices.ContainsFunc(rir.registries, func(g registry) bool { return g.country == country }) {
			return CAName(rir.name), country
		}
		systems += rir.registries[0].systems
		if rng.IntN(systems) < rir.registries[0].systems {
			anchor = CAName(rir.name)
		}
	}
	return anchor, country
}

// rirNamed returns the profile of an RIR. It treats an unknown trust anchor as a small RIR.
func rirNamed(anchor CAName) *rir {
	if i := slices.IndexFunc(rirs, func(r rir) bool { return r.name == string(anchor) }); i >= 0 {
		return &rirs[i]
	}
	return &rir{name: string(anchor), model: direct, vrpsPerROA: 1}
}

type registryKey struct {
	anchor CAName
	nir    string
}

// attachment is the place in the hierarchy where a registry's new member CAs are added.
type attachment struct {
	parent  CAName
	members int
	group   CAName // group is the newest intermediate CA, in the structured model.
}

// parentFor returns the parent for a new member CA, and creates the registry's own CAs if they are
// missing.
func (b *builder) parentFor(anchor CAName, country string) CAName {
	r := rirNamed(anchor)
	key := registryKey{anchor: anchor}
	if i := slices.IndexFunc(r.registries, func(g registry) bool { return g.country == country }); i > 0 {
		key.nir = r.registries[i].name
	}
	s := b.attachment(r, key)
	if r.model != structured {
		return s.parent
	}
	if s.members%membersPerIntermediate == 0 {
		name := fmt.Sprintf("%s-group-%d", anchor, 1+s.members/membersPerIntermediate)
		s.group = b.add(CA{Name: CAName(name), Parent: s.parent})
	}
	s.members++
	return s.group
}

// attachment returns a registry's attachment, which it finds or creates on first use.
func (b *builder) attachment(r *rir, key registryKey) *attachment {
	if b.attachments[key] != nil {
		return b.attachments[key]
	}
	s := &attachment{}
	_, real := b.index[key.anchor]
	switch {
	case key.nir != "":
		above := b.attachment(r, registryKey{anchor: key.anchor}).parent
		s.parent = b.busiest(key.anchor, PointName(key.nir), false)
		if s.parent == "" {
			s.parent = b.add(CA{Name: CAName(key.nir), Parent: above})
		}
	case real:
		s.parent = b.busiest(key.anchor, "", r.model == structured)
	default:
		for _, ca := range r.top() {
			s.parent = b.add(ca)
		}
	}
	b.attachments[key] = s
	return s
}

// busiest returns the CA under a trust anchor that has the most children, or the most grandchildren.
// If a point is named, only CAs at that point count. The name is empty if there is no such CA.
func (b *builder) busiest(anchor CAName, point PointName, grandchildren bool) (best CAName) {
	counts := map[CAName]int{anchor: 0}
	for _, ca := range b.CAs {
		if _, under := counts[ca.Parent]; under {
			above := ca.Parent
			if grandparent := b.CAs[b.index[above]].Parent; grandchildren && grandparent != "" {
				above = grandparent
			}
			counts[ca.Name] = 0
			counts[above]++
		}
	}
	for _, ca := range b.CAs {
		if n, under := counts[ca.Name]; under && (point == "" || ca.Pubpoint == point) && (best == "" || n > counts[best]) {
			best = ca.Name
		}
	}
	return best
}
