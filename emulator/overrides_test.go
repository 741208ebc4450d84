package emulator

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
	"unicode/utf8"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
	"github.com/rpkilab/rpkilab/result"
)

// validatorsOf lists each sweep point's validators, with a "!" after a strict one.
func validatorsOf(file *scenario.File) string {
	var points []string
	for _, p := range file.Points {
		var names []string
		for _, v := range p.Scenario.Validators {
			if v.Strict {
				v.Name += "!"
			}
			names = append(names, v.Name)
		}
		points = append(points, strings.Join(names, " "))
	}
	return strings.Join(points, "; ")
}

func TestAddingValidators(t *testing.T) {
	t.Chdir(t.TempDir())
	rig.Must(t, os.WriteFile("mine.yaml", []byte("{image: x, command: [x, '{output}'], output: {format: csv}}"), 0o644))
	rig.Must(t, os.WriteFile("fort", []byte("\x7fELF"), 0o755)) // An author's own build is no adapter.
	fort := AddValidator("fort")
	mine := AddValidator("mine.yaml")
	for _, c := range []struct {
		text      string
		overrides []string
		want      string
	}{
		{"seed: 1", []string{"validators+={mode: naive}"}, "pipelined monolithic naive"},
		{"seed: 1", []string{"validators+=[{name: a}, {name: b}]"}, "pipelined monolithic a b"},
		{"seed: 1", []string{"validators.monolithic.strict=true"}, "pipelined monolithic!"},
		{"seed: 1", []string{fort, mine}, "pipelined monolithic fort! mine!"},
		{"seed: 1", []string{"validators=[]", mine, "validators.mine.name=new"}, "new!"},
		{"seed: 1", []string{fort, fort, AddValidator("builtin")}, "pipelined monolithic fort! builtin!"},
		{"validators: [{kind: FORT}, {kind: octorpki}]", []string{fort}, "fort! octorpki"},
		{"validators: [{kind: fort, name: old}]", []string{fort}, "old fort!"},
		{"validators: [{adapter: ../mine.yaml}]", []string{mine}, "mine!"},
		{"sweep: {validators: [[{name: a}], [{name: b}]]}", []string{fort}, "a fort!; b fort!"},
		{"sweep: {'seed, validators': [[1, [{name: a}]], [2, null]]}", []string{mine}, "a mine!; pipelined monolithic mine!"},
		{"sweep: {validators.0.mode: [naive, monolithic]}\nvalidators: [{name: a}]", []string{fort}, "a fort!; a fort!"},
	} {
		// The scenario is in another directory than the one that the adapter's path starts from.
		file, err := scenario.Parse(filepath.Join("elsewhere", "s.yaml"), []byte(c.text), c.overrides)
		if err != nil || validatorsOf(file) != c.want {
			t.Errorf("%s with %q: got %v, want %s", c.text, c.overrides, err, c.want)
			continue
		}
		again, err := scenario.Parse("resolved.yaml", file.Resolved, nil)
		if err != nil || validatorsOf(again) != c.want {
			t.Errorf("%s with %q does not survive being written out (%v):\n%s", c.text, c.overrides, err, file.Resolved)
		}
	}
}

func TestAppendingKeepsWhatTheListHad(t *testing.T) {
	for _, c := range []struct {
		text, override string
		list           func(*scenario.Scenario) string
		want           string
	}{
		{"seed: 1", "network.transports+=rsync", transportsOf, "[rrdp rsync]"},
		{"sweep: {network: [{gzip: true}, {transports: []}]}", "network.transports+=rsync", transportsOf, "[rrdp rsync][rsync]"},
		{"expect: [a]", "expect+=b == c+1", expectationsOf, "[a b == c+1]"},
		{"seed: 1", "expect+=[a, b]", expectationsOf, "[a b]"},
		{"sweep: {expect.0: [a]}", "sweep.expect.0+=b", expectationsOf, "[a][b]"},
		{"impact: {}", "impact.adoption+=1", adoptionOf, "[0.05 0.25 0.5 0.75 1]"},
	} {
		file, err := scenario.Parse("s.yaml", []byte(c.text), []string{c.override})
		rig.Must(t, err)
		got := ""
		for _, p := range file.Points {
			got += c.list(p.Scenario)
		}
		if got != c.want {
			t.Errorf("%s with %s: got %s, want %s", c.text, c.override, got, c.want)
		}
	}
}

