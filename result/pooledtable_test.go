package result

import (
	"strings"
	"testing"
)

// wantInTable checks the terminal's text, with each run of white space as one space.
func wantInTable(t *testing.T, r *Result, texts ...string) string {
	t.Helper()
	var b strings.Builder
	if err := r.WriteTable(&b); err != nil {
		t.Fatal(err)
	}
	table := strings.Join(strings.Fields(b.String()), " ")
	for _, text := range texts {
		if !strings.Contains(table, text) {
			t.Errorf("no %q in:\n%s", text, &b)
		}
	}
	return table
}

func TestRepeatsShareOneTableWithPairedRatios(t *testing.T) {
	r := &Result{Points: []*Point{
		repeatOf("1", 0, 1, 2), repeatOf(`"two"`, 0, 1, 1), repeatOf("1", 1, 2, 4), repeatOf("1", 2, 3, 6),
	}}
	table := wantInTable(t, r, "2 sweep points, with 3 repeats each; 2 labs not run",
		"1 a 3 2.00±2.48s", "1 b 3 4.00±4.97s", " 2.00±0.00 ", "two a 1 1.00s")
	if strings.Count(table, "VALIDATOR") != 1 {
		t.Errorf("got %s", table)
	}
}

func TestARepeatWithNoLatencyIsNeverHidden(t *testing.T) {
	r := &Result{Points: []*Point{repeatOf("1", 0, 1, 2), repeatOf("1", 1, 2, 0), repeatOf("1", 2, 3, 6)}}
	for i, p := range r.Points {
		p.Warnings = []string{"everywhere"}
		p.Checks = []Check{{Expression: "always", Passed: true}, {Expression: "mostly", Passed: i != 1, Measured: "why"}}
	}
	r.Points[2].Warnings = append(r.Points[2].Warnings, "once")
	r.PooledChecks = []PooledCheck{{r.Points[0].Sweep, Check{Expression: "pooled", Measured: "null"}}}
	table := wantInTable(t, r,
		"b 1 crashed, 2 ok 2 of 3 4.00±25.41s", "b crashed at x=1, seed 11. Its latencies leave that out",
		"b at x=1, seed 11: it crashed", "warning: in every repeat: everywhere", "at x=1, seed 12: once",
		"ok always met in every repeat", "FAIL mostly at x=1, seed 11: why", "FAIL pooled at x=1: null")
	if row := strings.Join(r.PooledTables()[0].Rows[1], " "); !strings.Contains(row, "2.00±0.00 (n=2)") {
		t.Errorf("the full table has %s", row)
	}
	if strings.Contains(table, "ok mostly") {
		t.Errorf("got %s", table)
	}
}

func TestPooledLatenciesOfALiveLabAreInLabTime(t *testing.T) {
	r := &Result{Points: []*Point{repeatOf("1", 0, 1, 1), repeatOf("1", 1, 2, 1), repeatOf("1", 2, 3, 1)}}
	for _, p := range r.Points {
		p.Live = &Live{TimeScale: 0.01}
		p.Validators["a"].Routers = map[string]*Router{"bird": {Mitigation: &Stats{Mean: 3}}}
	}
	wantInTable(t, r, "in lab time", "a 3m20s±4m8s", "bird behind a 5m±0s")
}
