package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

const (
	slowPath     = "faults.0.target.count"
	slowScenario = "faults:\n  - target: {tier: non-rir, count: 20}\n    delay: 130s\n"
)

// repeated returns three repeats of each value of a path, from a seed on. The latency of "fast" is the seed times
// factor, and that of "slow" is twice that for the first value, four times for the second, and so on.
func repeated(path string, values []string, seed uint64, factor float64) (points []*result.Point) {
	validator := func(latency float64) *result.Validator {
		stats := func(s float64) *result.Stats {
			return &result.Stats{Mean: result.Seconds(s), P99: result.Seconds(10 * s)}
		}
		return &result.Validator{
			Status: result.OK, CPU: 1, PeakRSS: 5e7, Rounds: []result.Round{{}, {Round: 1}},
			Latency: stats(latency), Compute: stats(latency / 4), Blocking: stats(latency * 3 / 4),
			Routers: map[string]*result.Router{"frr": {CPU: 0.25}},
		}
	}
	for repeat := range 3 {
		for i, value := range values {
			p := &result.Point{Repeat: repeat, Seed: new(seed + uint64(repeat)), Order: []string{"fast", "slow"}}
			if path != "" {
				p.Sweep = map[string]json.RawMessage{path: json.RawMessage(value)}
			}
			if repeat%2 == 1 {
				slices.Reverse(p.Order)
			}
			fast := float64(*p.Seed) * factor
			p.Validators = map[string]*result.Validator{"fast": validator(fast), "slow": validator(fast * 2 * float64(i+1))}
			p.Conclude()
			points = append(points, p)
		}
	}
	return points
}

func savePoints(t *testing.T, points []*result.Point, pooled ...result.PooledCheck) string {
	directory := t.TempDir()
	r := &result.Result{Format: result.Format, Scenario: "repeats", Complete: true}
	out, err := resultdir.Create(directory, []byte(slowScenario), r)
	rig.Must(t, err)
	r.Points = points
	r.PooledChecks = pooled
	rig.Must(t, errors.Join(out.Save(r), out.Close()))
	return directory
}

