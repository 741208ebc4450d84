package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const root = "../.."

func TestChecksAreToldFromOtherConditions(t *testing.T) {
	p, err := load(root, []string{"test/mutate/testdata/sample"})
	rig.Must(t, err)
	words := map[reason]string{
		"": "check", passesOnError: "error", passesOnFailure: "failure", localFailure: "local", localLimit: "limit",
	}
	got := map[int]string{}
	for _, s := range findSites(p) {
		got[p.positions.Position(s.node.Pos()).Line] = words[s.leftOut]
	}
	want := map[int]string{}
	for _, text := range p.text {
		for i, line := range strings.Split(string(text), "\n") {
			if _, word, ok := strings.Cut(line, " // "); ok {
				want[i+1] = word
			}
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("by line, got %v, want %v", got, want)
	}
}

// This tells whoever changes the validator that the run needs care, without the minutes that it takes.
func TestTheListsFollowTheValidator(t *testing.T) {
	p, err := load(root, searched)
	rig.Must(t, err)
	c, err := newCatalogue(p)
	rig.Must(t, err)
	if essential := (options{unit: true}).pick(c.mutants); len(essential) != len(essentials)+1 {
		t.Errorf("the essential mutants are %v", essential)
	}
	explained, err := readExplanations("survivors.yaml")
	rig.Must(t, err)
	for name := range explained {
		if !slices.ContainsFunc(c.mutants, func(m mutant) bool { return m.name == name }) {
			t.Errorf("survivors.yaml explains %q, which is no mutant", name)
		}
	}
	overlay, err := writeOverlay(p, c.edits, t.TempDir())
	rig.Must(t, err)
	_, err = goCommand(root, "build", "-overlay", overlay, "./validator")
	rig.Must(t, err)
}

func TestWhatFailsARun(t *testing.T) {
	for name, c := range map[string]struct {
		caught    int
		survivor  mutant
		explained explanations
		cause     string
	}{
		"the target is met":     {19, mutant{name: "a"}, explanations{"a": "why"}, ""},
		"the target is missed":  {18, mutant{name: "a"}, explanations{"a": "why"}, "less than 95%"},
		"no explanation":        {19, mutant{name: "a"}, nil, "add a case"},
		"a stale explanation":   {19, mutant{name: "a"}, explanations{"a": "why", "0": "why"}, `"0" is no survivor`},
		"an essential survivor": {19, mutant{name: "a", title: "x"}, explanations{"a": "why"}, "essential check of x"},
	} {
		outcomes := []outcome{{mutant: c.survivor}}
		for i := range c.caught {
			outcomes = append(outcomes, outcome{mutant: mutant{name: fmt.Sprint(i)}, caughtBy: "a case"})
		}
		err := judge(outcomes, c.explained)
		if (err == nil) != (c.cause == "") || (err != nil && !strings.Contains(err.Error(), c.cause)) {
			t.Errorf("%s: got %v, want %q", name, err, c.cause)
		}
	}
}
