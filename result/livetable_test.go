package result

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/generator"
)

func livePoint() *Point {
	validator := func(refresh, mean Seconds) *Validator {
		return &Validator{
			Status:   OK,
			Counts:   Counts{Updates: 900},
			Cold:     1.2,
			CPU:      14.5,
			PeakRSS:  85e6,
			Rounds:   []Round{{}},
			Latency:  &Stats{Mean: mean, P50: mean - 0.05, P99: 2 * mean},
			Blocking: &Stats{Mean: 0.001},
			LiveFigures: &LiveFigures{
				Refresh:    refresh,
				Waiting:    &Stats{Mean: mean - 0.016},
				Fetching:   &Stats{Mean: 0.015},
				Superseded: 3,
			},
		}
	}
	return &Point{
		Topology:   generator.Size{Pubpoints: 20, CAs: 200, VRPs: 4000},
		Live:       &Live{TimeScale: 0.005, Duration: 30 * 3600},
		Order:      []string{"pipelined", "rpki-client"},
		Validators: map[string]*Validator{"pipelined": validator(600, 1.55), "rpki-client": validator(3600, 9.3)},
	}
}

func TestLiveFiguresAreInLabTime(t *testing.T) {
	p := livePoint()
	p.Validators["pipelined"].Expired = 42
	p.Validators["rpki-client"].Overdue = 1
	text := terminal(t, p)
	wantNarrow(t, text)
	wantInOrder(t, strings.Join(strings.Fields(text), " "),
		"live for 30h", "lab time (time_scale 0.005: 1h takes 18s)",
		"pipelined 10m 900 5m10s 5m 10m20s 5m7s 3s 0.200s",
		"pipelined 3 0 0 0 1.20s 14.50s 85 MB",
		"MB pipelined: 42 VRPs expired", "timed. rpki-client: 1 update overdue", "on. PASSED")

	p.Validators["rpki-client"] = &Validator{Status: Crashed}
	wantInOrder(t, strings.Join(strings.Fields(terminal(t, p)), " "), "rpki-client crashed - 0 - - - - - -")
}

func TestLiveTextNamesNoRound(t *testing.T) {
	p := livePoint()
	v := p.Validators["pipelined"]
	v.Differences = []Difference{{Round: 0, Missing: true}, {Round: 1}}
	v.Transients = []Transient{{Round: 1, Steps: []Step{{0, "valid"}, {63725, "invalid"}}}}
	v.ASPAs = &Attestations{AttestedCounts: &AttestedCounts{Missing: 1, Differences: []AttestedDifference{{Round: 1}}}}
	v.Routers = map[string]*Router{"bird": {Reloads: []int{1}, Mitigation: &Stats{Mean: 3}}}
	p.Warnings = p.RouterWarnings()
	text := terminal(t, p)
	wantInOrder(t, text, " reloaded\n", "bird behind pipelined  10m ",
		"in the cold load: missing", "at the end: unexpected", "was valid, then invalid at", "17h42m")
	if strings.Contains(text, "round") {
		t.Errorf("got:\n%s", text)
	}
}

func TestParseRefusesALiveLabWithNoScale(t *testing.T) {
	for scale, valid := range map[float64]bool{0: false, 0.5: true} {
		p := livePoint()
		p.Live.TimeScale = scale
		text, err := json.Marshal(Result{Format: Format, Points: []*Point{p}})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Parse("result.json", text); (err == nil) != valid {
			t.Errorf("at time_scale %g: %v", scale, err)
		}
	}
}