func chartFiles(t *testing.T, directory, pattern string) (names []string) {
	paths, err := filepath.Glob(filepath.Join(directory, resultdir.ChartsDir, pattern))
	rig.Must(t, err)
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

// With three repeats of 1, 2 and 3, Student's interval is 4.303 / √3 = 2.484.
func TestSweepOpensWithOneTableAndItsCurves(t *testing.T) {
	directory := savePoints(t, repeated(slowPath, []string{"0", "20"}, 1, 1))
	rig.Must(t, Write(directory))
	top, _, _ := strings.Cut(read(t, directory, resultdir.ReportFile), "<details")
	wantInOrder(t, top, ">Slow publication points<", ">fast<", "2.00 ± 2.48s", ">slow<", "4.00 ± 4.97s", "2 ± 0×",
		">20<", "8.00 ± 9.94s", "4 ± 0×", "</table>", ">Mean latency by slow publication points</text>",
		"Means of 3 repeats, with 95% intervals", ">Mean latency (seconds)<", `class="whisker"`)
	if n := strings.Count(top, "<table"); n != 1 {
		t.Errorf("the page opens with %d tables", n)
	}
	wantInOrder(t, read(t, directory, resultdir.ChartsDir, "mean-latency-by-slow-publication-points.csv"),
		"series,Slow publication points,Mean latency (seconds),low,high,n\n", "fast,0,2,-0.484", ",4.484", "slow,20,8,")
	want := []string{
		"mean-latency-at-slow-publication-points-0.svg",
		"mean-latency-at-slow-publication-points-20.svg",
		"mean-latency-by-slow-publication-points.svg",
	}
	if got := chartFiles(t, directory, "mean-latency*.svg"); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if pictures := chartFiles(t, directory, "*.svg"); len(pictures) != len(chartFiles(t, directory, "*.csv")) {
		t.Errorf("not all of %v have data", pictures)
	}
}

func TestRepeatsThatLostDataAreMarkedAndLeftOut(t *testing.T) {
	points := repeated(slowPath, []string{"0", "20"}, 1, 1)
	lossy := points[len(points)-1].Validators["slow"]
	lossy.Status = result.Incomplete
	lossy.Latency = nil
	lossy.Missing = 3
	lossy.CPU = 0
	directory := savePoints(t, points)
	rig.Must(t, Write(directory))
	wantInOrder(t, read(t, directory, resultdir.ReportFile),
		"<th>Missing", "incomplete in 1 of 3", "6.0 ± 25.4s (n=2)", "4 ± 0× (n=2)", "Means of 2 to 3 repeats")
	wantInOrder(t, read(t, directory, resultdir.ChartsDir, "cpu-time-after-the-cold-load-by-slow-publication-points.csv"),
		"slow,20,1,1,1,2\n")
}

func TestPooledExpectationsAreShown(t *testing.T) {
	points := repeated(slowPath, []string{"0", "20"}, 1, 1)
	missed := result.Check{Expression: hostile, Measured: "x = 42"}
	directory := savePoints(t, points,
		result.PooledCheck{Sweep: points[0].Sweep, Check: result.Check{Expression: "y == 1", Passed: true}},
		result.PooledCheck{Sweep: points[1].Sweep, Check: missed})
	rig.Must(t, Write(directory))
	top, _, _ := strings.Cut(read(t, directory, resultdir.ReportFile), "<details")
	wantInOrder(t, top, ">0<", ">passed", ">20<", ">failed", "</table>",
		">failed<", "&lt;script&gt;", "count=20: x = 42", ">met<", "y == 1")
	directory = savePoints(t, repeated("", []string{""}, 1, 1)[:1], result.PooledCheck{Check: missed})
	rig.Must(t, Write(directory))
	wantInOrder(t, read(t, directory, resultdir.ReportFile), "x = 42")
}

func TestRepeatsWithNoSweep(t *testing.T) {
	directory := savePoints(t, repeated("", []string{""}, 1, 1))
	rig.Must(t, Write(directory, "latency_s.p99"))
	wantInOrder(t, read(t, directory, resultdir.ReportFile),
		"2.00 ± 2.48s", ">99th percentile of latency</text>", ">blocking<", "<details", "Seed 3")
	wantInOrder(t, read(t, directory, resultdir.ChartsDir, "mean-latency.csv"), ",fast,2,2.484", ",3,0.5,1.5\n")
}

func TestAnyMetricIsDrawnUntilTheNextReport(t *testing.T) {
	directory := savePoints(t, repeated("topology.deployment", []string{"0.57", "1"}, 1, 1))
	rig.Must(t, Write(directory, "latency_s.p99", "routers.frr.cpu_s"))
	const routerChart = "cpu-time-after-the-cold-load-at-router-frr-by-roa-deployment"
	wantInOrder(t, read(t, directory, resultdir.ChartsDir, routerChart+".csv"), "ROA deployment (%)", "fast,57,0.25,")
	wantInOrder(t, read(t, directory, resultdir.ChartsDir, "99th-percentile-of-latency-by-roa-deployment.csv"),
		"slow,100,80,")
	for wrong, want := range map[result.Metric]string{
		"routers.fr.cpu_s": "routers.frr.cpu_s", "peak": "peak_rss_bytes", "latency": "latency_s.mean",
	} {
		if err := Write(directory, wrong); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("mean %q?", want)) {
			t.Errorf("%s: got %v", wrong, err)
		}
	}
	if len(chartFiles(t, directory, routerChart+".*")) != 2 {
		t.Error("a mistake removed the charts")
	}
	rig.Must(t, Write(directory))
	if left := chartFiles(t, directory, routerChart+".*"); left != nil {
		t.Errorf("%v linger", left)
	}
}

