package plan

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

func planOf(t *testing.T, text string, overrides ...string) *Plan {
	t.Helper()
	file, err := scenario.Parse("test.yaml", []byte(text), overrides)
	rig.Must(t, err)
	p, err := New(file.Points[0].Scenario)
	rig.Must(t, err)
	return p
}

const base = "rounds: 200\nchurn: {updates: 0}\ntopology: {routes: 4000, pubpoints: 60}\n"

func TestDelaysHaveTheirMedianAndP99(t *testing.T) {
	p := planOf(t, base+"time_scale: 0.5\nfaults: [{probability: 0.25, down: true}]")
	first := p.Schedule()
	second := p.Schedule()
	var delays []time.Duration
	down := 0
	for range 201 {
		round := first.Next()
		if !reflect.DeepEqual(round.Conditions, second.Next().Conditions) {
			t.Fatal("two schedules of one plan differ")
		}
		for _, c := range round.Conditions {
			delays = append(delays, time.Duration(c.RRDP.Delay))
			if c.RRDP.Down {
				down++
			}
		}
	}
	s := result.Describe(delays)
	if math.Abs(float64(s.P50)/0.4075-1) > 0.03 || math.Abs(float64(s.P99)/2-1) > 0.08 || s.Max != result.SecondsOf(p.LongestDelay()) {
		t.Errorf("got %+v, and a longest delay of %v", s, p.LongestDelay())
	}
	if share := float64(down) / (200 * 60); math.Abs(share-0.25) > 0.02 {
		t.Errorf("down in a share of %.3f", share)
	}
}

func TestTargets(t *testing.T) {
	points := func(target string) []generator.PointName {
		return planOf(t, base, "rounds=1", "faults=[{down: true, target: "+target+"}]").Faults[0].Points
	}
	for target, want := range map[string]int{
		"{}": 60, "{tier: rir}": 5, "{tier: nir}": 5, "{tier: delegated}": 50, "{tier: non-rir, share: 0.2}": 11, "{count: 0}": 0, "{ca: ripe-members}": 1,
	} {
		if got := points(target); len(got) != want {
			t.Errorf("%s: got %v", target, got)
		}
	}
	if few, more := points("{count: 5}"), points("{count: 9}"); !slices.Equal(few, more[:5]) {
		t.Errorf("%v is not the start of %v", few, more)
	}
}

func TestFloorIsTheLongestDelayOnTheChain(t *testing.T) {
	schedule := planOf(t, `
topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8]
      children:
        - {name: isp, pubpoint: isp, resources: [10.0.0.0/9], children: [{name: customer, pubpoint: customer, resources: [10.1.0.0/16]}]}
changes:
  - {round: 1, ca: customer, add_roa: "10.1.0.0/16 => AS1"}
  - {round: 1, ca: rir, add_roa: "10.2.0.0/16 => AS1"}
network: {delay: 1s}
faults: [{target: {ca: isp}, delay: 7s}, {target: {ca: customer}, drip: 2s}]
`).Schedule()
	schedule.Next()
	round := schedule.Next()
	want := []Floor{{7 * time.Second, "isp", generator.Place{CA: "customer", Pubpoint: "customer"}}, {time.Second, "rir", generator.Place{CA: "rir", Pubpoint: "rir"}}}
	if got := []Floor{round.Floor(round.Updates[0]), round.Floor(round.Updates[1])}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBoundIsTheLongestDelayOfAllWhoHoldThePrefix(t *testing.T) {
	schedule := planOf(t, `
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0]
      children:
        - {name: isp, pubpoint: isp, resources: [10.0.0.0/9]}
        - {name: revoked, pubpoint: revoked, resources: [11.0.0.0/8]}
    - {name: other, resources: [0.0.0.0/0]}
changes:
  - {round: 1, ca: rir, add_roa: "10.0.0.0/8 => AS1"}
  - {round: 1, ca: rir, add_roa: "10.1.0.0/16 => AS1"}
  - {round: 1, ca: rir, add_roa: "10.200.0.0/16 => AS1"}
  - {round: 1, ca: rir, add_roa: "11.0.0.0/8 => AS1"}
  - {round: 1, ca: revoked, revoke: true}
network: {delay: 1s}
faults: [{target: {ca: isp}, delay: 7s}, {target: {ca: revoked}, delay: 9s}, {target: {ca: other}, delay: 2s}]
`).Schedule()
	schedule.Next()
	round := schedule.Next()
	if got, want := schedule.Bounds(round), []time.Duration{7 * time.Second, 7 * time.Second, 2 * time.Second, 2 * time.Second}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := round.Reachable(schedule.Truth); len(got) != 3 || got["revoked"] {
		t.Errorf("the truth has fetched %v", got)
	}
}

func TestTheMostPointsAreAllThatTheCAsFill(t *testing.T) {
	file, err := scenario.Parse("test.yaml", []byte(base), []string{"rounds=1", "topology.pubpoints=most"})
	rig.Must(t, err)
	p := planOf(t, string(file.Resolved))
	s := file.Points[0].Scenario
	s.Topology.Pubpoints = scenario.Pubpoints(p.Size.Pubpoints + 1)
	if _, err := New(s); err == nil {
		t.Errorf("one more than %d points fits", p.Size.Pubpoints)
	}
}