func transportsOf(s *scenario.Scenario) string   { return fmt.Sprint(s.Network.Transports) }
func expectationsOf(s *scenario.Scenario) string { return fmt.Sprint(s.Expect) }
func adoptionOf(s *scenario.Scenario) string     { return fmt.Sprint(s.Impact.Adoption) }

func TestMistakesInAdditions(t *testing.T) {
	for want, overrides := range map[string][]string{
		"--set rounds+=1: rounds: this is not a list":               {"rounds+=1"},
		"--set topology+={routes: 5}: topology: this is not a list": {"topology+={routes: 5}"},
		`--set faults+={dely: 1s}: faults.0: unknown field "dely"`:  {"faults+={dely: 1s}"},
		`--set fautls+={down: true}: unknown field "fautls"`:        {"fautls+={down: true}"},
		`--validator: unknown kind "frot"; did you mean "fort"?`:    {AddValidator("frot")},
		"--validator: open ":                                            {AddValidator("none.yaml")},
		"--validator needs a bundled kind":                              {AddValidator("")},
		"a --set replaces the validator fort; put that --set before":    {AddValidator("fort"), "validators=[{name: a}]"},
		`--validator fort: validators.1.name: another validator is alr`: {"validators=[{name: fort, kind: octorpki}]", AddValidator("fort")},
	} {
		if _, err := load(t, small, overrides...); !errors.Is(err, ErrInput) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOnlyAStrictValidatorFailsALaxRun(t *testing.T) {
	e, err := load(t, small+"validators: [{kind: octorpki}]", AddValidator("fort"))
	rig.Must(t, err)
	s := e.points[0].Scenario
	wrong := &result.Validator{Status: result.Incomplete}
	if checks := rules(s, s.Validators[0], wrong); len(checks) != 0 {
		t.Errorf("the scenario's own validator is judged: %+v", checks)
	}
	if checks := rules(s, s.Validators[1], wrong); len(checks) != 1 || checks[0].Passed {
		t.Errorf("the added validator is not failed: %+v", checks)
	}
}

func TestIncidentsTakeAnyValidators(t *testing.T) {
	for _, name := range scenario.Bundled() {
		if !strings.HasPrefix(name, "incident-") {
			continue
		}
		e, err := Load(t.Context(), name, "validators=[{kind: fort, name: theirs}]")
		rig.Must(t, err)
		for _, expectation := range e.points[0].expectations {
			if len(expectation.Mentions([]string{"theirs"})) == 0 {
				t.Errorf("%s has an expectation that leaves its validator out", name)
			}
		}
	}
}

func TestASweepsPlanIsOneSummary(t *testing.T) {
	e, err := load(t, `
repeats: 2
rounds: 1
topology: {cas: [{name: rir, resources: [10.0.0.0/24], roas: [10.0.0.0/24 => AS1]}]}
sweep: {seed: [1, 3], churn.updates: [0, 500]}`)
	rig.Must(t, err)
	var text, line bytes.Buffer
	rig.Must(t, errors.Join(e.Describe(&text), e.DescribeJSON(&line)))
	lines := strings.Split(text.String(), "\n")
	isWide := func(line string) bool { return utf8.RuneCountInString(line) > wrap.Width }
	if strings.Count(text.String(), "  topology ") != 1 || slices.ContainsFunc(lines, isWide) {
		t.Errorf("the plan is repeated, or too wide:\n%s", &text)
	}
	var plan planJSON
	rig.Must(t, json.Unmarshal(line.Bytes(), &plan))
	if len(plan.Points) != 4 || plan.Labs != 8 || len(plan.Points[0].Warnings) != 0 || len(plan.Points[1].Warnings) != 1 {
		t.Fatalf("got %s", &line)
	}
	folded := strings.Join(strings.Fields(text.String()), " ")
	for _, p := range plan.Points {
		row := fmt.Sprintf("%d %s %d %d ", p.Seed, p.Sweep["churn.updates"], p.Topology.VRPs, p.Estimate.Containers)
		if !strings.Contains(folded, row) {
			t.Errorf("no row %q in:\n%s", row, &text)
		}
	}
	if !strings.Contains(folded, "seed=1, churn.updates=500)") {
		t.Errorf("a warning does not say where it applies:\n%s", &text)
	}
}
