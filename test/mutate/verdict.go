package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// targetPercent is the share of the mutants that the suite must catch. An explained survivor is not caught.
const targetPercent = 95

const survivorsFile = "test/mutate/survivors.yaml"

// explanations maps the name of a mutant to the reason why it survives.
type explanations map[string]string

func readExplanations(path string) (explanations, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var e explanations
	if err := yaml.Unmarshal(text, &e); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return e, nil
}

func (m mutant) String() string {
	return fmt.Sprintf("%s (%s:%d)", m.name, filepath.Base(m.place.Filename), m.place.Line)
}

func (o outcome) fate() string {
	switch {
	case o.crashed:
		return "caught by " + o.caughtBy + ", as a crash"
	case o.caughtBy != "":
		return "caught by " + o.caughtBy
	case len(o.reachedBy) > triedAlone:
		return fmt.Sprintf("survived %d cases", len(o.reachedBy))
	case len(o.reachedBy) > 0:
		return "survived " + strings.Join(o.reachedBy, ", ")
	}
	return "survived"
}

func countCaught(outcomes []outcome) (caught, crashed int) {
	for _, o := range outcomes {
		if o.caughtBy != "" {
			caught++
		}
		if o.crashed {
			crashed++
		}
	}
	return caught, crashed
}

// summarize prints the survivors, the essential checks and the score.
func summarize(w io.Writer, outcomes []outcome, explained explanations) error {
	var b strings.Builder
	b.WriteString("\nSurvivors:\n")
	for _, o := range outcomes {
		if o.caughtBy == "" {
			fmt.Fprintf(&b, "  %s\n      %s\n", o.mutant, strings.TrimSpace(o.fate()+". "+explained[o.name]))
		}
	}
	b.WriteString("\nEssential checks:\n")
	for _, o := range outcomes {
		if o.title != "" {
			fmt.Fprintf(&b, "  %-42s %s\n", o.title, o.fate())
		}
	}
	caught, crashed := countCaught(outcomes)
	fmt.Fprintf(&b, "\n%d of %d mutants were caught (%.1f%%), %d of them as a crash.\n",
		caught, len(outcomes), 100*float64(caught)/float64(len(outcomes)), crashed)
	_, err := io.WriteString(w, b.String())
	return err
}

// judge returns all that makes a run fail.
func judge(outcomes []outcome, explained explanations) error {
	var failures []error
	stale := maps.Clone(explained)
	for _, o := range outcomes {
		if o.caughtBy != "" {
			continue
		}
		delete(stale, o.name)
		if o.title != "" {
			failures = append(failures, fmt.Errorf("the essential check of %s survives", o.title))
		} else if explained[o.name] == "" {
			failures = append(failures, fmt.Errorf("%s survives: add a case, or explain it in %s", o.mutant, survivorsFile))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(stale)) {
		failures = append(failures, fmt.Errorf("%s: %q is no survivor: remove its explanation", survivorsFile, name))
	}
	if caught, _ := countCaught(outcomes); 100*caught < targetPercent*len(outcomes) {
		failures = append(failures, fmt.Errorf("the suite catches less than %d%% of the mutants", targetPercent))
	}
	return errors.Join(failures...)
}
