package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

func routersDropAHijackSoonerBehindAPipeline(t *testing.T) {
	stockImages(t)
	r, out := run(t, 0, "docker", "hijack")
	for name, router := range r.Points[0].Routers() {
		if router.Hijacks[0].Outcome != result.Dropped || !router.Revalidates || router.Withdrawn != 1 || router.CPU == 0 || router.Queries != (result.Queries{Notifies: 1, SerialQueries: 1}) {
			t.Errorf("%s: %+v", name, router)
		}
	}
	if rows := string(readFile(t, out, resultdir.RoutesFile)); strings.Count(rows, ",withdraw,10.1.2.0/24,AS64511,") != 4 {
		t.Error(rows)
	}
	if page := string(readFile(t, out, resultdir.ReportFile)); !strings.Contains(page, "Time to mitigation") || !strings.Contains(page, "<td>frr behind monolithic") {
		t.Error("the report has no routers")
	}
}

func TestTheNaiveModeMakesARouterFlap(t *testing.T) {
	t.Parallel()
	stockImages(t)
	r, _ := run(t, 0, "docker", "conflict-routers", "--set", "routers=[{kind: bird}]", "--set", "expect=[]")
	for name, flaps := range map[string]int{"naive": 1, "pipelined": 0, "monolithic": 0} {
		if router := r.Points[0].Validators[name].Routers["bird"]; router.Flaps != flaps || router.Withdrawn+router.Restored+router.Wrong != 0 {
			t.Errorf("%s: %+v", name, router)
		}
	}
}

// The scenario's expectations hold the reset queries. This adds that the turn waits for the lag.
func TestALaggingRouterNeedsResetsOnlyBehindAHistoryOfDeltas(t *testing.T) {
	t.Parallel()
	stockImages(t)
	r, _ := run(t, 0, "docker", "rtr-history", "--set", "rounds=1")
	byRuns := r.Points[0].Validators["ten-runs"]
	lagging := byRuns.Routers["lagging"]
	if lagging.Updates != byRuns.Updates || lagging.SerialQueries >= lagging.Notifies || !lagging.Revalidates {
		t.Errorf("of %d updates: %+v", byRuns.Updates, lagging)
	}
}

// The first two hijacks are invalid from the start, and reach the routers before any
// VRP does, as in FRRouting/frr#19020. The validator has no RTR server.
const routesBeforeVRPs = `
topology:
  cas:
    - {name: rir, resources: [10.0.0.0/8, "2001:db8::/32"], roas: [10.1.0.0/16 => AS1, "2001:db8::/32 => AS1"]}
  announce: [{prefix: 10.2.0.0/16, origin: 2}]
hijacks:
  - {prefix: 10.1.0.0/16, origin: 666}
  - {prefix: "2001:db8:1::/48", origin: 666}
  - {prefix: 10.1.1.0/24, origin: 666, round: 1}
  - {prefix: 10.2.0.0/16, origin: 666, round: 1}
  - {prefix: 10.3.0.0/16, origin: 666}
changes: [{round: 1, ca: rir, add_roa: 10.2.0.0/16 => AS2}]
validators: [{kind: rpki-client}]
routers:
  - {kind: bird}
  - {kind: frr}
  - {name: forgetful, kind: bird, keep_rejected: false}
  - {name: reset, kind: frr, force_reset: true}
`

func TestRoutesThatArriveBeforeVRPsAreRevalidated(t *testing.T) {
	parallelWithStockValidators(t)
	r, _ := run(t, 0, "docker", write(t, "early.yaml", routesBeforeVRPs))
	p := r.Points[0]
	for name, router := range p.Validators["rpki-client"].Routers {
		ending := func(round int) result.HijackOutcome {
			if slices.Contains(router.Reloads, round) {
				return result.DroppedOnReload
			}
			return result.Dropped
		}
		for i, want := range []result.HijackOutcome{ending(0), ending(0), result.Blocked, ending(1), result.Accepted} {
			if got := router.Hijacks[i]; got.Outcome != want {
				t.Errorf("%s: %+v, want %s", name, got, want)
			}
		}
		warned := slices.ContainsFunc(p.Warnings, func(w string) bool {
			return strings.HasPrefix(w, name+" ") && strings.Contains(w, "does not revalidate")
		})
		if !router.StayRTR || router.Wrong+router.Refused != 0 || warned == router.Revalidates || (router.Mitigation == nil) != slices.Contains(router.Reloads, 1) ||
			(router.ResetQueries == 1) != (name == "reset") || (name == "bird" && !router.Revalidates) || (name == "forgetful" && router.Revalidates) {
			t.Errorf("%s: %+v", name, router)
		}
	}
}

func TestMistakesAboutRouters(t *testing.T) {
	t.Parallel()
	for text, cause := range map[string]string{
		"routers: [{kind: junos}]":                                            "s.yaml:1: routers.0.kind: \"junos\" is not one of",
		"routers: [{kind: bird}, {kind: bird}]":                               "already named",
		"routers: [{kind: frr, validators: [pipelind]}]":                      "pipelined",
		"hijacks: [{prefix: 10.0.0.0/8, origin: 1}]":                          "add some",
		"routers: [{kind: frr}]\nhijacks: [{prefix: 10.0.0.1/8, origin: 1}]":  "host bits",
		"routers: [{kind: frr}]\nhijacks: [{prefix: 10.0.0.0/8}]":             "s.yaml:2: hijacks.0: give a prefix, and an origin",
		"routers: [{kind: frr}]\nexpect: [validators.pipelined.routers.bird]": "bird",
		"routers: [{kind: frr}]":                                              "routers need Docker",
	} {
		start(t, nil, "run", "--runtime", "local", write(t, "s.yaml", text), "--set", "topology.routes=100").finish(2, cause)
	}
}
