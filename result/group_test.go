package result

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
)

// repeatOf returns a point that sweeps x, whose validators a and b have those mean latencies.
// A latency of zero stands for a crash.
func repeatOf(x string, repeat int, a, b Seconds) *Point {
	p := &Point{
		Sweep:      map[string]json.RawMessage{"x": json.RawMessage(x)},
		Repeat:     repeat,
		Seed:       new(uint64(10 + repeat)),
		Order:      []string{"a", "b"},
		Validators: map[string]*Validator{},
	}
	for name, latency := range map[string]Seconds{"a": a, "b": b} {
		p.Validators[name] = &Validator{Status: OK, Latency: &Stats{Mean: latency}}
		if latency == 0 {
			p.Validators[name] = &Validator{Status: Crashed, Failure: "it crashed"}
		}
	}
	if repeat%2 == 1 {
		slices.Reverse(p.Order)
	}
	return p
}

func TestMetricsAreTheNumbersOutsideLists(t *testing.T) {
	v := &Validator{
		Version: "1", CPU: 2, Latency: &Stats{P99: 3}, Rounds: []Round{{VRPs: 4}},
		Routers: map[string]*Router{"bird": {Flaps: 5, Revalidates: true}},
	}
	metrics := v.Metrics()
	for m, want := range map[Metric]float64{"cpu_s": 2, "latency_s.p99": 3, "routers.bird.flaps": 5, "missing": 0} {
		if got, ok := metrics[m]; !ok || got != want {
			t.Errorf("%s is %v, %v", m, got, ok)
		}
	}
	for _, m := range []Metric{"version", "rounds", "compute_s", "blocking_share", "routers.bird.revalidates"} {
		if _, ok := metrics[m]; ok {
			t.Errorf("%s is a metric", m)
		}
	}
}

func TestGroupsFollowTheSweepAndIgnoreIndentation(t *testing.T) {
	r := &Result{
		Sweep: []Axis{{"x", []json.RawMessage{[]byte("[2]"), []byte("[1,1]")}}},
		Points: []*Point{
			repeatOf("[1,1]", 1, 2, 1), repeatOf("[\n  1,\n  1\n]", 0, 1, 1), repeatOf("[2]", 0, 5, 1),
		},
	}
	groups := r.Groups()
	if len(groups) != 2 || groups[0].Points[0].Label() != "x=[2]" {
		t.Fatalf("got %+v", groups)
	}
	g := groups[1]
	if got := g.Sample("a", meanLatency); !maps.Equal(got, Sample{0: 1, 1: 2}) || g.Validators()[0] != "a" {
		t.Errorf("got %v of %v", got, g.Validators())
	}
}

func TestAValueListedTwiceMakesTwoGroups(t *testing.T) {
	r := &Result{Points: []*Point{
		repeatOf("1", 0, 1, 1), repeatOf("1", 0, 2, 1), repeatOf("1", 1, 3, 1), repeatOf("1", 1, 4, 1),
	}}
	groups := r.Groups()
	if len(groups) != 2 || !maps.Equal(groups[1].Sample("a", meanLatency), Sample{0: 2, 1: 4}) {
		t.Errorf("got %+v", groups)
	}
}

func TestSamplesArePairedByRepeat(t *testing.T) {
	g := (&Result{Points: []*Point{repeatOf("1", 0, 0, 1), repeatOf("1", 1, 6, 2), repeatOf("1", 2, 8, 0)}}).Groups()[0]
	a := g.Sample("a", meanLatency)
	b := g.Sample("b", meanLatency)
	if e := a.Estimate(); e.N != 2 || e.Mean != 7 || !slices.Contains(g.Metrics("a"), meanLatency) {
		t.Errorf("got %+v", e)
	}
	if !maps.Equal(a.Over(b), Sample{1: 3}) || !maps.Equal(a.Minus(b), Sample{1: 4}) {
		t.Errorf("got %v and %v", a.Over(b), a.Minus(b))
	}
	if got := a.Over(Sample{1: 0}); len(got) != 0 {
		t.Errorf("over zero: %v", got)
	}
}
