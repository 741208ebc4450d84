package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		claim
		want verdict
	}{
		{claim{kind: gain, theirs: 70, ours: result.Sample{0: 50, 1: 51}}, agrees},
		{claim{kind: gain, theirs: 70, ours: result.Sample{0: 47, 1: 48}}, sameDirection},
		{claim{kind: gain, theirs: 70, ours: result.Sample{0: -47, 1: -48}}, opposite},
		{claim{kind: gain, theirs: 70, ours: result.Sample{0: 40, 1: 100}}, noEffect},
		{claim{kind: gain, theirs: 70, ours: result.Sample{0: 70}}, noEffect},
		{claim{kind: ratio, theirs: 1.2, ours: result.Sample{0: 1.05, 1: 1.051}}, sameDirection},
		{claim{kind: seconds, theirs: 250, ours: result.Sample{0: 50, 1: 51}}, differs},
		{claim{kind: seconds, theirs: 250}, notMeasured},
	} {
		if got := c.Verdict(); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.claim, got, c.want)
		}
	}
}

// writeSlowPoints saves a result at a time scale of 0.01, in which a slow point adds some seconds to each validator.
func writeSlowPoints(t *testing.T, directory string, perPoint map[string]float64) {
	r := result.Result{Format: result.Format, Scenario: "paper-slow-points", Runtime: "docker", Complete: true, Passed: true}
	for repeat := range 3 {
		for _, slow := range []int{0, 20} {
			p := &result.Point{Repeat: repeat, Validators: map[string]*result.Validator{}}
			p.Sweep = map[string]json.RawMessage{slowCount: fmt.Append(nil, slow)}
			for _, name := range []string{routinatorLike, fortLike, fort} {
				mean := 5*float64(repeat) + float64(slow)*perPoint[name] // Pairing by seed cancels the first term.
				p.Order = append(p.Order, name)
				stats := &result.Stats{Mean: result.Seconds(mean)}
				p.Validators[name] = &result.Validator{Status: result.OK, Latency: stats, Rounds: []result.Round{{}}}
			}
			r.Points = append(r.Points, p)
		}
	}
	text, err := json.Marshal(r)
	rig.Must(t, err)
	directory = filepath.Join(directory, r.Scenario)
	rig.Must(t, os.MkdirAll(directory, 0o755))
	rig.Must(t, os.WriteFile(filepath.Join(directory, resultdir.ResultFile), text, 0o644))
	rig.Must(t, os.WriteFile(filepath.Join(directory, resultdir.ScenarioFile), []byte("time_scale: 0.01"), 0o644))
}

func TestThePageComesFromTheResultsSoFar(t *testing.T) {
	out := t.TempDir()
	writeSlowPoints(t, out, map[string]float64{routinatorLike: 0.375, fortLike: 0.25, fort: 0.5})
	err := run(options{out: out, pageOnly: true})
	if err == nil || !strings.Contains(err.Error(), "fort-like, over FORT's: 0.5") || strings.Contains(err.Error(), routinatorLike) {
		t.Errorf("the missed targets are: %v", err)
	}
	html, err := os.ReadFile(filepath.Join(out, pageFile))
	rig.Must(t, err)
	for _, want := range []string{"<td>633.5 s<td>750 ± 0", "<td>40.1 s<td>none<td>0<td>not measured", "paper-hijack has not been run"} {
		if !strings.Contains(string(html), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for _, kind := range []string{".svg", ".csv"} {
		_, err := os.Stat(filepath.Join(out, resultdir.ChartsDir, "figure-11-latency-by-slow-points"+kind))
		rig.Must(t, err)
	}
}
