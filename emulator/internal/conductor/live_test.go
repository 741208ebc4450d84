package conductor

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

func play(t *testing.T, text string) (*testLab, *result.Point) {
	t.Helper()
	l := startLab(t, control.Orders{Plan: planOf(t, text)})
	e := l.outcome()
	if e.Result == nil {
		t.Fatalf("the lab failed: %+v", e.Failure)
	}
	for name, v := range e.Result.Validators {
		if v.Status != result.OK {
			t.Fatalf("%s is %s: %v", name, v.Status, v.Diagnosis())
		}
	}
	return l, e.Result
}

func statesOf(w result.Watched) (states []rov.State) {
	for _, s := range w.States {
		states = append(states, s.State)
	}
	return states
}

func TestLongMeanWaitingIsHalfTheRefresh(t *testing.T) {
	_, p := play(t, `
time_scale: 0.01
topology: {routes: 3000, pubpoints: 8}
network: {delay: 0s}
live: {duration: 15m, updates_per_hour: 3600, refresh: 1m, publish_interval: 5s}
validators: [{mode: pipelined}]
`)
	v := p.Validators["pipelined"]
	const halfRefresh = 0.3
	if math.Abs(float64(v.Waiting.Mean)/halfRefresh-1) > 0.1 || v.Updates < 800 {
		t.Errorf("%d updates waited %v on average, want %v s", v.Updates, v.Waiting.Mean, halfRefresh)
	}
	parts := v.Waiting.Mean + v.Fetching.Mean + v.Blocking.Mean
	if math.Abs(float64(parts-v.Latency.Mean)) > 1e-4 || math.Abs(float64(v.LabLatency.Mean/100-v.Latency.Mean)) > 1e-4 {
		t.Errorf("the latency is %v, %v in lab time, and its parts add up to %v", v.Latency.Mean, v.LabLatency.Mean, parts)
	}
}

func TestAnOutageHarmsOnlyOnceManifestsExpire(t *testing.T) {
	t.Parallel()
	l, p := play(t, family+`
live: {duration: 7s, reissue: 1s, lifetime: 4s, publish_interval: 0s, refresh: 250ms}
changes: [{at: 2s, ca: far, add_roa: "10.2.1.0/24 => AS22"}]
faults: [{target: {pubpoint: far}, down: true, from: 1s, until: 6900ms}]
validators: [{mode: pipelined}]
watch: [AS2, AS1]
`)
	v := p.Validators["pipelined"]
	for _, w := range []result.Watched{v.Watch[0], p.Live.Watch[0]} {
		if !slices.Equal(statesOf(w), []rov.State{rov.Valid, rov.NotFound, rov.Valid}) || w.States[1].At < 3 || w.States[2].At < 6.9 {
			t.Errorf("the route behind the point was %+v", w.States)
		}
	}
	if len(v.Watch[1].States) != 1 || v.Expired != 1 || v.Updates != 2 || v.TransientRoutes != 0 {
		t.Errorf("the other route was %+v, with %+v and %+v", v.Watch[1].States, v.Counts, v.LiveFigures)
	}
	for _, u := range l.updates {
		if !u.Withdraw && (u.Fate != resultdir.Delivered || u.Live.Served < 6900*time.Millisecond) {
			t.Errorf("what was signed in the outage is first served at its end, not as %+v, %+v", u, u.Live)
		}
	}
}

// The RIR's ROA would make the slow child's route invalid until the child's arrived.
const slowChild = family + `
live: {duration: 4s, publish_interval: 0s, refresh: 400ms}
changes:
  - {at: 500ms, ca: far, add_roa: "10.2.1.0/24 => AS22"}
  - {at: 500ms, ca: far, remove_roa: "10.2.0.0/16 => AS2"}
  - {at: 1s, ca: rir, add_roa: "10.2.1.0/24 => AS99"}
  - {at: 1s, ca: near, add_roa: "10.1.1.0/24 => AS11"}
faults: [{target: {pubpoint: far}, delay: 2500ms}]
validators: [{mode: pipelined, aggregation_interval: 0s}, {mode: monolithic}, {mode: naive}]
watch: [{prefix: 10.2.1.0/24, origin: AS99}]
`

func TestLongASlowPointHoldsBackOnlyWhatOverlapsIt(t *testing.T) {
	l, _ := play(t, slowChild)
	arrival := map[string]time.Duration{}
	served := map[string]bool{}
	for _, u := range l.updates {
		arrival[u.Validator+" "+string(u.Cause.CA)] = u.Live.Served + u.Latency
		served[fmt.Sprint(u.VRP, u.Live.Served)] = true
	}
	// The first slow sync ends at 2.68 s, and the second, which has the child's change, after 5 s.
	for who, want := range map[string]string{
		"pipelined near": "early", "pipelined rir": "late", "pipelined far": "late",
		"monolithic near": "late", "monolithic rir": "late",
		"naive near": "early", "naive rir": "early",
	} {
		if at := arrival[who]; at == 0 || (at > 5*time.Second) != (want == "late") {
			t.Errorf("%s: the update arrived at %v, and should be %s", who, at, want)
		}
	}
	if len(served) != 4 {
		t.Errorf("the validators did not meet the same timeline: %v", served)
	}
}

