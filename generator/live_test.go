package generator

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

func TestRandomUpdatesComeAtTheirRate(t *testing.T) {
	const hours, perHour = 10, 400
	topology := generate(t, Settings{
		Seed: 1, Routes: 3000, Deployment: 0.57, Churn: Churn{SameCA: DefaultSameCA, CrossCA: DefaultCrossCA},
		Live: &Live{Duration: LabTime(hours * time.Hour), UpdatesPerHour: perHour},
	})
	atMoment := map[LabTime]int{}
	for _, c := range topology.Timed {
		atMoment[*c.At]++
	}
	paired := 2 * float64(len(topology.Timed)-len(atMoment)) / float64(len(topology.Timed))
	rate := float64(len(topology.Timed)) / hours
	sorted := slices.IsSortedFunc(topology.Timed, func(a, b Change) int { return int(*a.At - *b.At) })
	if math.Abs(rate/perHour-1) > 0.05 || math.Abs(paired-DefaultSameCA) > 0.04 || !sorted || topology.Changes != nil {
		t.Errorf("%.0f updates an hour, %.3f of them in pairs, sorted: %v", rate, paired, sorted)
	}
}

func TestRandomUpdatesLeaveWatchedRoutesAlone(t *testing.T) {
	settings := family(0)
	settings.Live = &Live{Duration: LabTime(time.Hour), UpdatesPerHour: 200, Spared: []rov.Route{{Origin: 3}}}
	changed := map[CAName]bool{}
	for _, c := range generate(t, settings).Timed {
		changed[c.CA] = true
	}
	if changed["customer"] || !changed["isp"] {
		t.Errorf("these CAs have changes: %v", changed)
	}
}

// twoAnchors has all its CAs at the points of its trust anchors, which a validator always asks.
func twoAnchors() *Topology {
	topology := &Topology{}
	add := func(name, parent CAName, point PointName, prefix string) {
		ca := CA{Name: name, Parent: parent, Pubpoint: point, Resources: resources.All()}
		if parent != "" {
			ca.Resources = *held(prefix)
		}
		ca.ROAs = []ROA{{*roa(fmt.Sprintf("%s => AS%d", prefix, 1+len(topology.CAs)%4))}}
		topology.CAs = append(topology.CAs, ca)
	}
	add("a", "", "a", "10.0.0.0/8")
	add("b", "", "b", "10.0.0.0/8")
	add("isp", "a", "b", "10.0.0.0/9")
	add("other", "b", "b", "10.0.0.0/9")
	add("customer", "isp", "a", "10.1.0.0/16")
	add("leaf", "customer", "b", "10.1.1.0/24")
	return topology
}

func drawChange(t *rapid.T, names []CAName) Change {
	prefix := rapid.SampledFrom([]string{"10.0.0.0/9", "10.1.0.0/16", "10.1.1.0/24"}).Draw(t, "prefix")
	vrp := roa(fmt.Sprintf("%s => AS%d", prefix, rapid.IntRange(1, 4).Draw(t, "origin")))
	c := rapid.SampledFrom([]Change{
		{AddROA: vrp}, {RemoveROA: vrp}, {Resources: held(prefix)}, {Revoke: true},
		{Parent: rapid.SampledFrom(names).Draw(t, "parent")}, {Rollover: true}, {Pubpoint: "a"}, {Pubpoint: "b"},
	}).Draw(t, "change")
	c.CA = rapid.SampledFrom(names).Draw(t, "ca")
	return c
}

// The truth of rounds walks the whole hierarchy each time, and the moving one only what has changed.
func TestTheMovingTruthAgreesWithThatOfRounds(t *testing.T) {
	flawsToDraw := []Flaws{{}, {}, {Expired: ROAs}, {Revoked: true}, {Overclaim: true}, {Withheld: ROAs}, {Frozen: true}}
	rapid.Check(t, func(t *rapid.T) {
		topology := twoAnchors()
		world := NewWorld(topology)
		var names []CAName
		for _, ca := range topology.CAs {
			names = append(names, ca.Name)
		}
		cold := world.Next(nil)
		rounds := NewTruth()
		moving := NewTruth()
		rounds.Next(cold, nil)
		moving.Next(cold, nil)
		flaws := map[CAName]Flaws{}
		for round := 1; round <= 25; round++ {
			for range rapid.IntRange(0, 3).Draw(t, "changes") {
				if c := drawChange(t, names); world.cas.check(c) == nil {
					for _, ca := range world.cas.apply(c) {
						world.pending[ca] = true
					}
				}
			}
			flaws = maps.Clone(flaws)
			flaws[rapid.SampledFrom(names).Draw(t, "flawed")] = rapid.SampledFrom(flawsToDraw).Draw(t, "flaws")
			down := rapid.SampledFrom([]PointName{"", "", "a", "b"}).Draw(t, "down")
			reach := map[PointName]Reach{}
			for _, point := range []PointName{"a", "b"} {
				reach[point] = Reach{Unreachable: point == down, NoAnchor: point == down}
			}
			published := world.Next(flaws)
			now := time.Duration(round) * time.Second
			for _, p := range published {
				p.Expires = now + time.Duration(rapid.IntRange(1, 30).Draw(t, "lifetime"))*time.Second
			}
			if rapid.IntRange(0, 15).Draw(t, "wipe") == 0 {
				rounds.Forget()
				moving.Forget()
			}
			rounds.moving.now = now
			want := rounds.Next(published, reach)
			got := moving.Advance(now, published, reach)
			if !slices.EqualFunc(got, want, sameUpdate) || !reflect.DeepEqual(moving.counts, rounds.counts) {
				t.Fatalf("round %d: got %v, want %v", round, got, want)
			}
		}
	})
}

func sameUpdate(a, b Update) bool {
	causes := func(u Update) (list []string) {
		for _, chain := range u.Causes {
			list = append(list, fmt.Sprint(chain))
		}
		return slices.Sorted(slices.Values(list))
	}
	return a.VRP == b.VRP && a.Withdraw == b.Withdraw && slices.Equal(causes(a), causes(b))
}

func TestAReissueTouchesOneCAAndAnExpiryItsSubtree(t *testing.T) {
	world := NewWorld(generate(t, family(0)))
	truth := NewTruth()
	truth.Next(world.Next(nil), nil)
	reissued := world.Publish(Place{"isp", "isp"})[0]
	reissued.Expires = time.Hour
	if updates := truth.Advance(time.Minute, []*Publication{reissued}, nil); updates != nil || len(truth.moving.touched) != 1 {
		t.Errorf("a reissue gave %v, and touched %d CAs", updates, len(truth.moving.touched))
	}
	if at, ok := truth.NextExpiry(); at != time.Hour || !ok || truth.Advance(at-1, nil, nil) != nil {
		t.Errorf("the next expiry is at %v, %v", at, ok)
	}
	var withdrawn []rov.ASN
	for _, u := range truth.Advance(time.Hour, nil, nil) {
		withdrawn = append(withdrawn, u.VRP.ASN)
	}
	if !slices.Equal(withdrawn, []rov.ASN{2, 3}) || origins(truth) != "1" {
		t.Errorf("the expiry took %v, and left %s", withdrawn, origins(truth))
	}
}
