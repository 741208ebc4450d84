package e2e

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

const repeated = `name: repeated
seed: 5
rounds: 1
time_scale: 0.02
topology: {routes: 200, pubpoints: 6}
validators: [{name: pipelined, aggregation_interval: 10ms}, {name: monolithic}]
repeats: 2
sweep: {churn.updates: [4, 8]}
`

func readResult(t *testing.T, out string) *result.Result {
	t.Helper()
	r, err := resultdir.Read(out)
	rig.Must(t, err)
	return r
}

// wantSummaryOfUpdates works out summary.csv's latencies from updates.csv, with none of the product's statistics.
// Of result.json it takes only each point's swept value.
func wantSummaryOfUpdates(t *testing.T, out string) {
	t.Helper()
	studentsT := map[int]float64{2: 12.7062, 3: 4.30265} // by the number of repeats
	average := func(values []float64) (sum float64) {
		for _, x := range values {
			sum += x
		}
		return sum / float64(len(values))
	}
	latencies := map[[2]string][]float64{}
	for _, row := range readRows(t, filepath.Join(out, resultdir.UpdatesFile)) {
		key := [2]string{row["point"], row["validator"]}
		latencies[key] = append(latencies[key], number(row["latency_s"]))
	}
	points := readResult(t, out).Points
	repeats := map[[3]string][]float64{}
	for key, list := range latencies {
		swept := string(points[int(number(key[0]))].Sweep["churn.updates"])
		if fmt.Sprint(len(list)) != swept {
			t.Errorf("point %s sweeps %s updates, and has %d rows for %s", key[0], swept, len(list), key[1])
		}
		slices.Sort(list)
		figures := map[string]float64{"mean": average(list), "p50": list[(len(list)-1)/2], "max": list[len(list)-1]}
		for name, figure := range figures {
			row := [3]string{swept, key[1], "latency_s." + name}
			repeats[row] = append(repeats[row], figure)
		}
	}
	for _, row := range readRows(t, filepath.Join(out, resultdir.PooledFile)) {
		key := [3]string{row["churn.updates"], row["validator"], row["metric"]}
		values, ok := repeats[key]
		if !ok {
			continue
		}
		delete(repeats, key)
		n := len(values)
		var squares []float64
		for _, x := range values {
			squares = append(squares, math.Pow(x-average(values), 2))
		}
		ci95 := studentsT[n] * math.Sqrt(average(squares)/float64(max(1, n-1)))
		if row["n"] != fmt.Sprint(n) || math.Abs(number(row["mean"])-average(values)) > 2e-6 ||
			math.Abs(number(row["ci95"])-ci95) > 3e-5 || (row["ci95"] == "") != (n == 1) {
			t.Errorf("%v: want %v ± %v of %d", row, average(values), ci95, n)
		}
	}
	if len(repeats) > 0 || len(latencies) != 2*len(points) {
		t.Errorf("summary.csv lacks %v, or updates.csv has %d series for %d points", repeats, len(latencies), len(points))
	}
}

func TestRepeatsArePooledAndCanBeAddedTo(t *testing.T) {
	t.Parallel()
	file := write(t, "s.yaml", repeated+"expect_pooled: ['high(validators.pipelined.updates) < 7']\n")
	before, out := run(t, exitFailed, "local", file)
	wantSummaryOfUpdates(t, out)
	resume := []string{"run", file, "--out", out, "--resume"}
	table := start(t, nil, append(resume, "--runtime", "local", "--set", "repeats=3",
		"--set", "sweep.churn.updates=[2, 4, 8]")...).finish(exitFailed, "resuming after 4 of 9 labs",
		"at churn.updates=8: high(validators.pipelined.updates) = 8 (8 ± 0, n = 3)")
	wantSummaryOfUpdates(t, out)

	after := readResult(t, out)
	var ran []string
	for i, p := range after.Points {
		ran = append(ran, fmt.Sprintf("%s %d %d %s", p.Sweep["churn.updates"], p.Repeat, *p.Seed, p.Order[0]))
		log := p.Validators["pipelined"].Log
		if _, err := os.Stat(filepath.Join(out, log)); err != nil || !strings.Contains(log, fmt.Sprintf("point-%d/", i)) {
			t.Errorf("point %d has the log %s: %v", i, log, err)
		}
	}
	want := []string{
		"4 0 5 pipelined", "8 0 5 pipelined", "4 1 6 monolithic", "8 1 6 monolithic",
		"2 0 5 pipelined", "2 1 6 monolithic", "2 2 7 pipelined", "4 2 7 pipelined", "8 2 7 pipelined",
	}
	if !slices.Equal(ran, want) || !reflect.DeepEqual(after.Points[:4], before.Points) {
		t.Errorf("the points are %q, or the finished ones have changed", ran)
	}
	alone, _ := run(t, 0, "local", write(t, "s.yaml", repeated), "--set", "seed=6", "--set", "repeats=1",
		"--set", "churn.updates=4")
	if floor := *alone.Points[0].Floor; floor != *after.Points[2].Floor || floor == *after.Points[0].Floor {
		t.Errorf("the second repeat is not the world of the second seed, whose floor is %+v", floor)
	}
	junit := string(readFile(t, out, resultdir.JUnitFile))
	markdown := string(readFile(t, out, resultdir.SummaryFile))
	if strings.Count(table, "VALIDATOR") != 1 || strings.Count(markdown, "| Validator |") != 1 ||
		!strings.Contains(markdown, "**failed:** ` high(") || !strings.Contains(junit, `failures="1"`) ||
		!strings.Contains(junit, "repeated churn.updates=2, seed 7") {
		t.Errorf("got:\n%s\n%s\n%s", table, markdown, junit)
	}

	// Asking for less runs nothing and loses nothing, not even the failure.
	start(t, nil, append(resume, "--set", "churn.updates=4")...).finish(exitFailed, "resuming after 9 of 9 labs")
	if again := readResult(t, out); !reflect.DeepEqual(again.Points, after.Points) || len(again.PooledChecks) != 3 {
		t.Errorf("got %+v", again)
	}
	start(t, nil, "check", filepath.Join(out, resultdir.ScenarioFile)).finish(0, "in all: 9 labs")
}

