package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

const hour = result.Seconds(3600)

// outage returns the VRPs and watched routes of one who sees an outage some lab time late.
func outage(late result.Seconds) ([]result.Level, []result.Watched) {
	levels := []result.Level{
		{VRPs: 400_000},
		{At: 2*hour + late, VRPs: 400_012},
		{At: 17.7*hour + late, VRPs: 399_970},
		{At: 28*hour + late, VRPs: 400_012},
	}
	states := []result.StateChange{
		{State: rov.Valid},
		{At: levels[2].At, State: rov.NotFound},
		{At: levels[3].At, State: rov.Valid},
	}
	return levels, []result.Watched{
		{Prefix: netip.MustParsePrefix("198.51.100.0/24"), Origin: 64501, States: states[:1]},
		{Prefix: netip.MustParsePrefix("192.0.2.0/24"), Origin: 64500, States: states},
	}
}

// livePoint returns a point in which the validator "good" has a mean latency of 10m in lab time.
func livePoint(scale float64) *result.Point {
	measured := func(lab float64) *result.Stats {
		s := result.Seconds(lab * scale)
		return &result.Stats{Mean: s, P50: s, P99: s, Max: s}
	}
	live := &result.Live{TimeScale: scale, Duration: 30 * hour, Late: measured(1), MemoryGrowth: new(1.02)}
	live.VRPs, live.Watch = outage(0)
	live.Faults = []result.Span{
		{Fault: "ripe is down", From: hour, Until: 28 * hour},
		{Fault: hostile, From: 29 * hour, Until: 30 * hour},
	}
	good := &result.Validator{
		Status:      result.OK,
		Latency:     measured(600),
		Blocking:    measured(60),
		LiveFigures: &result.LiveFigures{Refresh: 600, Waiting: measured(420), Fetching: measured(120), Expired: 42},
		Rounds:      []result.Round{{Footprint: result.Footprint{Disk: 1e6}}},
		Routers: map[string]*result.Router{
			"bird": {Mitigation: measured(660), Hijacks: []result.Hijack{{Round: 1}}},
		},
	}
	good.VRPs, good.Watch = outage(600)
	lost := rov.VRP{Prefix: live.Watch[0].Prefix, MaxLength: 24, ASN: 64501}
	lossy := &result.Validator{
		Status:      result.Incomplete,
		Counts:      result.Counts{Missing: 1},
		LiveFigures: &result.LiveFigures{Overdue: 2},
		Rounds:      []result.Round{{}},
		Differences: []result.Difference{{Round: 1, Missing: true, VRP: lost}},
	}
	lossy.VRPs, lossy.Watch = outage(3 * hour)
	p := &result.Point{
		Live:       live,
		Order:      []string{"good", hostile},
		Validators: map[string]*result.Validator{"good": good, hostile: lossy},
	}
	p.Conclude()
	return p
}

func saveLive(t *testing.T, points ...*result.Point) (string, *result.Result) {
	directory := t.TempDir()
	r := &result.Result{Format: result.Format, Scenario: "outage", Complete: true}
	out, err := resultdir.Create(directory, []byte("name: outage\n"), r)
	rig.Must(t, err)
	for i, p := range points {
		var updates []resultdir.Update
		for minutes := range 19 {
			latency := time.Duration(float64(minutes+1) * float64(time.Minute) * p.Live.TimeScale)
			updates = append(updates, resultdir.Update{
				Round: 1, Validator: "good", Fate: resultdir.Delivered, Latency: latency, Live: &resultdir.LiveUpdate{},
			})
		}
		rig.Must(t, out.Append(i, updates, []resultdir.Sync{{Validator: "good"}, {Round: 1, Validator: "good"}}, nil))
	}
	r.Points = points
	rig.Must(t, errors.Join(out.Save(r), out.Close()))
	return directory, r
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if !found {
			t.Fatalf("%q is absent or out of order in:\n%.6000s", part, text)
		}
		rest = after
	}
}

