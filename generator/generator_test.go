package generator

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gaissmai/bart"
	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

func generate(t *testing.T, s Settings) *Topology {
	t.Helper()
	topology, err := Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func near(t *testing.T, what string, part, whole int, want, tolerance float64) {
	t.Helper()
	got := float64(part) / float64(whole)
	t.Logf("%s: %.4f", what, got)
	if math.Abs(got-want) > tolerance {
		t.Errorf("%s is %.3f, want %.3f ± %.3f", what, got, want, tolerance)
	}
}

func TestTableFollowsTheProfile(t *testing.T) {
	const n = 200_000
	topology := generate(t, Settings{Seed: 1, Routes: n, Deployment: 0.57})
	var ipv6, slash24, nested, nestedElsewhere int
	perAS := map[rov.ASN]int{}
	var covers []rov.Route
	for _, r := range topology.Routes {
		perAS[r.Origin]++
		if r.Prefix.Addr().Is6() {
			ipv6++
		} else if r.Prefix.Bits() == 24 {
			slash24++
		}
		for len(covers) > 0 && !covers[len(covers)-1].Prefix.Contains(r.Prefix.Addr()) {
			covers = covers[:len(covers)-1]
		}
		if len(covers) > 0 {
			nested++
			if covers[len(covers)-1].Origin != r.Origin {
				nestedElsewhere++
			}
		}
		covers = append(covers, r)
	}
	var single, huge int
	for _, routes := range perAS {
		if routes == 1 {
			single++
		} else if routes > 177 {
			huge++
		}
	}
	near(t, "IPv6", ipv6, n, 0.179, 0.01)
	near(t, "/24 among IPv4", slash24, n-ipv6, 0.606, 0.01)
	near(t, "nested", nested, n, 0.555, 0.05)
	near(t, "nested in another AS", nestedElsewhere, nested, 0.22, 0.06)
	near(t, "routes per AS", n, len(perAS), 14.3, 2.5)
	near(t, "ASes with one route", single, len(perAS), 0.36, 0.05)
	near(t, "ASes above the real 99th percentile", huge, len(perAS), 0.01, 0.004)

	size := topology.Size()
	longer := 0
	for v := range topology.countVRPs() {
		if int(v.MaxLength) > v.Prefix.Bits() {
			longer++
		}
	}
	near(t, "VRPs per ROA", size.VRPs, size.ROAs, 2.33, 0.25)
	near(t, "longer maxLength", longer, size.VRPs, 0.14, 0.02)
	near(t, "VRPs per CA", size.VRPs, size.CAs, 15.2, 2.5)
}

func TestBeyondTodayROAsAreMinimal(t *testing.T) {
	today := generate(t, Settings{Seed: 2, Routes: 5000, Deployment: 0.57}).countVRPs()
	kept := 0
	for _, ca := range generate(t, Settings{Seed: 2, Routes: 5000, Deployment: 0.9}).CAs {
		for _, roa := range ca.ROAs {
			if today[roa[0]] > 0 {
				kept += len(roa)
			} else if len(roa) != 1 || roa[0] != minimalVRP(roa[0].Prefix, roa[0].ASN) {
				t.Fatalf("the added ROA %v is not minimal", roa)
			}
		}
	}
	if kept != len(today) {
		t.Errorf("%d of today's %d VRPs are kept", kept, len(today))
	}
}

func TestRegistryModels(t *testing.T) {
	topology := generate(t, Settings{Seed: 1, Routes: 40_000, Deployment: 1, Pubpoints: 60})
	h := newHierarchy(topology)
	chains := map[string]bool{}
	load := map[PointName]int{}
	for _, ca := range h {
		load[ca.Pubpoint]++
		if strings.HasPrefix(string(ca.Name), "arin-group") && len(ca.children) > 500 {
			t.Errorf("%s has %d children", ca.Name, len(ca.children))
		}
		if len(ca.ROAs) > 0 {
			var chain []string
			for p := h[ca.Parent]; p != nil; p = h[p.Parent] {
				chain = append(chain, string(p.Name))
			}
			chains[strings.Join(chain, " ")] = true
		}
	}
	for _, want := range []string{
		"afrinic-online afrinic", "ripe-members ripe-online ripe", "arin-group-2 arin-online arin",
		"apnic-members apnic-online apnic", "jpnic apnic-members apnic-online apnic", "nicbr lacnic-members lacnic-online lacnic",
	} {
		if !chains[want] {
			t.Errorf("no member is under %s", want)
		}
	}
	tiers := map[Tier]int{}
	for _, p := range topology.Pubpoints {
		tiers[p.Tier]++
		if p.Tier == Delegated && load[p.Name] != 3 {
			t.Errorf("%s has %d CAs", p.Name, load[p.Name])
		}
	}
	if want := (map[Tier]int{RIR: 5, NIR: 5, Delegated: 50}); !reflect.DeepEqual(tiers, want) {
		t.Errorf("got %v, want %v", tiers, want)
	}
	if !h["ripe-members"].Resources.Equal(resources.All()) || h["jpnic"].Resources.Equal(resources.All()) {
		t.Error("an RIR's top CAs hold everything, and an NIR does not")
	}
}

func TestEveryTopologyIsSoundAndRepeatable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := Settings{
			Seed: rapid.Uint64().Draw(t, "seed"), Rounds: 2, Routes: rapid.IntRange(1, 600).Draw(t, "routes"),
			Deployment: rapid.Float64Range(0.01, 1).Draw(t, "deployment"), Churn: Churn{Updates: 20, SameCA: 0.3, CrossCA: 0.2},
		}
		topology, err := Generate(s)
		if err != nil {
			t.Fatal(err)
		}
		covered := max(1, int(math.Round(s.Deployment*float64(s.Routes))))
		world := NewWorld(topology)
		truth := NewTruth()
		truth.Next(world.Next(nil), nil)
		if size := topology.Size(); size.Routes != s.Routes || size.VRPs != covered || truth.Len() != covered {
			t.Fatalf("%+v with %d valid VRPs, want %d", size, truth.Len(), covered)
		}
		updates := len(truth.Next(world.Next(nil), nil)) + len(truth.Next(world.Next(nil), nil))
		if updates != len(topology.Changes) {
			t.Fatalf("%d changes made %d updates", len(topology.Changes), updates)
		}
		text, _ := json.Marshal(topology)
		again, _ := Generate(s)
		var read Topology
		if err := json.Unmarshal(text, &read); err != nil || !reflect.DeepEqual(&read, again) {
			t.Fatalf("the topology differs when made again or read back: %v", err)
		}
	})
}