func TestAnInterruptPrintsTheCommandThatGoesOn(t *testing.T) {
	t.Parallel()
	c := start(t, nil, "run", write(t, "it's.yaml", repeated), "--runtime", "local", "--strict",
		"--set", `description=it's "$HOME" * !`, "--set", "sweep.churn.updates=[4]")
	c.await("repeat 2 of 2; about")
	rig.Must(t, c.cmd.Process.Signal(os.Interrupt))
	c.finish(exitInterrupted, "UNFINISHED")
	outs, err := filepath.Glob(filepath.Join(c.cmd.Dir, "results", "*"))
	rig.Must(t, err)
	wantSummaryOfUpdates(t, outs[0])

	_, rest, _ := strings.Cut(c.stderr.String(), "To go on, run:\n")
	line, _, _ := strings.Cut(rest, "\n")
	shell := exec.CommandContext(t.Context(), "sh", "-c", line)
	shell.Dir = c.cmd.Dir
	output, err := shell.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "resuming after 1 of 2") || !readResult(t, outs[0]).Passed {
		t.Errorf("%s: %v\n%s", line, err, output)
	}
}

func TestSeveralScenariosResumeWhereverEachWas(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	file := write(t, "tiny.yaml", "rounds: 0\ntopology: {routes: 50}\ntime_scale: 0\n")
	flags := []string{"run", "--runtime", "local", "--out", out, "--resume"}
	rpkilab(t, 0, append(flags, file, file)...)
	before := readResult(t, filepath.Join(out, "tiny-2"))
	rpkilab(t, 0, append(flags, file, file, file)...)
	if !reflect.DeepEqual(readResult(t, filepath.Join(out, "tiny-2")), before) ||
		!readResult(t, filepath.Join(out, "tiny-3")).Passed {
		t.Error("a finished scenario ran again, or the new one did not")
	}
}

func TestResumingWhatIsNotThereCreatesNothing(t *testing.T) {
	t.Parallel()
	out := filepath.Join(t.TempDir(), "misspelt")
	for _, names := range [][]string{{"conflict"}, {"conflict", "quickstart"}, {"no-such-scenario"}} {
		start(t, nil, append([]string{"run", "--resume", "--out", out}, names...)...).
			finish(exitBadInput, "there is no directory")
		if _, err := os.Stat(out); err == nil {
			t.Fatalf("%s made the directory", names)
		}
	}
}

func TestAReleasedResultResumesWithRepeats(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	rig.Must(t, os.CopyFS(out, os.DirFS("testdata/format-1/result")))
	file := write(t, "conflict.yaml", string(readFile(t, out, resultdir.ScenarioFile)))
	resume := []string{"run", file, "--out", out, "--resume", "--runtime", "local"}
	start(t, nil, append(resume, "--set", "seed=2")...).finish(exitBadInput, `it has "seed: 1"`)
	start(t, nil, resume...).finish(0, "resuming after 1 of 1 labs", "PASSED")
	start(t, nil, append(resume, "--set", "repeats=2")...).finish(0, "conflict: 2 repeats", "naive at seed 1, the first of 2 such labs")
	if rows := readRows(t, filepath.Join(out, resultdir.UpdatesFile)); len(rows) != 18 || rows[17]["point"] != "1" {
		t.Errorf("got %v", rows)
	}
}