func TestLiveReport(t *testing.T) {
	directory, r := saveLive(t, livePoint(0.005))
	rig.Must(t, errors.Join(Write(directory), WriteSummaries(directory, []Outcome{{Result: r}})))
	page := read(t, directory, resultdir.ReportFile)
	markdown := read(t, directory, resultdir.SummaryFile)
	junit := read(t, directory, resultdir.JUnitFile)
	wantInOrder(t, page, "192.0.2.0/24 from AS64500", "ground truth", "not-found at 17h42m", "198.51.100.0/24",
		"time_scale 0.005", "<td>10m<td>7m<td>2m<td>1m", "42 VRPs expired", "VRPs held", ">400020<", ">ripe is down<",
		">waiting<", "minutes of lab time", "Latency distribution", "minutes of lab time", "<td>11m", "at the end: ")
	wantInOrder(t, markdown, "| 192.0.2.0/24 from AS64500 | ` ground truth ` | valid | not-found at 17h42m, valid at",
		"| `` "+strings.ReplaceAll(hostile, "|", `\|`)+" `` |", "time_scale 0.005", "| 10m | 7m | 2m | 1m |", "overdue")
	wantInOrder(t, junit, "at the end: missing")
	unwanted := regexp.MustCompile(`(?i)\brounds?\b[^"]|floor|NaN|<script>`)
	for _, text := range []string{page, junit, strings.ReplaceAll(markdown, "<script>", "")} {
		if found := unwanted.FindString(text); found != "" {
			t.Errorf("%q is in %.40s", found, text)
		}
	}
	wellFormed(t, "the timeline", read(t, directory, resultdir.ChartsDir, "vrps-held-over-time.svg"))
}

func liveSweep(t *testing.T) string {
	var points []*result.Point
	for i, refresh := range []string{"1m", "10m", "1h", "1d"} {
		p := livePoint(0.001 * float64(i+1))
		p.Sweep = map[string]json.RawMessage{"live.refresh": fmt.Appendf(nil, "%q", refresh)}
		points = append(points, p)
	}
	directory, _ := saveLive(t, points...)
	rig.Must(t, Write(directory))
	return directory
}

func TestLiveSweepIsInLabTime(t *testing.T) {
	chart := filepath.Join(liveSweep(t), resultdir.ChartsDir, "mean-latency-by-refresh-interval")
	wantInOrder(t, read(t, chart+".svg"), ">1<", ">10<", ">60<", ">1440<", "minutes of lab time", "log")
	wantInOrder(t, read(t, chart+".csv"), "good,1,10,", "good,10,10,", "good,60,10,", "good,1440,10,")
}

func TestLongLivePageInABrowser(t *testing.T) {
	if got := inspect(t, liveSweep(t), 375); got != "35 charts; " {
		t.Errorf("%.600s", got)
	}
}

func TestLiveLabsAreComparedInLabTime(t *testing.T) {
	withRounds, _ := save(t, 1, 1, time.Second)
	slow, _ := saveLive(t, livePoint(0.5))
	fast, _ := saveLive(t, livePoint(0.25))
	var table bytes.Buffer
	path := filepath.Join(t.TempDir(), "c.html")
	rig.Must(t, Compare(&table, path, []string{withRounds, slow, fast}))
	wantInOrder(t, strings.Join(strings.Fields(table.String()), " "),
		"lab time at time_scale 0.25", "A: good ok 1.00s", "B: good ok 10m 0.000s", "C: good ok 10m +0.0%")
	wantInOrder(t, read(t, path), "time_scale 0.25", "<td>10m", "Spread of mean latency across rounds", ">waiting<")
}

func TestTimelineIsSmallAndKeepsABriefDip(t *testing.T) {
	live := &result.Live{Duration: 20_000}
	for i := range 20_000 {
		at := result.Seconds(i)
		live.VRPs = append(live.VRPs, result.Level{At: at, VRPs: 90 + i%2})
		live.Faults = append(live.Faults, result.Span{Fault: fmt.Sprint("fault ", i%100), From: at, Until: at + 1})
	}
	live.VRPs[12_347].VRPs = 0
	svg := string(combination{}.heldFigure(live).Picture())
	axis := regexp.MustCompile(`<path d="M[0-9.]+ ([0-9.]+)L`).FindStringSubmatch(svg[strings.Index(svg, ">0<"):])
	zero := "V" + axis[1] // The first line of the grid is at the height of zero.
	wantInOrder(t, svg, zero, "fault 5<", "94 other faults")
	if len(svg) > 200_000 {
		t.Errorf("the chart has %d bytes", len(svg))
	}
	if empty := (chart.Timeline{}).SVG(); strings.Contains(string(empty), "NaN") {
		t.Errorf("an empty chart is %s", empty)
	}
}

func TestReleasedResultOpensWhole(t *testing.T) {
	directory := t.TempDir()
	rig.Must(t, os.CopyFS(directory, os.DirFS("../../../test/e2e/testdata/format-1/result")))
	rig.Must(t, Write(directory))
	wantInOrder(t, read(t, directory, resultdir.ReportFile),
		"Latency distribution", "pipelined, round 1", `<td class="text">customer<td>1<td>2.00s`)
}
