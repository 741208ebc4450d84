package generator

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/rov"
)

var anyRoute = rapid.Custom(func(t *rapid.T) rov.Route {
	address := netip.AddrFrom4([4]byte{10, rapid.ByteRange(0, 15).Draw(t, "octet")})
	return rov.Route{Prefix: netip.PrefixFrom(address, rapid.IntRange(12, 16).Draw(t, "bits")).Masked(), Origin: rov.ASN(rapid.IntRange(1, 6).Draw(t, "origin"))}
})

// drawState returns CAs as a dump does, and their VRPs.
func drawState(t *rapid.T) (cas []RealCA, vrps []rov.VRP) {
	for _, r := range rapid.SliceOfNDistinct(anyRoute, 1, 12, rapid.ID).Draw(t, "vrps") {
		anchor := rapid.SampledFrom([]CAName{"arin", "apnic", "other"}).Draw(t, "anchor")
		name := CAName(fmt.Sprintf("%s-as%d", anchor, r.Origin))
		v := minimalVRP(r.Prefix, r.Origin)
		i := slices.IndexFunc(cas, func(ca RealCA) bool { return ca.Name == name })
		if i < 0 {
			i = len(cas)
			cas = append(cas, RealCA{CA{Name: name, ROAs: []ROA{nil}}, anchor, []string{"JP", "AU"}[r.Origin%2]})
		}
		cas[i].ROAs[0] = append(cas[i].ROAs[0], v)
		vrps = append(vrps, v)
	}
	return cas, slices.SortedFunc(slices.Values(vrps), rov.VRP.Compare)
}

func TestEachRoundOfAReplayIsItsState(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var states [4][]RealCA
		var want [4][]rov.VRP
		for i := range states {
			states[i], want[i] = drawState(t)
		}
		topology, err := Generate(Settings{Seed: 1, Rounds: 3, Data: &Data{States: slices.Values(states[:])}})
		if err != nil {
			t.Fatal(err)
		}
		world := NewWorld(topology)
		truth := NewTruth()
		for round := range states {
			truth.Next(world.Next(nil), nil)
			if !slices.Equal(slices.SortedFunc(truth.All(), rov.VRP.Compare), want[round]) {
				t.Fatalf("round %d has %v, and not %v", round, slices.Collect(truth.All()), want[round])
			}
		}
	})
}

func TestGrowthKeepsTheRealVRPsAndReachesItsShare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		state, real := drawState(t)
		routes := rapid.SliceOfNDistinct(anyRoute, 10, 40, rapid.ID).Draw(t, "routes")
		share := rapid.Float64Range(0.1, 1).Draw(t, "share")
		already := len(slices.DeleteFunc(slices.Clone(routes), func(r rov.Route) bool { return !slices.Contains(real, minimalVRP(r.Prefix, r.Origin)) }))
		want := int(math.Round(share * float64(len(routes))))
		topology, err := Generate(Settings{Seed: 1, Deployment: share, Data: &Data{States: slices.Values([][]RealCA{state}), Routes: routes}})
		if (err != nil) != (want < already) {
			t.Fatalf("%d routes are valid and %d wanted: %v", already, want, err)
		} else if err != nil {
			return
		}
		truth := NewTruth()
		truth.Next(NewWorld(topology).Next(nil), nil)
		valid := len(slices.DeleteFunc(routes, func(r rov.Route) bool { return !truth.Has(minimalVRP(r.Prefix, r.Origin)) }))
		if valid != want || truth.Len() != len(real)+want-already || slices.ContainsFunc(real, func(v rov.VRP) bool { return !truth.Has(v) }) {
			t.Fatalf("%d valid routes of %d wanted, with %d VRPs", valid, want, truth.Len())
		}
	})
}

// The real figures are of rpki-client's run of 2025-07-20.
func TestLongTheProfileIsWithinATenthOfTheRealRPKI(t *testing.T) {
	topology, err := Generate(Settings{Seed: 1, Routes: FullTable, Deployment: todaysDeployment, Pubpoints: todaysPubpoints})
	if err != nil {
		t.Fatal(err)
	}
	size := topology.Size()
	anchors := map[CAName]CAName{}
	vrps := map[CAName]float64{}
	for _, ca := range topology.CAs {
		anchors[ca.Name] = cmp.Or(anchors[ca.Parent], ca.Name)
		vrps[anchors[ca.Name]] += float64(len(slices.Concat(ca.ROAs...)))
	}
	ratios := map[CAName]float64{"CAs": float64(size.CAs) / 47_473, "ROAs": float64(size.ROAs) / 314_021, "VRPs": float64(size.VRPs) / 723_521}
	for name, real := range map[CAName]float64{"ripe": 300_988, "arin": 203_995, "apnic": 153_201, "lacnic": 39_011, "afrinic": 26_326} {
		ratios[name] = vrps[name] / float64(size.VRPs) / (real / 723_521)
	}
	for name, ratio := range ratios {
		if math.Abs(ratio-1) > 0.1 {
			t.Errorf("%s: %.3f of the real figure", name, ratio)
		}
	}
}
