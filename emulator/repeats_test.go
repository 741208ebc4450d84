package emulator

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

func TestMistakesInRepeats(t *testing.T) {
	rover := "topology: {cas: [{name: rir, resources: [10.0.0.0/8]}]}\nrover: {cases: [{name: a}]}\n"
	for text, want := range map[string]string{
		small + "repeats: 0":                                                         "s.yaml:4: repeats: 0 is not from 1 to 100",
		small + "repeats: 101":                                                       "s.yaml:4: repeats: 101 is not from 1 to 100",
		small + "seed: 18446744073709551614\nrepeats: 3":                             "s.yaml:4: seed: 3 repeats from this seed would pass",
		small + "sweep: {repeats: [1, 2]}":                                           "s.yaml:4: sweep.repeats: repeats cannot be swept",
		small + "repeats: 3\nsweep: {seed: [3, 1]}":                                  "s.yaml:4: repeats: the repeats of the swept seeds 1 and 3",
		small + "repeats: 100\nsweep: {rounds: [1, 2, 3], time_scale: [1, 2, 3, 4]}": "are 1200 labs, and the limit is 1000",
		small + "expect_pooled: ['mean(validators.piplined.cpu_s) < 1']":             `s.yaml:4: expect_pooled.0: unknown name`,
		rover + "repeats: 2":                                                         "s.yaml:3: repeats: rover's cases",
	} {
		if _, err := load(t, text); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestCheckCountsRepeats(t *testing.T) {
	for text, want := range map[string]string{
		"seed: 18446744073709551614\nrepeats: 2":                  "seeds 18446744073709551614 to 18446744073709551615",
		"repeats: 4":                                              "for 4 repeats of",
		"repeats: 3\nsweep: {seed: [1, 4]}":                       "in all: 6 labs",
		"expect_pooled: ['high(validators.pipelined.cpu_s) < 1']": "needs two repeats",
	} {
		if got := describe(t, small+text); !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}

// pretend returns the points that an experiment would add to some finished ones, with their labels.
func pretend(e *Experiment, finished []*result.Point) (points []*result.Point, labels []string) {
	for _, r := range e.pending(finished) {
		points = append(points, &result.Point{Sweep: r.of.swept(), Repeat: r.number, Passed: true})
		labels = append(labels, r.point().label())
	}
	return points, labels
}

func TestRepeatsRunInBalanceAndOnlyWhatIsLacking(t *testing.T) {
	first, err := load(t, small+"seed: 7\nrepeats: 2\nsweep: {rounds: [1, 3]}")
	rig.Must(t, err)
	finished, labels := pretend(first, nil)
	want := []string{"rounds=1, seed 7", "rounds=3, seed 7", "rounds=1, seed 8", "rounds=3, seed 8"}
	if !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
	second, err := load(t, small+"seed: 7\nrepeats: 2\nsweep: {rounds: [1, 2, 3]}")
	rig.Must(t, err)
	_, labels = pretend(second, finished[:3])
	if want := []string{"rounds=2, seed 7", "rounds=2, seed 8", "rounds=3, seed 8"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}

	twins, err := load(t, small+"repeats: 2\nsweep: {'rounds, time_scale': [[1, 1], [1, 2]]}")
	rig.Must(t, err)
	finished, _ = pretend(twins, nil)
	if left := twins.pending(finished[:3]); len(left) != 1 || left[0] != (repeat{twins.points[1], 1}) {
		t.Errorf("with a value listed twice: %v", left)
	}
}

func TestOnlyAnUnfinishedRunIsPlannedAgain(t *testing.T) {
	e, err := load(t, small)
	rig.Must(t, err)
	r := &Result{Format: result.Format, Runtime: string(Local)}
	out, err := resultdir.Create("out", e.Scenario(), r)
	rig.Must(t, err)
	r.Points = append(r.Points, &result.Point{
		Order:      []string{"v"},
		Validators: map[string]*result.Validator{"v": {Rounds: []result.Round{{}}}},
	})
	rig.Must(t, errors.Join(out.Save(r), out.Close()))
	for override, want := range map[string]bool{"repeats=1": false, "repeats=2": true} {
		e, err := LoadToResume(t.Context(), func(string) string { return "out" }, "s.yaml", override)
		rig.Must(t, err)
		if planned := e.points[0].plan != nil; planned != want {
			t.Errorf("with %s, planned is %v", override, planned)
		}
	}
}

func TestWhatAResumedRunMayChange(t *testing.T) {
	const text = small + "repeats: 2\nvalidators: [{mode: naive}]\n" +
		"sweep: {validators.0.mode: [naive, pipelined], 'rounds, time_scale': [[1, 0.1], [2, 0.2]]}\n"
	earlier, err := load(t, text)
	rig.Must(t, err)
	finished, _ := pretend(earlier, nil)
	for override, want := range map[string]string{
		"repeats=3": `3 ["naive" "pipelined"] [1 2]`,
		"repeats=1": `2 ["naive" "pipelined"] [1 2]`,
		"sweep.validators.0.mode=[monolithic, naive, pipelined]": `2 ["monolithic" "naive" "pipelined"] [1 2]`,
		"sweep.validators.0.mode=[pipelined, monolithic]":        `2 ["naive" "pipelined" "monolithic"] [1 2]`,
		"sweep.rounds, time_scale=[[1, 0.1], [3, 0.1]]":          `2 ["naive" "pipelined"] [1 2 3]`,
		"sweep.rounds, time_scale=[[1, 0.1], [2, 0.3]]":          "the row for rounds=2 differs",
		"sweep.rounds, time_scale=[[1, 0.1], [1, 0.2]]":          "has a value twice",
		"sweep.seed=[1]": "the swept paths differ",
		"seed=2":         `it has "seed: 1" where this has "seed: 2"`,
		"strict=true":    `it has nothing where this has "strict: true"`,
	} {
		e, err := load(t, text, override)
		rig.Must(t, err)
		whole, err := e.file.Resume("scenario.yaml", earlier.Scenario(), finished)
		got := fmt.Sprint(err)
		if err == nil {
			axes := axesOf(whole)
			got = fmt.Sprintf("%d %s %s", whole.Base.RepeatCount(), axes[0].Values, axes[1].Values)
			if _, err := earlier.file.Resume("scenario.yaml", whole.Resolved, finished); err != nil {
				t.Errorf("--set %s cannot be taken back: %v", override, err)
			}
		}
		if !strings.Contains(got, want) {
			t.Errorf("--set %s: got %s, want %s", override, got, want)
		}
	}
}
