package emulator

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const oneCA = "topology: {cas: [{name: rir, resources: [10.0.0.0/8], roas: [10.0.0.0/8 => AS1]}]}\n"

func TestMistakesInALiveScenario(t *testing.T) {
	const live = oneCA + "live: {duration: 2h}\n"
	for _, c := range [][2]string{
		{live + "rounds: 2", "s.yaml:3: rounds: a live lab has no rounds"},
		{live + "rounds: 0", "s.yaml:3: rounds: a live lab has no rounds"},
		{live + "churn: {updates: 5}", "s.yaml:3: churn.updates: this counts the updates of a round"},
		{live + "time_scale: 0", "s.yaml:3: time_scale: a live lab needs a scale above 0"},
		{live + "time_scale: 0.00001", "s.yaml:3: time_scale: manifests have whole seconds"},
		{live + "changes:\n  - {at: 3h, ca: rir, add_roa: 10.0.0.0/9 => AS1}", "s.yaml:4: changes.0.at: 3h is not from 0 to live.duration, 2h"},
		{live + "changes:\n  - {at: -1m, ca: rir, revoke: true}", `s.yaml:4: changes.0.at: "-1m" is not a time`},
		{live + "changes:\n  - {ca: rir, revoke: true}", "s.yaml:4: changes.0: a change in a live lab needs a time"},
		{live + "changes:\n  - {round: 1, ca: rir, revoke: true}", "s.yaml:4: changes.0.round: a live lab has no rounds"},
		{live + "changes:\n  - {at: 1h, ca: rir, remove_roa: 10.0.0.0/8 => AS1}\n  - {at: 5m, ca: rir, remove_roa: 10.0.0.0/8 => AS1}",
			`s.yaml:4: changes.0.remove_roa: rir has no ROA "10.0.0.0/8 => AS1" at 1h`},
		{live + "faults:\n  - {down: true, from: 2h}", "s.yaml:4: faults.0.from: 2h is not before the end"},
		{live + "faults:\n  - {down: true, until: 1d}", "s.yaml:4: faults.0.until: 24h is past live.duration"},
		{live + "faults:\n  - {down: true, from: 1h, until: 60m}", "s.yaml:4: faults.0.until: 1h is not after from"},
		{live + "faults:\n  - {down: true, rounds: [1]}", "s.yaml:4: faults.0.rounds: a live lab has no rounds"},
		{live + "routers: [{kind: bird}]\nhijacks:\n  - {prefix: 10.1.0.0/16, origin: 9, at: 3h}", "s.yaml:5: hijacks.0.at: 3h is not from 0"},
		{live + "time_scale: 0.01\nvalidators:\n  - {kind: fort-daemon, refresh: 1h}",
			"s.yaml:5: validators.0.refresh: fort-daemon cannot run more often than every 1m, and a refresh of 1h at time_scale 0.01 is 36s; a time_scale of 0.017 or more fits"},
		{live + "time_scale: 0.001\nvalidators:\n  - kind: rpki-client", "s.yaml:5: validators.0: rpki-client cannot run more often than every 1s"},
		{live + "validators:\n  - {refresh: 0s}", "s.yaml:4: validators.0.refresh: give a time above 0"},
		{live + "watch:\n  - AS7", "s.yaml:4: watch.0: the routing table has no route from AS7"},
		{live + "expect:\n  - validators.pipelined.compute_s.mean > 0", `s.yaml:4: expect.0: validators.pipelined.compute_s has no "mean"`},
		{oneCA + "live:\n  reissue: 1d\n  lifetime: 24h", "s.yaml:4: live.lifetime: a lifetime of 24h is no longer than reissue"},
		{oneCA + "live:\n  reissue: 2d", "s.yaml:3: live.reissue: a lifetime of 24h is no longer than reissue"},
		{oneCA + "live:\n  duration: 400d", `s.yaml:3: live.duration: "400d" is not a time`},
		{oneCA + "live:\n  updates_per_hour: -1", "s.yaml:3: live.updates_per_hour: -1 makes"},
		{oneCA + "live:\n  publish_interval: 12h", "s.yaml:3: live.publish_interval: a point could hold a reissue back"},
		{small + "time_scale: 0.00005\nlive: {publish_interval: 0s, updates_per_hour: 5000}", "s.yaml:4: time_scale: the point"},
		{oneCA + "faults:\n  - {down: true, from: 1h}", "s.yaml:3: faults.0.from: only a live lab has times"},
		{oneCA + "validators:\n  - {refresh: 1h}", "s.yaml:3: validators.0.refresh: only a live lab has times"},
		{oneCA + "expect:\n  - validators.pipelined.superseded == 0", `s.yaml:3: expect.0: unknown name "validators.pipelined.superseded"`},
		{small + "sweep:\n  seed, rounds: [[1, 2], [3]]", "s.yaml:5: sweep.seed, rounds: these paths change together"},
		{small + "sweep:\n  seed: [1]\n  rounds, seed: [[1, 2]]", "s.yaml:6: sweep.rounds, seed: the path is swept twice"},
	} {
		if _, err := load(t, c[0]); !errors.Is(err, ErrInput) || !strings.HasPrefix(fmt.Sprint(err), c[1]) {
			t.Errorf("got %v\nwant %s", err, c[1])
		}
	}
}

func TestTheScaleThatIsNamedFits(t *testing.T) {
	plan := describe(t, oneCA+"live: {duration: 1d}\ntime_scale: 0.017\nvalidators: [{kind: fort-daemon, refresh: 1h}]")
	if !strings.Contains(plan, "24h of lab time in 24m28.8s") || !strings.Contains(plan, "about 26m") {
		t.Error(plan)
	}
}

func TestTheEstimateIncludesLifetimes(t *testing.T) {
	if plan := describe(t, oneCA+"rounds: 3\nfaults: [{frozen: 1h}]"); !strings.Contains(plan, "about 1h0m") {
		t.Error(plan)
	}
}

func TestALiveScenarioIsStrictUnlessItSaysOtherwise(t *testing.T) {
	for text, want := range map[string]bool{"live: {}": true, "live: {}\nstrict: false": false, "rounds: 1": false} {
		e, err := load(t, oneCA+text)
		rig.Must(t, err)
		again, err := load(t, string(e.Scenario()))
		rig.Must(t, err)
		if e.points[0].Scenario.IsStrict() != want || again.points[0].Scenario.IsStrict() != want {
			t.Errorf("%q: want %v, also for\n%s", text, want, e.Scenario())
		}
	}
}

func TestPathsSweptTogether(t *testing.T) {
	const text = oneCA + "sweep:\n  seed, rounds: [[1, 5], [2, 6]]"
	for override, want := range map[string]string{
		"name=x":   "seed=1:5 seed=2:6",
		"seed=2":   "seed=2:6",
		"rounds=9": "seed=1:9 seed=2:9",
		"seed=3":   "--set seed=3: seed, rounds change together, and have rows for 1, 2; pick one, or add --set sweep={} before this",
	} {
		e, err := load(t, text, override)
		got := fmt.Sprint(err)
		if err == nil {
			var points []string
			for _, p := range e.points {
				points = append(points, fmt.Sprintf("%s:%d", p.label(), p.Scenario.Rounds))
			}
			got = strings.Join(points, " ")
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", override, got, want)
		}
	}
}
