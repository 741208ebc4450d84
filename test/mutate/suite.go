package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/test/mutate/guard"
)

// triedAlone is how many of a mutant's cases are run one by one, before the rest are run together.
const triedAlone = 4

// died matches what a case has seen if the validator's process ended by itself.
var died = regexp.MustCompile(`^(crashed in|the node \S+ ended early)`)

// suite runs "rpkilab conform" from a binary that has the guards.
type suite struct {
	binary, scratch string
	// reached maps a case to the parts of checks that object to something in it, when nothing is taken out.
	reached map[string][]string
}

// caseResult is a case in conformance.json.
type caseResult struct {
	Name, Outcome, Seen string
}

// outcome is what became of a mutant.
type outcome struct {
	mutant
	// caughtBy is the case or the test that failed. It is empty for a survivor.
	caughtBy string
	// crashed says that the case failed because the validator died, and not for a wrong payload.
	crashed bool
	// reachedBy holds the cases in which the check objects.
	reachedBy []string
}

// inParallel calls work with each index below n, on every core.
func inParallel(n int, work func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error { return work(i) })
	}
	return group.Wait()
}

// run runs cases against a mutant, or with an empty id against the whole validator. It returns their
// results and the parts of checks that objected.
func (s *suite) run(id string, cases []string, flags ...string) ([]caseResult, []string, error) {
	out, err := os.MkdirTemp(s.scratch, "run-")
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = os.RemoveAll(out) }() // The scratch directory is removed at the end anyway.
	args := append([]string{"conform", "--runtime", "local", "--out", out}, flags...)
	for _, name := range cases {
		args = append(args, "--case", name)
	}
	tracePath := filepath.Join(s.scratch, filepath.Base(out)+".trace")
	cmd := exec.Command(s.binary, args...)
	cmd.Env = append(os.Environ(), guard.EnvMutant+"="+id, guard.EnvTrace+"="+tracePath)
	output, runErr := cmd.CombinedOutput() // A case that fails is an error here, so the report decides.
	text, err := os.ReadFile(filepath.Join(out, "conformance.json"))
	if err != nil {
		return nil, nil, fmt.Errorf("rpkilab %s: %w\n%s", strings.Join(args, " "), errors.Join(runErr, err), output)
	}
	var report struct {
		Validators map[string]struct{ Cases []caseResult }
	}
	if err := json.Unmarshal(text, &report); err != nil {
		return nil, nil, err
	}
	var results []caseResult
	for _, v := range report.Validators {
		results = append(results, v.Cases...)
	}
	trace, err := os.ReadFile(tracePath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	return results, strings.Fields(string(trace)), nil
}

// runUnmutated runs the cases together and then each alone, which shows the checks that it reaches.
// No case may fail.
func (s *suite) runUnmutated(patterns []string) error {
	results, objected, err := s.run("", patterns)
	if err != nil {
		return err
	}
	if err := unmutatedFailures(results); err != nil {
		return err
	}
	if len(objected) == 0 {
		return errors.New("no check objected in any case: the guards do not reach the validator's process")
	}
	results = slices.DeleteFunc(results, func(r caseResult) bool { return r.Outcome != "pass" })
	traces := make([][]string, len(results))
	err = inParallel(len(results), func(i int) error {
		alone, objected, err := s.run("", []string{results[i].Name})
		traces[i] = objected
		return errors.Join(err, unmutatedFailures(alone))
	})
	s.reached = map[string][]string{}
	for i, r := range results {
		s.reached[r.Name] = traces[i]
	}
	return err
}

func unmutatedFailures(results []caseResult) (err error) {
	for _, r := range results {
		if r.Outcome == "fail" {
			err = errors.Join(err, fmt.Errorf("%s fails with every check in place: %s", r.Name, r.Seen))
		}
	}
	return err
}

// isIn reports whether a trace shows that the mutant's check objected.
func (m mutant) isIn(trace []string) bool {
	return slices.ContainsFunc(trace, func(part string) bool { return part == m.id || strings.HasPrefix(part, m.id+".") })
}

// try runs a mutant against the cases that reach its check. In any other it behaves as the validator does.
func (s *suite) try(m mutant) (outcome, error) {
	o := outcome{mutant: m}
	for name, trace := range s.reached {
		if m.isIn(trace) {
			o.reachedBy = append(o.reachedBy, name)
		}
	}
	slices.Sort(o.reachedBy)
	for tried := 0; tried < len(o.reachedBy); {
		batch := o.reachedBy[tried:]
		if tried < triedAlone {
			batch = batch[:1]
		}
		tried += len(batch)
		results, objected, err := s.run(m.id, batch, "--fail-fast")
		if err != nil {
			return o, fmt.Errorf("%s: %w", m.name, err)
		}
		i := slices.IndexFunc(results, func(r caseResult) bool { return r.Outcome == "fail" })
		if i < 0 {
			continue
		}
		if !m.isIn(objected) {
			return o, fmt.Errorf("%s: %s failed before it reached the check: %s", m.name, results[i].Name, results[i].Seen)
		}
		o.caughtBy = results[i].Name
		o.crashed = died.MatchString(results[i].Seen)
		break
	}
	return o, nil
}