func TestTheRunThatBringsTheFinalTruthIsCharged(t *testing.T) {
	t.Parallel()
	_, p := play(t, strings.Replace(family, "pubpoint: near, ", "", 1)+`
live: {duration: 200ms, publish_interval: 0s, refresh: 2s}
network: {delay: {rir: 0s, delegated: 700ms}}
changes: [{at: 100ms, ca: near, add_roa: "10.1.1.0/24 => AS11"}]
validators: [{mode: pipelined}]
`)
	if v := p.Validators["pipelined"]; v.Updates != 1 || v.CPU == 0 {
		t.Errorf("%d updates took %s of CPU", v.Updates, v.CPU)
	}
}

func TestAStandingLabAnswersWhileAFrozenManifestLasts(t *testing.T) {
	t.Parallel()
	l := startLab(t, control.Orders{Plan: planOf(t, oneRound), Standing: true})
	l.outcome()
	l.operate(testToken, control.Command{Fault: "{target: {ca: near}, frozen: 1h}"})
	s, _ := l.operate(testToken, control.Command{Fault: "{target: {ca: far}, frozen: 1s}"})
	if !strings.Contains(s.VRPs, "AS1,") || !strings.Contains(s.VRPs, "AS2,") || !s.Moving {
		t.Fatalf("while both manifests are good: %+v", s)
	}
	if s, _ = l.operate(testToken, control.Command{Await: s.Version}); !strings.Contains(s.VRPs, "AS1,") || strings.Contains(s.VRPs, "AS2,") {
		t.Errorf("once one is stale, the truth is:\n%s", s.VRPs)
	}
	if s, _ = l.operate(testToken, control.Command{Lift: 2}); !strings.Contains(s.VRPs, "AS2,") || !slices.Equal(s.FaultNumbers, []int{1}) {
		t.Errorf("with one fault lifted: %+v", s)
	}
	if s, _ = l.operate(testToken, control.Command{Lift: 2}); !strings.Contains(s.Refused, "no fault 2") {
		t.Errorf("lifted twice: %+v", s)
	}
	if s, _ = l.operate(testToken, control.Command{ClearFaults: true}); s.Moving || s.Faults != nil {
		t.Errorf("with all cleared: %+v", s)
	}
}

func TestAStandingLabPlaysALiveScenario(t *testing.T) {
	t.Parallel()
	l := startLab(t, control.Orders{Standing: true, Plan: planOf(t, family+`
live: {duration: 1h, publish_interval: 10m}
changes: [{at: 300ms, ca: near, add_roa: "10.1.1.0/24 => AS11"}]
validators: [{mode: pipelined}]
`)})
	l.outcome()
	s, _ := l.operate(testToken, control.Command{})
	if !strings.Contains(s.VRPs, "AS11,") {
		s, _ = l.operate(testToken, control.Command{Await: s.Version})
	}
	if !s.Live || !strings.Contains(s.VRPs, "AS11,") || s.LabTime < 300*time.Millisecond {
		t.Fatalf("after the change: %+v", s)
	}
	// The second fault does not wait for the publish interval that the first has started.
	for _, ca := range []string{"near", "far"} {
		s, _ = l.operate(testToken, control.Command{Fault: "{target: {ca: " + ca + "}, revoked: true}"})
	}
	if strings.Contains(s.VRPs, "10.") || len(s.Faults) != 2 {
		t.Errorf("with both revoked: %+v", s)
	}
	if s, _ = l.operate(testToken, control.Command{Lift: 1}); !strings.Contains(s.VRPs, "AS11,") || strings.Contains(s.VRPs, "AS2,") {
		t.Errorf("with one lifted: %+v", s)
	}
	if s, _ = l.operate(testToken, control.Command{Step: true}); !strings.Contains(s.Refused, "no rounds") {
		t.Errorf("a step gave %+v", s)
	}
}

func TestAChangeCanOpenTheTimeline(t *testing.T) {
	t.Parallel()
	_, p := play(t, `
topology: {cas: [{name: rir, resources: [10.0.0.0/8]}]}
live: {duration: 100ms, refresh: 100ms, publish_interval: 10ms}
changes: [{at: 0s, ca: rir, add_roa: 10.0.0.0/8 => AS1}]
validators: [{mode: pipelined}]
`)
	if v := p.Validators["pipelined"]; v.Updates != 1 || v.Latency == nil {
		t.Errorf("%d updates, with a latency of %v", v.Updates, v.Latency)
	}
}
