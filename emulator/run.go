package emulator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/result"
)

// Runtime is where a lab's nodes run.
type Runtime string

// The runtimes.
const (
	// Auto is Docker if an engine answers, and else Local.
	Auto   Runtime = "auto"
	Docker Runtime = "docker"
	Local  Runtime = "local"
	// Swarm spreads a lab over the swarm that the Docker engine manages.
	Swarm Runtime = "swarm"
)

// Result is what a run measured, as result.json has it. [result.Result] has the fields.
type Result = result.Result

// Options say how to run. Each has a default.
type Options struct {
	Runtime Runtime
	// Out is the directory for the result. The default is a new one under "results".
	Out string
	// Resume keeps the labs that an earlier run left in Out, which must exist, and runs the rest. The scenario may
	// differ from that run's only in its repeats and in the values that it sweeps.
	Resume bool
	// Registry is where a swarm's machines get the images, as HOST[:PORT][/PATH].
	// Without one they must have them.
	Registry string
	// Executable is the rpkilab binary that nodes run. The default is this one.
	Executable string
	// Progress is told what is under way, and with finished set what has been done.
	Progress func(text string, finished bool)
}

// Run runs each repeat of each sweep point, and saves it as it ends. It gives the result and its
// directory: after an error those of the labs so far, if there are any.
// A run that fails before its first lab still writes junit.xml and summary.md.
// Nothing of a lab outlives the call, unless the error or a warning to Progress says so.
func (e *Experiment) Run(ctx context.Context, o Options) (_ *Result, directory string, err error) {
	wanted := o.Out != ""
	if err := o.fillIn(e.file.Name); err != nil {
		return nil, "", err
	}
	if !o.Resume {
		if err := resultdir.SetAside(o.Out); err != nil {
			return nil, "", inputError{err}
		}
	}
	failEarly := func(err error) (*Result, string, error) {
		if wanted || !errors.Is(err, ErrInput) { // a mistake alone does not make a new directory
			err = errors.Join(err, report.WriteFailure(o.Out, o.Resume, report.Outcome{Scenario: e.file.Name, Err: err}))
		}
		return nil, "", err
	}
	var labs runner
	finished := o.Resume && e.isFinished(&o)
	if !finished {
		if labs.place, err = e.prepare(ctx, &o); err != nil {
			return failEarly(err)
		}
		defer labs.place.Close()
		if labs.capacity, err = labs.place.Capacity(ctx); err != nil {
			return failEarly(err)
		}
	}
	r := &Result{
		Format:   result.Format,
		Scenario: e.file.Name,
		Runtime:  string(o.Runtime),
		Version:  version.String(),
		Started:  time.Now().UTC().Truncate(time.Second),
		Sweep:    axesOf(e.file),
	}
	out, err := e.open(o, r)
	if errors.Is(err, resultdir.ErrInUse) {
		return nil, "", inputError{err}
	} else if err != nil {
		return failEarly(inputError{err})
	}
	summarize := func(err error) error {
		return report.WriteSummaries(o.Out, []report.Outcome{{Scenario: r.Scenario, Result: r, Err: err}})
	}
	defer func() { err = errors.Join(err, summarize(err), report.Write(o.Out), out.Close()) }()
	if err := summarize(report.ErrUnfinished); err != nil { // this stands if the process is killed
		return r, o.Out, err
	}
	pending := e.pending(r.Points)
	total := len(r.Points) + len(pending)
	if len(r.Points) > 0 {
		o.Progress(fmt.Sprintf("resuming after %d of %d labs", len(r.Points), total), true)
	}
	if finished {
		return r, o.Out, nil
	}

	labs.out = out
	labs.options = o
	for i, next := range pending {
		index := len(r.Points)
		logs := resultdir.LogsDir
		if total > 1 {
			logs = filepath.Join(logs, fmt.Sprintf("point-%d", index))
			labs.options.Progress = e.announce(o.Progress, r.Points, pending, i)
			// A run that was stopped here may have been at another sweep point.
			if err := os.RemoveAll(filepath.Join(o.Out, logs)); err != nil {
				return r, o.Out, err
			}
		}
		measured, err := labs.measure(ctx, next, index, logs)
		if measured == nil {
			return r, o.Out, err
		}
		r.Points = append(r.Points, measured)
		e.conclude(r)
		if err := errors.Join(err, out.Save(r)); err != nil {
			return r, o.Out, err
		}
	}
	return r, o.Out, nil
}

// runner holds what the labs of one run share.
type runner struct {
	options  Options
	place    runtime.Runtime
	capacity runtime.Capacity
	out      *resultdir.Directory
}

// measure runs one repeat as the result's point with that index, and writes its logs to a directory inside the
// result's. It returns what was measured, even if clearing up after that fails.
func (labs *runner) measure(ctx context.Context, r repeat, index int, logs string) (*result.Point, error) {
	p := r.point()
	planned, err := p.takePlan(ctx)
	if err != nil {
		return nil, err
	}
	if r.number > 0 {
		p.outline = outlineOf(p.Scenario, planned) // Its warnings depend on the seed.
	}
	l := &lab{
		id:       newID(),
		logs:     filepath.Join(labs.options.Out, logs),
		record:   func(e control.Event) error { return labs.out.Append(index, e.Updates, e.Syncs, e.Routes) },
		progress: labs.options.Progress,
		notice:   labs.capacity.Notice,
	}
	start := time.Now()
	if l.nodes, err = labs.place.NewLab(ctx, l.id); err != nil {
		return nil, err
	}
	measured, err := l.run(ctx, control.Orders{Plan: planned, FirstTurn: r.number % len(planned.Validators)})
	if measured == nil {
		return nil, err
	}
	measured.Repeat = r.number
	measured.Emulator.Total = result.SecondsOf(time.Since(start))
	for _, v := range planned.Validators {
		measured.Validators[v.Name].Log = filepath.Join(logs, logName(v.Node))
	}
	p.assess(measured)
	return measured, err
}

func (o *Options) fillIn(name string) (err error) {
	if o.Progress == nil {
		o.Progress = func(string, bool) {}
	}
	if o.Resume {
		if err := resultdir.CheckResumable(o.Out); err != nil {
			return inputError{err}
		}
	}
	if o.Out == "" {
		o.Out = resultdir.NewPath(name)
	}
	if o.Executable == "" {
		o.Executable, err = os.Executable()
	}
	return err
}
