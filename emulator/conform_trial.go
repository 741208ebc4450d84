package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/conform"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/noun"
	"github.com/rpkilab/rpkilab/result"
)

const (
	// labsAtOnce can be above the number of cores, since nothing is timed and labs mostly wait.
	labsAtOnce = 4
	// maxLogBytes is how much of a validator's log is searched for the lines of each case.
	maxLogBytes = 64 << 20
)

// errFailedFast ends the labs that are left after a failure, if the options ask for that.
var errFailedFast = errors.New("stopped at the first failure")

// trial takes one validator through a suite.
type trial struct {
	suite     *Suite
	options   SuiteOptions
	validator scenario.Validator
	given     string // given is how the user named the validator.
	known     conform.Known

	place  runtime.Runtime
	notice time.Duration
	slots  chan struct{}
	// control runs a lab with nothing wrong, at most once. It returns what the validator got wrong there.
	control func() (string, error)

	mu       sync.Mutex
	outcomes result.SuiteOutcomes
	index    map[*conform.Case]int
	pending  []*conform.Case
	graded   int
	warnings []string
}

func newTrial(s *Suite, o SuiteOptions, v scenario.Validator, given string, known conform.Known) *trial {
	t := &trial{suite: s, options: o, validator: v, given: given, known: known, index: map[*conform.Case]int{}}
	t.slots = make(chan struct{}, labsAtOnce)
	for i, c := range s.cases {
		t.index[c] = i
		outcome := result.CaseOutcome{Case: c.Case, Outcome: result.NotRun, Expected: c.Expected()}
		outcome.Seen = "the run stopped before this case"
		if c.File.Base.Case.NeedsRTR() && v.Traits().Lifecycle == implementation.OneShot {
			outcome.Seen = "the validator has no RTR server"
		} else {
			t.pending = append(t.pending, c)
		}
		t.outcomes.Cases = append(t.outcomes.Cases, outcome)
	}
	return t
}

// prepare opens the runtime and gets the images. The caller closes t.place.
func (t *trial) prepare(ctx context.Context) (err error) {
	o := &t.options.Options
	stock := t.validator.Traits().OwnImage
	if !stock && cmp.Or(o.Runtime, Auto) == Auto {
		o.Runtime = Local
	}
	var detail string
	if t.place, detail, err = o.openRuntime(ctx); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			t.place.Close()
		}
	}()
	if stock && !t.place.Abilities().Images {
		return badInput("%s is a stock validator, which needs Docker; the runtime is %s%s", t.given, o.Runtime, detail)
	}
	capacity, err := t.place.Capacity(ctx)
	if err != nil {
		return err
	}
	t.notice = capacity.Notice
	prepare := func(s runtime.Software) error { return o.prepareImage(ctx, t.place, s) }
	if err := prepare(runtime.Software{}); err != nil {
		return err
	}
	if stock {
		if err := prepare(runtime.Software{Adapter: t.validator.Adapter}); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(t.pending, (*conform.Case).UsesRsync) {
		if err := prepare(runtime.Software{Rsync: true}); err != nil {
			t.leaveOutRsync(err)
		}
	}
	return ctx.Err()
}

func (t *trial) leaveOutRsync(cause error) {
	t.warnings = append(t.warnings, fmt.Sprintf("%s: the cases with rsync were not run: %v", t.validator.Name, cause))
	t.pending = slices.DeleteFunc(t.pending, func(c *conform.Case) bool {
		if c.UsesRsync() {
			t.outcomes.Cases[t.index[c]].Seen = cause.Error()
		}
		return c.UsesRsync()
	})
}

func (t *trial) run(ctx context.Context) error {
	start := time.Now()
	t.control = sync.OnceValues(func() (string, error) { return t.runControl(ctx) })
	_, err := t.settleAll(ctx, conform.Pack(t.pending))
	t.outcomes.Time = result.SecondsOf(time.Since(start))
	t.options.Progress(fmt.Sprintf("%s: %s in %s, %.1f s",
		t.validator.Name, noun.Count(t.graded, "case"), noun.Count(t.outcomes.Labs, "lab"), t.outcomes.Time), true)
	if errors.Is(err, errFailedFast) {
		return nil
	}
	return err
}

// settleAll settles batches side by side. It reports whether any case alone disturbed the validator.
func (t *trial) settleAll(ctx context.Context, batches []*conform.Batch) (found bool, err error) {
	group, ctx := errgroup.WithContext(ctx)
	each := make([]bool, len(batches))
	for i, b := range batches {
		group.Go(func() (err error) {
			each[i], err = t.settle(ctx, b)
			return err
		})
	}
	err = group.Wait()
	return slices.Contains(each, true), err
}

// settle records the outcome of each case of a batch. Cases in which the validator was disturbed run again in
// smaller labs, until the cause is alone. It reports whether it found such a cause.
func (t *trial) settle(ctx context.Context, b *conform.Batch) (found bool, err error) {
	graded, err := t.runLab(ctx, b)
	if err != nil {
		return false, err
	}
	var again []*conform.Case
	var symptom, controlFailure string
	for i, g := range graded {
		if g.Disturbed {
			if controlFailure, err = t.control(); err != nil {
				return false, err
			}
			symptom = g.Seen
		}
		switch {
		case g.Disturbed && controlFailure != "":
			g.Outcome = result.Fail
			g.Seen = "it fails even with nothing wrong: " + controlFailure
		case g.Disturbed && len(graded) > 1:
			again = append(again, b.Cases[i])
			continue
		}
		found = found || g.Disturbed
		err = cmp.Or(err, t.record(b.Cases[i], g.CaseOutcome))
	}
	if err != nil || again == nil {
		return found, err
	}
	found, err = t.settleAll(ctx, conform.Split(again))
	if err == nil && !found {
		t.warn("%s: in a lab of %d cases, %s; no case alone does that, and %s has the log",
			t.validator.Name, len(graded), symptom, graded[0].LogFile)
	}
	return true, err
}

