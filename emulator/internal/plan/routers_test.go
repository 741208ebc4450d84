package plan

import (
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
)

func TestALagIsLabTimeOnlyInALiveLab(t *testing.T) {
	const lagging = "{time_scale: 0.1, topology: {routes: 200}, routers: [{kind: bird, lag: 30s}]}"
	for override, want := range map[string]time.Duration{"rounds=2": 30 * time.Second, "live.duration=1h": 3 * time.Second} {
		if got := planOf(t, lagging, override).Routers[0].Lag; got != want {
			t.Errorf("%s: got %s, want %s", override, got, want)
		}
	}
}

func TestBadHistoriesLimitsAndLagsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"validators: [{history: 10}]":                      "validators.0.history: expected fields, of: deltas, runs",
		"validators: [{history: {}}]":                      "validators.0.history: give either runs or deltas",
		"validators: [{history: {runs: 1, deltas: 1}}]":    "validators.0.history: give either runs or deltas",
		"validators: [{history: {runs: 0}}]":               "validators.0.history.runs: 0 is less than 1",
		"validators: [{history: {deltas: -1}}]":            "validators.0.history.deltas: -1 is less than 1",
		"validators: [{kind: fort, history: {runs: 1}}]":   "validators.0.history: only the built-in validator",
		"validators: [{kind: fort, graph_limit: 1}]":       "validators.0.graph_limit: only the built-in validator",
		"validators: [{graph_limit: 0}]":                   "validators.0.graph_limit: 0 is less than 1",
		"validators: [{mode: monolithic, graph_limit: 9}]": "validators.0.graph_limit: only the pipelined mode",
		"routers: [{kind: bird, lag: -1s}]":                "routers.0.lag: ",
	} {
		_, err := scenario.Parse("test.yaml", []byte("seed: 1\n"+text), nil)
		if err == nil || !strings.Contains(err.Error(), "test.yaml:2: "+want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
