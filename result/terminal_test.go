package result

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// inventor makes up results of any shape.
type inventor struct{ *rand.Rand }

func (in inventor) oneIn(n int) bool { return in.IntN(n) == 0 }

// word is mostly short, and now and then longer than a line.
func (in inventor) word(longest int) string {
	return strings.Repeat("w", 1+in.IntN(1+in.IntN(longest)))
}

func (in inventor) sentence() string {
	var words []string
	for range 1 + in.IntN(30) {
		words = append(words, in.word([]int{10, 10, 10, 120}[in.IntN(4)]))
	}
	return strings.Join(words, " ")
}

func (in inventor) stats() *Stats {
	mean := Seconds(in.ExpFloat64() * []float64{0.01, 1, 500}[in.IntN(3)])
	return &Stats{Mean: mean, P50: mean / 2, P99: 3 * mean}
}

func (in inventor) validator(isLive, hasRouter bool) *Validator {
	v := &Validator{Status: OK, Latency: in.stats(), Compute: in.stats(), Blocking: in.stats(), Cold: in.stats().Mean}
	v.Updates = in.IntN(2_000_000)
	v.CPU = in.stats().Mean
	v.PeakRSS = in.Int64N(20e9)
	if in.oneIn(6) {
		v.Status = []Status{Incomplete, Crashed, TimedOut}[in.IntN(3)]
		v.Latency = nil
		v.Missing = in.IntN(1_000_000)
		v.Failure = in.sentence()
		v.Stderr = []string{in.sentence(), "\t" + in.sentence()}
	}
	if in.oneIn(6) {
		v.Doubts = Doubts{UnderFloor: in.IntN(9999), SkippedSyncs: in.IntN(9999)}
	}
	if isLive {
		v.LiveFigures = &LiveFigures{Refresh: 600, Waiting: in.stats(), Fetching: in.stats(), Overdue: in.IntN(2)}
	}
	if in.oneIn(3) {
		v.Watch = []Watched{watched(in.IntN(3), 100, 20000, 63725, 100800)}
	}
	if hasRouter {
		v.Routers = map[string]*Router{"bird": {Mitigation: in.stats(), Latency: in.stats(), Withdrawn: in.IntN(1e6)}}
	}
	return v
}

func (in inventor) result() *Result {
	r := &Result{Scenario: in.word(90), Complete: true, Passed: true}
	var names, paths []string
	for i := range 1 + in.IntN(4) {
		names = append(names, fmt.Sprintf("v%d%s", i, in.word(61)))
	}
	for i := range in.IntN(4) {
		paths = append(paths, fmt.Sprintf("faults.%d.%s", i, in.word(30)))
	}
	isLive := in.oneIn(3)
	hasRouter := in.oneIn(3)
	repeats := 1 + in.IntN(3)
	expression := in.sentence()
	for value := range 1 + in.IntN(1+3*len(paths)) {
		sweep := map[string]json.RawMessage{}
		for _, path := range paths {
			sweep[path] = fmt.Appendf(nil, `"%d%s"`, value, in.word([]int{3, 100}[in.IntN(2)]))
		}
		for repeat := range repeats {
			p := &Point{Sweep: sweep, Repeat: repeat, Seed: new(in.Uint64()), Order: names, Floor: in.stats()}
			p.Validators = map[string]*Validator{}
			for _, name := range names {
				p.Validators[name] = in.validator(isLive, hasRouter)
			}
			if isLive {
				p.Live = &Live{TimeScale: 0.005, Duration: 7200}
			}
			if in.oneIn(4) {
				p.Warnings = []string{in.sentence()}
			}
			p.Checks = []Check{{Expression: expression, Passed: !in.oneIn(4), Measured: "a = " + in.sentence()}}
			p.Conclude()
			r.Points = append(r.Points, p)
		}
	}
	return r
}

