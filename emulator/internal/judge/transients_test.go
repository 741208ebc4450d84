package judge

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/rov"
)

// The address space is 10.0.0.0/8 down to /12, with VRPs for AS0 to AS2.
const widest, longest = 8, 12

func prefixAt(octet, bits int) netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(octet)}), bits).Masked()
}

// everyRoute includes a length and an origin that no VRP authorizes.
func everyRoute() (routes []rov.Route) {
	for bits := widest; bits <= longest+1; bits++ {
		for octet := 0; octet < 256; octet += 1 << (16 - bits) {
			for origin := range rov.ASN(4) {
				routes = append(routes, rov.Route{Prefix: prefixAt(octet, bits), Origin: origin})
			}
		}
	}
	return routes
}

func randomVRP(rng *rand.Rand) rov.VRP {
	bits := widest + min(rng.IntN(longest+1-widest), rng.IntN(longest+1-widest))
	return rov.VRP{Prefix: prefixAt(rng.IntN(256), bits), MaxLength: uint8(bits + rng.IntN(longest+1-bits)), ASN: []rov.ASN{0, 1, 1, 1, 1, 2}[rng.IntN(6)]}
}

// stateAmong is RFC 6811 on a plain list.
func stateAmong(vrps []rov.VRP, r rov.Route) string {
	state := "not-found"
	for _, v := range vrps {
		if v.Prefix.Bits() <= r.Prefix.Bits() && v.Prefix.Contains(r.Prefix.Addr()) {
			if v.ASN != 0 && v.ASN == r.Origin && r.Prefix.Bits() <= int(v.MaxLength) {
				return "valid"
			}
			state = "invalid"
		}
	}
	return state
}

func authorizes(v rov.VRP, r rov.Route) bool { return stateAmong([]rov.VRP{v}, r) == "valid" }

// playRandomRound shows a judge some commits, and returns the states of every
// route that flapped, with the VRPs that changed.
func playRandomRound(rng *rand.Rand, j *Judge) (flapped map[rov.Route][]string, changed []rov.VRP) {
	var pool, held []rov.VRP
	for range 2 + rng.IntN(9) {
		if v := randomVRP(rng); !slices.Contains(pool, v) {
			pool = append(pool, v)
		}
	}
	held = slices.Clone(pool[:rng.IntN(len(pool))])
	j.Begin(nil, rov.Payloads{})
	j.Observe(rtr.Response{Reset: true, VRPs: announce(held)})
	j.Begin(nil, rov.Payloads{})
	sets := [][]rov.VRP{slices.Clone(held)}
	for range 2 + rng.IntN(3) {
		var r rtr.Response
		for _, i := range rng.Perm(len(pool))[:1+rng.IntN(min(2, len(pool)))] {
			at := slices.Index(held, pool[i])
			if at >= 0 {
				held = slices.Delete(held, at, at+1)
			} else {
				held = append(held, pool[i])
			}
			r.VRPs = append(r.VRPs, rtr.Change[rov.VRP]{Payload: pool[i], Withdraw: at >= 0})
			changed = append(changed, pool[i])
		}
		if rng.IntN(4) == 0 {
			r = rtr.Response{Reset: true, VRPs: announce(held)}
		}
		j.Observe(r)
		sets = append(sets, slices.Clone(held))
	}
	flapped = map[rov.Route][]string{}
	for _, route := range everyRoute() {
		var states []string
		for _, set := range sets {
			states = append(states, stateAmong(set, route))
		}
		if slices.ContainsFunc(states, func(s string) bool { return s != states[0] && s != states[len(states)-1] }) {
			flapped[route] = slices.Compact(states)
		}
	}
	return flapped, changed
}

func TestTheJudgeAgreesWithAJudgeOfEveryRoute(t *testing.T) {
	var calm, flapping, beyondOwnRoutes int
	routes := everyRoute()
	for seed := range uint64(8000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		watched := routes[rng.IntN(len(routes))]
		j := New(&rov.Table{}, nil, watched)
		want, changed := playRandomRound(rng, j)
		var got []rov.Route
		for _, transient := range j.End().Transients {
			var states []string
			for _, s := range transient.Steps {
				states = append(states, s.State)
			}
			if !slices.Equal(states, want[transient.Route]) || slices.Contains(got, transient.Route) {
				t.Fatalf("seed %d: got %v, want %v once", seed, transient, want[transient.Route])
			}
			got = append(got, transient.Route)
		}
		if (len(got) > 0) != (len(want) > 0) || slices.Contains(got, watched) != (want[watched] != nil) {
			t.Fatalf("seed %d: got %v of %v, watching %v", seed, got, want, watched)
		}
		for route := range want {
			for _, v := range changed {
				if authorizes(v, route) && !slices.ContainsFunc(got, func(r rov.Route) bool { return authorizes(v, r) }) {
					t.Fatalf("seed %d: %v flaps under %v, and got %v", seed, route, v, got)
				}
			}
		}
		switch {
		case len(want) == 0:
			calm++
		case slices.ContainsFunc(changed, func(v rov.VRP) bool { return want[routeOf(v)] != nil }):
			flapping++
		default:
			beyondOwnRoutes++
		}
	}
	// A judge of each VRP's own route alone would fail the last kind.
	if min(calm, flapping, beyondOwnRoutes) < 100 {
		t.Errorf("%d calm rounds, %d in which a VRP's own route flaps, and %d in which only others do", calm, flapping, beyondOwnRoutes)
	}
}

func TestAFlapUnderAMaxLengthCountsOnce(t *testing.T) {
	short := rov.VRP{Prefix: netip.MustParsePrefix("10.1.0.0/16"), MaxLength: 16, ASN: 1}
	long := rov.VRP{Prefix: short.Prefix, MaxLength: 24, ASN: 1}
	for want, watch := range map[string][]rov.Route{
		"10.1.0.0/17 from AS1": nil,
		"10.1.2.0/24 from AS1": {{Prefix: netip.MustParsePrefix("10.1.2.0/24"), Origin: 1}},
	} {
		j := New(&rov.Table{}, nil, watch...)
		j.Begin(nil, rov.Payloads{})
		j.Begin(nil, rov.Payloads{})
		j.Observe(rtr.Response{VRPs: announce([]rov.VRP{short})})
		j.Observe(rtr.Response{VRPs: announce([]rov.VRP{long})})
		if got := j.End().Transients; len(got) != 1 || got[0].Route.String() != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}