func (t *trial) runControl(ctx context.Context) (failure string, err error) {
	sound, err := conform.Control()
	if err != nil {
		return "", err
	}
	graded, err := t.runLab(ctx, &conform.Batch{Cases: []*conform.Case{sound}})
	if err != nil || graded[0].Outcome == result.Pass {
		return "", err
	}
	t.warn("%s fails with nothing wrong: %s; %s has the log", t.validator.Name, graded[0].Seen, graded[0].LogFile)
	return graded[0].Seen, nil
}

func (t *trial) warn(format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.warnings = append(t.warnings, fmt.Sprintf(format, args...))
}

func (t *trial) record(c *conform.Case, outcome result.CaseOutcome) error {
	known := t.known.Has(t.validator.Name, c.Name)
	if outcome.Outcome == result.Fail {
		outcome.Known = known
		outcome.RunAlone = t.suite.shellCommand(c.Name, "--validator", t.given)
		outcome.WriteFiles = t.suite.shellCommand(c.Name, "--write", "cases")
	} else if known && outcome.Outcome == result.Pass {
		t.warn("%s passes %s, which %s lists as a known failure", t.validator.Name, c.Name, t.options.Known)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.outcomes.Cases[t.index[c]] = outcome
	t.graded++
	t.options.Progress(fmt.Sprintf("%s: %d of %d cases", t.validator.Name, t.graded, len(t.pending)), false)
	if t.options.FailFast && t.gates(outcome) {
		return errFailedFast
	}
	return nil
}

// gates reports whether an outcome fails the run.
func (t *trial) gates(c result.CaseOutcome) bool {
	return c.Outcome == result.Fail && !c.Known && (c.Level == result.Must || t.known != nil)
}

func (t *trial) failed() bool { return slices.ContainsFunc(t.outcomes.Cases, t.gates) }

// runLab runs a batch once.
func (t *trial) runLab(ctx context.Context, b *conform.Batch) ([]conform.Graded, error) {
	select {
	case t.slots <- struct{}{}:
		defer func() { <-t.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	planned, err := b.Plan(t.validator)
	if err != nil {
		return nil, err
	}
	t.mu.Lock()
	t.outcomes.Labs++
	logs := filepath.Join(resultdir.LogsDir, t.validator.Name, fmt.Sprint("lab-", t.outcomes.Labs))
	t.mu.Unlock()
	observed, err := t.observe(ctx, b, planned, filepath.Join(t.options.Out, logs))
	if err != nil {
		return nil, fmt.Errorf("in the lab of %s and %d other cases: %w", b.Cases[0].Name, len(b.Cases)-1, err)
	}
	logFile := filepath.Join(logs, logName(planned.Validators[0].Node))
	if observed.Log, err = readLines(filepath.Join(t.options.Out, logFile)); err != nil {
		return nil, err
	}
	graded := b.Grade(observed)
	for i := range graded {
		graded[i].LogFile = logFile
	}
	return graded, nil
}

// observe runs a plan. The validator's own failure is a finding, and no error.
func (t *trial) observe(
	ctx context.Context,
	b *conform.Batch,
	p *plan.Plan,
	logs string,
) (o conform.Observation, err error) {
	l := &lab{id: newID(), logs: logs, notice: t.notice, progress: func(string, bool) {}}
	l.record = func(e control.Event) error {
		if e.Holdings != nil {
			o.Rounds = append(o.Rounds, *e.Holdings)
		}
		if e.Dialogue != nil {
			o.Dialogues = append(o.Dialogues, *e.Dialogue)
		}
		return nil
	}
	if l.nodes, err = t.place.NewLab(ctx, l.id); err != nil {
		return o, err
	}
	measured, err := l.run(ctx, control.Orders{Plan: p, TellHoldings: true, Dialogues: b.Dialogues()})
	failure, ofNode := errors.AsType[*nodeFailure](err)
	if ofNode && ctx.Err() == nil && failure.node == p.Validators[0].Node && !p.Validators[0].MayDie() {
		// The built-in validator is its node, and reads its TALs before its first run.
		o.Failure = failure.Error()
		o.Refused = len(o.Rounds) == 0 && strings.HasPrefix(failure.cause, reportedFailure)
		return o, nil
	}
	if err != nil {
		return o, err
	}
	v := measured.Validators[t.validator.Name]
	if v.Failure != "" {
		o.Failure = fmt.Sprintf("%s in %s", v.Status, v.Failure)
		o.Refused = len(o.Rounds) == 0 && strings.Contains(v.Failure, "exit status")
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.outcomes.Version = v.Version
	return o, nil
}

// readLines returns the lines at the start of a log, cut to a length that a report can quote.
func readLines(path string) (lines []string, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(f, maxLogBytes))
	for line := range strings.Lines(string(text)) {
		lines = append(lines, strings.ToValidUTF8(fmt.Sprintf("%.400s", strings.TrimSpace(line)), "\uFFFD"))
	}
	return lines, errors.Join(err, f.Close())
}