func tableOf(t *testing.T, r *Result) string {
	t.Helper()
	var b strings.Builder
	if err := r.WriteTable(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// squeezed returns a text without its white space, and so without the effects of wrapping.
func squeezed(text string) string { return strings.Join(strings.Fields(text), "") }

func TestAnyResultFitsATerminalAndKeepsItsFacts(t *testing.T) {
	for seed := range uint64(200) {
		r := inventor{rand.New(rand.NewPCG(seed, 0))}.result()
		text := tableOf(t, r)
		wantNarrow(t, text)
		all := squeezed(text)
		top, _, _ := strings.Cut(all, "VALIDATOR")
		want := func(holds bool, claim string) {
			if !holds {
				t.Fatalf("seed %d: it is not true that %s:\n%s", seed, claim, text)
			}
		}
		want(strings.Contains(all, "MEANP50"), "the median is beside the mean")
		want(strings.Contains(top, "labtime") == (r.Points[0].Live != nil), "lab time is marked, and only that")
		want(strings.HasSuffix(all, squeezed("PASSED"+r.Reservation())), "the verdict is last")
		for _, p := range r.Points {
			for _, warning := range p.Warnings {
				want(strings.Contains(all, squeezed(warning)), "each warning is given")
				want(strings.Contains(top, "warning"), "warnings are told of at the top")
			}
			want(p.Passed || strings.Contains(all, "FAIL"+squeezed(p.Checks[0].Expression)), "failures are given")
			for name, v := range p.Validators {
				if v.Status != OK && len(r.Points) > 1 {
					want(strings.Contains(top, name+squeezed(v.Status.predicate())), "a wrong validator is at the top")
				}
				if v.Latency != nil && !r.Repeated() {
					figures := p.Live.TimeText(v.Latency.Mean) + p.Live.TimeText(v.Latency.P50)
					want(strings.Contains(all, figures), "each mean and median is given")
				}
			}
		}
	}
}

func TestASweepEndsInOneSummary(t *testing.T) {
	r := &Result{Scenario: "slow", Complete: true}
	for i, busy := range []string{"40%", "9%", "12%"} {
		p := repeatOf("", 0, Seconds(1+i), Seconds(4*i))
		p.Sweep = map[string]json.RawMessage{"faults.0.target.count": fmt.Append(nil, 5*i)}
		p.Warnings = []string{"the host was busy for " + busy + " of the time"}
		if i > 0 {
			p.Warnings = append(p.Warnings, "a was idle in round 1")
		}
		p.Checks = []Check{{Expression: "always", Passed: true}, {Expression: "x < 5", Passed: i == 0, Measured: "x = 7"}}
		p.Conclude()
		r.Points = append(r.Points, p)
	}
	const want = `
slow: 3 sweep points
caution: b crashed in 1 of 3 labs, and no expectation mentions it
caution: read these figures with the 2 warnings below

Latency and costs
COUNT  VALIDATOR  STATUS   MEAN   P50     P99     RATIO  COLD    CPU     MEMORY
0      a          ok       1.00s  0.000s  0.000s  -      0.000s  0.000s  0 MB
0      b          crashed  -      -       -       -      0.000s  0.000s  0 MB
5      a          ok       2.00s  0.000s  0.000s  -      0.000s  0.000s  0 MB
5      b          ok       4.00s  0.000s  0.000s  2.00   0.000s  0.000s  0 MB
10     a          ok       3.00s  0.000s  0.000s  -      0.000s  0.000s  0 MB
10     b          ok       8.00s  0.000s  0.000s  2.67   0.000s  0.000s  0 MB
  COUNT is faults.0.target.count.
  Ratio is the mean latency over that of the first validator.

  b at faults.0.target.count=0:
    it crashed
  ok    always
        met at every sweep point
  FAIL  x < 5
        at faults.0.target.count=5: x = 7
        at faults.0.target.count=10: x = 7

warning: at every sweep point: the host was busy for 9–40% of the time
warning: at faults.0.target.count=5; 10: a was idle in round 1
FAILED, but wrong and unchecked: b (crashed)
`
	if got := tableOf(t, r); got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestOnlyWarningsThatDifferInAmountsAreMerged(t *testing.T) {
	for _, c := range []struct{ first, second, merged string }{
		{"a had 12 transient routes", "a had 3 transient routes", "a had 3–12 transient routes"},
		{"idle for 1.20s of 2.00s", "idle for 0.900s of 2.00s", "idle for 0.900–1.20s of 2.00s"},
		{"every-10ms was idle", "every-100ms was idle", ""},
		{"a crashed in round 1: exit status 2", "a crashed in round 2: exit status 2", ""},
		{"missing 10.0.0.0/8 from AS1 now", "missing 11.0.0.0/8 from AS1 now", ""},
	} {
		r := &Result{Points: []*Point{repeatOf("1", 0, 1, 1), repeatOf("2", 0, 1, 1)}}
		r.Points[0].Warnings = []string{c.first}
		r.Points[1].Warnings = []string{c.second}
		want := "at every sweep point: " + c.merged
		if c.merged == "" {
			want = "at x=1: " + c.first + "|at x=2: " + c.second
		}
		if got := strings.Join(r.Warnings(), "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
