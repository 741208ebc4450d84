package conductor

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

func TestOnlyTheValidatorWhoseCacheIsWipedLosesWhatIsDown(t *testing.T) {
	t.Parallel()
	l, p := play(t, family+`
rounds: 3
faults: [{target: {pubpoint: far}, down: true, rounds: [1]}]
validators: [{name: wiped}, {name: kept}]
restarts:
  - {validator: wiped, round: 1, cache: wiped}
  - {validator: kept, round: 1}
  - {round: 3, cache: damaged}
`)
	for name, want := range map[string][]int{"wiped": {2, 1, 2, 2}, "kept": {2, 2, 2, 2}} {
		var got []int
		for _, r := range p.Validators[name].Rounds {
			got = append(got, r.VRPs)
		}
		if !slices.Equal(got, want) || len(p.Validators[name].RTR.Examples) > 0 {
			t.Errorf("%s held %v, want %v; %+v", name, got, want, p.Validators[name].RTR)
		}
	}
	for _, s := range l.syncs {
		if s.Round == 1 && s.Point == "near" && (s.Outcome == pubpoint.Snapshot) != (s.Validator == "wiped") {
			t.Errorf("%s ended its sync with %s", s.Validator, s.Outcome)
		}
	}
}

func TestTheHierarchyLivesOnATimeline(t *testing.T) {
	t.Parallel()
	l, p := play(t, family+`
live: {duration: 4s, staging: 1s, publish_interval: 0s, refresh: 200ms}
changes:
  - {at: 500ms, ca: near, rollover: true}
  - {at: 500ms, ca: far, pubpoint: farther}
  - {at: 1s, ca: far, add_ca: {name: new, resources: [10.2.1.0/24], roas: ["10.2.1.0/24 => AS3"]}}
faults: [{target: {pubpoint: near}, down: true, from: 3s}]
restarts: [{at: 2900ms}, {at: 3500ms, cache: wiped}]
validators: [{mode: pipelined}]
watch: [AS1, AS2]
`)
	v := p.Validators["pipelined"]
	if w := p.Live.Watch[0]; !slices.Equal(statesOf(w), []rov.State{rov.Valid, rov.NotFound, rov.Valid}) || w.States[1].At != 3.5 {
		t.Errorf("the truth has the route behind the point that is down as %+v", w.States)
	}
	if len(p.Live.Watch[1].States) != 1 || len(v.Watch[1].States) != 1 || p.Live.VRPs[len(p.Live.VRPs)-1].VRPs != 3 {
		t.Errorf("the route of the CA that moved was %+v, and the truth had %+v", v.Watch[1].States, p.Live.VRPs)
	}
	if last := l.syncs[len(l.syncs)-3:]; slices.ContainsFunc(last, func(s resultdir.Sync) bool { return s.Point == "far" && s.Start > 3*time.Second }) {
		t.Errorf("the old point is still asked: %+v", last)
	}
}

// transientsAsTheHierarchyLives plays a random scenario. Its delays reorder what the
// validator learns, which is what could make a route flap.
func transientsAsTheHierarchyLives(t *testing.T, seed int, mode string) int {
	p := planOf(t, fmt.Sprintf(`
seed: %d
rounds: 3
topology: {routes: 40, deployment: 0.9}
network: {delay: {median: 2ms, p99: 15ms}}
churn: {updates: 8, cross_ca: 0.4, new_cas: 0.25, rollovers: 0.5, moves: 0.4}
validators: [{name: v, mode: %s, aggregation_interval: 0s}]
restarts: [{round: 3, cache: %s}]
`, seed, mode, []string{"kept", "wiped", "damaged"}[seed%3]))
	for _, s := range p.Servers[1:] { // one node is quicker to start
		p.Servers[0].Points = append(p.Servers[0].Points, s.Points...)
	}
	p.Servers = p.Servers[:1]
	e := startLab(t, control.Orders{Plan: p}).outcome()
	if e.Result == nil {
		t.Fatalf("the lab failed: %+v", e.Failure)
	}
	v := e.Result.Validators["v"]
	if v.Status != result.OK {
		t.Errorf("%s: %q", v.Status, v.Diagnosis())
	}
	return v.TransientRoutes
}

func TestLongNoRouteFlapsAsTheHierarchyLives(t *testing.T) {
	naive := 0
	for seed := range 10 {
		t.Run(fmt.Sprint("naive ", seed), func(t *testing.T) { naive += transientsAsTheHierarchyLives(t, seed, "naive") })
	}
	if naive == 0 {
		t.Error("these scenarios cannot make even the naive mode flap")
	}
	for seed := range 500 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			if n := transientsAsTheHierarchyLives(t, seed, "pipelined"); n > 0 {
				t.Errorf("%d transient routes", n)
			}
		})
	}
}
