package generator

import (
	"fmt"
	"math"
	"slices"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// grow gives sampled routes minimal ROAs until a share of all is valid. Routes
// that no VRP covers come first, and invalid ones only once those are used up.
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
		return badSetting("topology.deployment", "%v is below the %.4f of routes that the real VRPs make valid; leave it out to keep them as they are", share, float64(valid)/float64(len(routes)))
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
		v := minimal(r.Prefix, r.Origin)
		if len(byAS[r.Origin]) == 0 {
			anchor, country := b.registryOf(r, locate)
			name := CAName(fmt.Sprintf("%s-as%d", anchor, r.Origin))
			if _, known := b.index[name]; !known { // as it is if a later state has it
				b.add(CA{Name: name, Parent: b.seatFor(anchor, country), Resources: needs([]rov.VRP{v})})
			}
			byAS[r.Origin] = []int{b.index[name]}
		}
		issuers := byAS[r.Origin]
		ca := &b.CAs[issuers[max(0, slices.IndexFunc(issuers, func(i int) bool { return b.CAs[i].Resources.ContainsPrefix(r.Prefix) }))]]
		ca.ROAs = append(ca.ROAs, ROA{v})
		b.gain(ca.Name, Resources{IP: []resources.IPRange{resources.RangeOf(r.Prefix)}})
	}
	return nil
}

// registryOf draws an RIR, by its share of today's ASes, where nothing tells which it is.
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

// rirNamed treats any other trust anchor as a small RIR.
func rirNamed(anchor CAName) *rir {
	if i := slices.IndexFunc(rirs, func(r rir) bool { return r.name == string(anchor) }); i >= 0 {
		return &rirs[i]
	}
	return &rir{name: string(anchor), model: direct, vrpsPerROA: 1}
}

type seatKey struct {
	anchor CAName
	nir    string
}

// seat is where a registry's new members go.
type seat struct {
	parent  CAName
	members int
	group   CAName // the last intermediate, in the structured model
}

// seatFor gives the parent of a new member, and makes the registry's CAs that are missing.
func (b *builder) seatFor(anchor CAName, country string) CAName {
	r := rirNamed(anchor)
	key := seatKey{anchor: anchor}
	if i := slices.IndexFunc(r.registries, func(g registry) bool { return g.country == country }); i > 0 {
		key.nir = r.registries[i].name
	}
	s := b.seat(r, key)
	if r.model != structured {
		return s.parent
	}
	if s.members%membersPerIntermediate == 0 {
		s.group = b.add(CA{Name: CAName(fmt.Sprintf("%s-group-%d", anchor, 1+s.members/membersPerIntermediate)), Parent: s.parent})
	}
	s.members++
	return s.group
}

func (b *builder) seat(r *rir, key seatKey) *seat {
	if b.seats[key] != nil {
		return b.seats[key]
	}
	s := &seat{}
	_, real := b.index[key.anchor]
	switch {
	case key.nir != "":
		above := b.seat(r, seatKey{anchor: key.anchor}).parent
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
	b.seats[key] = s
	return s
}

// busiest gives the CA under an anchor, and at a point if one is named, that has
// the most children or grandchildren. It is empty if there is no CA there.
func (b *builder) busiest(anchor CAName, point PointName, grandchildren bool) (best CAName) {
	counts := map[CAName]int{anchor: 0}
	for _, ca := range b.CAs {
		if _, under := counts[ca.Parent]; under {
			above := ca.Parent
			if grandparent := b.CAs[b.index[above]].Parent; grandchildren && grandparent != "" {
				above = grandparent
			}
			counts[ca.Name], counts[above] = 0, counts[above]+1
		}
	}
	for _, ca := range b.CAs {
		if n, under := counts[ca.Name]; under && (point == "" || ca.Pubpoint == point) && (best == "" || n > counts[best]) {
			best = ca.Name
		}
	}
	return best
}
