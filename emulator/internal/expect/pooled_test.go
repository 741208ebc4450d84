package expect

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/result"
)

// repeatWith returns a point in which "my-a" has that CPU time, b twice as much, and b a latency unless it is 2.
func repeatWith(cpu result.Seconds) *result.Point {
	b := &result.Validator{CPU: 2 * cpu, Rounds: []result.Round{{VRPs: 2}, {VRPs: 4}}}
	if cpu != 2 {
		b.Latency = &result.Stats{Mean: cpu}
	}
	return &result.Point{
		Sweep:      map[string]json.RawMessage{"a.b": []byte("7")},
		Validators: map[string]*result.Validator{"my-a": {CPU: cpu}, "b": b},
	}
}

func TestPooledCheck(t *testing.T) {
	repeats := []*result.Point{repeatWith(1), repeatWith(2), repeatWith(3)}
	for _, want := range []result.Check{
		{Expression: "mean(validators.b.cpu_s) == 4", Passed: true, Measured: "mean(validators.b.cpu_s) = 4 (4 ± 4.97, n = 3)"},
		{Expression: "ci95(validators.my-a.cpu_s) < 2", Measured: "= 2.48414 ("},
		{Expression: "low(validators.my-a.cpu_s) > 0", Measured: "= -0.484138 ("},
		{Expression: "high(validators.my-a.cpu_s) < 4.5", Passed: true, Measured: "= 4.48414 ("},
		{Expression: "high(validators.my-a.cpu_s / validators.b.cpu_s) == 0.5", Passed: true, Measured: "(0.5 ± 0, n = 3)"},
		{Expression: "mean(8 / (validators.b.cpu_s / validators.my-a.cpu_s) - (3 - 1)) == 5 - (4 - 1)", Passed: true},
		{Expression: "mean(mean(map(validators.b.rounds, .vrps))) == 3", Passed: true},
		{Expression: "n(validators.b.latency_s.mean) == repeats - 1", Passed: true, Measured: "= 2"},
		{Expression: "n(1 / validators.b.missing) == 0", Passed: true},
		{Expression: "mean(validators.b.latency_s.mean) < 9", Measured: "= null (only 2 of 3 repeats have it)"},
		{Expression: "mean(validators.b.latency_s.mean) != 9"},
		{Expression: `sweep["a.b"] == 7 || mean(validators.b.latency_s.mean) < 9`, Passed: true},
	} {
		p, err := CompilePooled(want.Expression, repeatWith(1))
		if err != nil {
			t.Errorf("%s: %v", want.Expression, err)
			continue
		}
		got := p.Check(repeats)
		if got.Expression != want.Expression || got.Passed != want.Passed || !strings.Contains(got.Measured, want.Measured) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestOneRepeatHasNoInterval(t *testing.T) {
	p, err := CompilePooled("high(validators.b.cpu_s) < 9", repeatWith(1))
	if err != nil {
		t.Fatal(err)
	}
	got := p.Check([]*result.Point{repeatWith(1)})
	if got.Passed || !p.NeedsInterval() || !strings.Contains(got.Measured, "needs two repeats") {
		t.Errorf("got %+v", got)
	}
}

func TestPooledMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"validators.b.cpu_s < 1":                         "validators.b.cpu_s has a value in each repeat",
		"all(values(validators), mean(.cpu_s) < 1)":      "validators has a value in each repeat",
		"mean(validators.b.cpus) < 1":                    `did you mean "cpu_s"?`,
		"mean(validators.b.latency_s) < 1":               "mean takes a number",
		"low(validators.b.cpu_s, 2) < 1":                 "low takes one number",
		"hihg(validators.b.cpu_s) < 1":                   "put it inside mean, ci95, low, high or n",
		"mean(validators.b.cpu_s)":                       "must be true or false",
		"repeats > 1":                                    "pools nothing",
		`sweep["a.c"] == 1 || n(validators.b.cpu_s) > 1`: `unknown name "sweep.a.c"`,
	} {
		if _, err := CompilePooled(text, repeatWith(1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