func TestSweepOverWordsGivesBars(t *testing.T) {
	directory := savePoints(t, repeated("network.transports", []string{`["rrdp"]`, `"=1+1"`, `"=1-1"`}, 1, 1))
	rig.Must(t, Write(directory))
	wantInOrder(t, read(t, directory, resultdir.ChartsDir, "mean-latency-by-transports.csv"),
		"group,name,", "[rrdp],fast,2,2.484", "'=1+1,slow,8,")
	if got := chartFiles(t, directory, "mean-latency-at-*.svg"); len(got) != 3 {
		t.Errorf("values with like names share a file: %v", got)
	}
}

func TestSweptPathsHavePlainNames(t *testing.T) {
	const scenario = "faults: [{target: {tier: rir}, delay: 1s}, {down: true}, {down: true}]\nvalidators: [{name: a}]"
	want := map[string]string{
		"faults.0.target.count":      "Slow RIR publication points",
		"faults.0.delay":             "Delay of slow RIR publication points",
		"faults.1.target.count":      "Unreachable publication points, faults.1.target.count",
		"faults.2.target.count":      "Unreachable publication points, faults.2.target.count",
		"faults.9.target.share":      "Share of faulty publication points",
		"validators.0.lock_deadline": "Lock deadline of a",
		"validators.b.concurrency":   "Concurrency of b",
		"live.updates_per_hour":      "Updates per hour",
	}
	p := &result.Point{Sweep: map[string]json.RawMessage{}}
	for path := range want {
		p.Sweep[path] = json.RawMessage("1")
	}
	got := sweptPaths([]*result.Point{p}, scenario)
	for path, name := range want {
		if got[path].name != name {
			t.Errorf("%s is %q, want %q", path, got[path].name, name)
		}
	}
}

func TestComparisonPairsBySeedAndDrawsCurves(t *testing.T) {
	values := []string{"0", "20"}
	directories := []string{
		savePoints(t, repeated(slowPath, values, 1, 1)),
		savePoints(t, repeated(slowPath, values, 2, 0.5)), // shares the seeds 2 and 3
		savePoints(t, repeated(slowPath, values, 7, 1)),
	}
	var table bytes.Buffer
	out := t.TempDir()
	rig.Must(t, Compare(&table, filepath.Join(out, "c.html"), directories, "latency_s.p99"))
	wantInOrder(t, table.String(), "2.00 ± 2.48s", "B: fast", "-50.0 ± 0.0% (n=2)", "C: fast", "+300.0% (unpaired)")
	wantInOrder(t, read(t, out, "c.html"), "99th percentile of latency by", "Mean latency by", "-50.0 ± 0.0%")
	wantInOrder(t, read(t, out, "c-charts", "mean-latency-by-slow-publication-points.csv"),
		"A: fast,0,2,", "B: slow,20,6,", "C: slow,20,32,")
	wantInOrder(t, read(t, out, "c-charts", "mean-latency-by-slow-publication-points.svg"),
		"B is "+filepath.Base(directories[1]))
	link := filepath.Join(out, "discarded")
	rig.Must(t, os.Symlink(os.DevNull, link))
	rig.Must(t, Compare(&table, link, directories))
	if _, err := os.Stat(link + "-charts"); err == nil {
		t.Error("a device has charts beside it")
	}
}

func TestLongRepeatedSweepInABrowser(t *testing.T) {
	for _, values := range [][]string{{"0", "1", "1000"}, {`"100kB/s"`, `"1Gbit/s"`}} {
		directory := savePoints(t, repeated("faults.0.bandwidth", values, 1, 1))
		rig.Must(t, Write(directory, "routers.frr.cpu_s"))
		want := fmt.Sprintf("%d charts; ", len(chartFiles(t, directory, "*.svg")))
		if got := inspect(t, directory, 375); got != want {
			t.Errorf("%.600s", got)
		}
	}
}
