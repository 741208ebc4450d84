package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func simulate(t *testing.T, args ...string) (m impact.Impact) {
	t.Helper()
	rig.Must(t, json.Unmarshal([]byte(rpkilab(t, 0, append([]string{"impact", "--format", "json"}, args...)...)), &m))
	return m
}

func TestTheStatesInTheROVERPaper(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	cases := simulate(t, "rover", "--out", out).Rover.Cases
	const level3, google, metro, subprefix = "8.0.0.0/8 from AS3356", "8.8.8.0/24 from AS15169", "8.34.114.0/24 from AS64500", "8.0.0.0/9 from AS666"
	const valid, offline, open, stopped = "valid, protected", "invalid, offline", "not-found, open to hijack", "invalid, stopped"
	for _, c := range []struct {
		section, index     int
		route, rpki, rover string
	}{
		{1, 0, level3, valid, valid},
		{1, 0, google, valid, valid},
		{1, 0, "8.0.0.0/8 from AS666", stopped, stopped},
		{1, 0, "8.0.0.0/9 from AS3356", stopped, stopped},
		{1, 0, metro, offline, open},
		{1, 4, "8.8.8.0/24 from AS3356", "valid, succeeds", stopped},
		{2, 1, google, offline, open},
		{2, 0, subprefix, stopped, stopped},
		{2, 3, subprefix, stopped, "not-found, succeeds"},
		{2, 3, level3, valid, "valid, open to hijack"},
		{2, 3, google, valid, valid},
		{2, 2, subprefix, "not-found, succeeds", stopped},
		{2, 2, level3, open, open},
		{3, 4, metro, offline, open},
		{3, 5, metro, open, open},
		{3, 5, level3, open, offline},
		{3, 5, google, valid, valid},
		{3, 6, google, offline, open},
		{4, 7, google, "valid, open to hijack", offline},
		{4, 7, level3, valid, valid},
		{4, 8, google, offline, offline},
	} {
		routes := cases[c.index].Routes
		r := routes[slices.IndexFunc(routes, func(r impact.Route) bool { return r.String() == c.route })]
		if r.RPKI.String() != c.rpki || r.ROVER.String() != c.rover {
			t.Errorf("section %d, %s: %s is %s and %s, want %s and %s", c.section, cases[c.index].Name, c.route, r.RPKI, r.ROVER, c.rpki, c.rover)
		}
	}
	if r := cases[1].Routes[1]; r.Cached.String() != valid {
		t.Errorf("a cached copy does not outlast corruption: %+v", r)
	}
	if page := string(readFile(t, out, resultdir.ReportFile)); !strings.Contains(page, "Level3&#39;s record is corrupted") || !strings.Contains(page, "ROVER, simulated") {
		t.Error("the report has no cases")
	}
}

func TestExposureFollowsMeasuredLatency(t *testing.T) {
	_, out := run(t, 0, "local", "conflict", "--set", "faults.0.delay=700ms")
	before := readFile(t, out, resultdir.ResultFile)
	e := simulate(t, "conflict", "--result", out, "--set", "impact={ases: 500, trials: 20}").Exposure
	if pipelined, monolithic := e.Curves[0], e.Curves[1]; e.After >= e.Before || *pipelined.Mean >= *monolithic.Mean || *monolithic.Mean < 0.7 {
		t.Errorf("%+v", e)
	}
	start(t, nil, "report", out).finish(0, "SIMULATED from measured latencies")
	page := string(readFile(t, out, resultdir.ReportFile))
	if !slices.Equal(before, readFile(t, out, resultdir.ResultFile)) || !strings.Contains(page, "Mean latency") || len(readFile(t, out, "charts/simulated-exposure.svg")) == 0 {
		t.Error("the measured result changed, or the report lacks a part")
	}
}

func TestImpactOnAGraphFile(t *testing.T) {
	t.Parallel()
	// AS 1 is the only way between any two, so if it adopts nobody is hijacked.
	graph := write(t, "graph.txt", "# provider|customer|-1\n1|2|-1\n1|3|-1\n1|4|-1\n1|4|0\n")
	out := t.TempDir()
	args := []string{write(t, "s.yaml", "impact: {policies: [bgp, rov], adoption: [1], among: top}"), "--as-graph", graph, "--out", out}
	var got []string
	for _, r := range simulate(t, args...).Hijacks {
		if r.Group == "non-adopting-edge" {
			got = append(got, fmt.Sprint(r.Policy, " ", r.Hijacked, r.Delivered))
		}
	}
	if fmt.Sprint(got) != "[bgp 1 0 rov 0 1]" {
		t.Error(got)
	}
	start(t, nil, append([]string{"impact"}, args...)...).finish(0, "SIMULATED, not measured", "skipped 1, the first at line 5")
	start(t, nil, "report", out).finish(0, "SIMULATED")
	if len(readFile(t, out, "impact-earlier-1.json")) == 0 {
		t.Error("the first simulation is lost")
	}
	for text, cause := range map[string]string{
		"1|2|-1\n2|3|-1\n3|2|-1\n3|4|-1\n4|2|-1\n": "is its own provider",
		"1|2|0\n":        "needs two edge ASes",
		"10.0.0.0/8 1\n": "this is a routing table",
	} {
		start(t, nil, "impact", "rov-plus-plus", "--as-graph", write(t, "g", text)).finish(2, cause)
	}
	for set, cause := range map[string]string{
		"impact.adoption=[5]":                "5 is not a share",
		"impact.policies=[rov++]":            "rovpp-v1",
		"impact.trials=100000000":            "pass the limit",
		"rover.cases.1.corrupt=gogle":        `did you mean "google"`,
		"rover.cases.7.takedown.ca=google":   "has not delegated",
		"rover.cases.4.issue.ca=metro-net":   "rover.cases.4",
		"rover.cases.1.break_chain=level3":   "just one of",
		"sweep={topology.aspas: [0.5, 0.6]}": "leave those out",
	} {
		start(t, nil, "impact", "rover", "--set", set).finish(2, cause)
	}
}