func TestChurnHasThePapersConflicts(t *testing.T) {
	const rounds, updates = 20, 1000
	topology := generate(t, Settings{Seed: 1, Rounds: rounds, Routes: 20_000, Deployment: 0.8, Pubpoints: 200, Churn: Churn{Updates: updates, SameCA: DefaultSameCA, CrossCA: DefaultCrossCA}})
	world := NewWorld(topology)
	truth := NewTruth()
	truth.Next(world.Next(nil), nil)
	var free, crossCA, handovers int
	for range rounds {
		list := truth.Next(world.Next(nil), nil)
		if len(list) != updates {
			t.Fatalf("%d updates in a round", len(list))
		}
		var index bart.Table[[]Update]
		for _, u := range list {
			same, _ := index.Get(u.VRP.Prefix)
			index.Insert(u.VRP.Prefix, append(same, u))
		}
		for _, u := range list {
			var rivals []Update
			for _, others := range index.Supernets(u.VRP.Prefix) {
				rivals = append(rivals, others...)
			}
			for _, others := range index.Subnets(u.VRP.Prefix) {
				rivals = append(rivals, others...)
			}
			rivals = slices.DeleteFunc(rivals, func(o Update) bool { return o.VRP == u.VRP })
			if len(rivals) == 0 {
				free++
			} else if mine, theirs := u.Causes[0][0], rivals[0].Causes[0][0]; mine.CA != theirs.CA {
				crossCA++
				if mine.Pubpoint != theirs.Pubpoint && u.Withdraw != rivals[0].Withdraw {
					handovers++
				}
			}
		}
	}
	near(t, "free of conflict", free, rounds*updates, 0.686, 0.002)
	near(t, "within one CA, of the rest", rounds*updates-free-crossCA, rounds*updates-free, 0.984, 0.003)
	if handovers == 0 {
		t.Error("no announce and withdraw pair spans two points")
	}
}

func TestTooManyPubpoints(t *testing.T) {
	_, err := Generate(Settings{Routes: 500, Deployment: 0.5, Pubpoints: 400})
	if bad, ok := errors.AsType[*SettingError](err); !ok || bad.Path != "topology.pubpoints" {
		t.Fatalf("got %v", err)
	}
}

func BenchmarkGenerateFullTable(b *testing.B) {
	for b.Loop() {
		topology, err := Generate(Settings{Seed: 1, Rounds: 2, Routes: FullTable, Deployment: 1, Pubpoints: 10_000, Churn: Churn{Updates: 1000, SameCA: DefaultSameCA, CrossCA: DefaultCrossCA}})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(len(topology.CAs)), "CAs")
	}
}
